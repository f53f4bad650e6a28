"""Stamps in files: every spelling gives the same times, or the setting that decides is named."""

import pandas as pd
import pytest

from sunlake.ingest import stamps
from sunlake.ingest.settings import Time
from support.files import read, refusal

ENERGY = {"roof.energy_interval": "power"}
# 10:00 and 11:00 in Vienna in May.
WANTED = [("05-13 08:00", 512), ("05-13 09:00", 600)]


def table(heading, first, second):
    return f"{heading};power\n{first};512\n{second};600\n"


def each(heading, pattern, hours=(10, 11)):
    return table(heading, *(pattern.format(hour, hour + 1) for hour in hours))


IN_COLUMNS = [
    ("date;hour", "2026-05-13;{}"),
    ("Datum;Stunde", "13.05.2026;{}"),
    ("Fecha;Hora", "13/05/2026;{}"),
    ("hour;date", "{};2026-05-13"),
    ("date;weekday;hour", "2026-05-13;Wed;{}"),
    ("date;h", "2026-05-13;{}"),
    ("date;hour", "2026-05-13;{}.0"),
    ("date;hour", "2026-05-13;{}h"),
    ("date;hour", "2026-05-13;{} AM"),
    ("date;hour", "2026-05-13 00:00:00;{}"),
    ("date;hour", "20260513;{}"),
    ("date;hour", "46155;{}"),
    ("date;hour;minute", "2026-05-13;{};0"),
    ("date;time", "2026-05-13;{}00"),
    ("date;time", "2026-05-13;{}0000"),
    ("date;time", "2026-05-13;{}.00"),
    ("date;time", "13.05.2026;{}:00 Uhr"),
    ("date;time", "2026-05-13 00:00:00;{}:00"),
    ("time;date", "{}:00;2026-05-13"),
    ("date;serial;time", "2026-05-13;7;{}:00"),
    ("päivä;kello", "2026-05-13;{}:00"),
    ("year;month;day;hour", "2026;5;13;{}"),
    ("Year;Month;Day;Hour;Minute;Second", "2026;5;13;{};0;0"),
    ("Tag;Monat;Jahr;Uhrzeit", "13;5;2026;{}:00"),
    ("YY;MM;DD;hh;mm", "26;05;13;{};00"),
    ("year;month;day;hour", "2026;May;13;{}"),
    ("no;Year;DOY;HHMM", "1;2026;133;{}00"),
    ("year;day;hour", "2026;133;{}"),
    ("time", "2026-05-13 {}"),
    ("time", "13.05.2026 {}h00"),
    ("time", "20260513{}"),
    ("time", "20260513 {}:00"),
    ("serial;time", "1100234567;2026-05-13 {}:00"),
    ("Anlage;Zeit", "1100234567;2026-05-13 {}:00"),
    ("id;time", "17470000{0};2026-05-13 {0}:00"),
    ("record;time", "450{0};2026-05-13 {0}:00"),
    ("counter;time", "33093.9{0};2026-05-13 {0}:00"),
    ("installed;measured", "2019-04-01;2026-05-13 {}:00"),
    ("export;measured", "2026-06-01 12:00;2026-05-13 {}:00"),
    ("day;timestamp", "2026-05-13;2026-05-13 {}:00"),
    ("name;time", "roof;2026-05-13 {}:00"),
]


@pytest.mark.parametrize(("heading", "pattern"), IN_COLUMNS)
def test_a_stamp_is_found_in_whatever_columns_hold_its_parts(heading, pattern):
    result = read(each(heading, pattern))
    assert (result.readings, result.is_clean) == (WANTED, True)


@pytest.mark.parametrize(
    ("content", "field"),
    [
        (each("a;b", "2026-05-13;{}"), ["a", "b"]),
        (each("date;hour", "2026-05-13;{}"), "date"),
        (each("date;time", "2026-05-13;{}:00"), "time"),
        (each("year;month;day;hour", "2026;5;13;{}"), ["year", "month", "day", "hour"]),
        (table("x", 1778659200, 1778662800), None),
        (table("serial;ts", "1100234567;1778659200", "1100234567;1778662800"), None),
        (table("date;time", "46155;0,41666667", "46155;0,45833333"), None),
    ],
)
def test_naming_some_parts_or_counting_the_time_gives_the_same(content, field):
    assert read(content, time={"field": field or []}).readings == WANTED


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("date;time;half", "05/13/2026;12:30;AM", "05/13/2026;1:15;PM"),
        ("date;hour;minute;AM/PM", "05/13/2026;12;30;am", "05/13/2026;1;15;pm"),
        ("date;minute;hour", "2026-05-13;30;0", "2026-05-13;15;13"),
        ("date;hour;minute", "2026-05-13;0h;30", "2026-05-13;13h;15"),
        ("time;minute", "2026-05-13 00:00;30", "2026-05-13 13:00;15"),
        ("time;minute;second", "2026-05-13 00:30;30;0", "2026-05-13 13:15;15;0"),
        ("stamp;", "05/13/2026 12:30;AM", "05/13/2026 01:15;PM"),
        ("date;hour", "2026-05-13;0.5", "2026-05-13;13.25"),
        ("date;time", "2026-05-13;0.30", "2026-05-13;13.15"),
        ("date;time", "2026-05-13;30", "2026-05-13;1315"),
    ],
)
def test_halves_of_the_day_and_minutes_in_numbers(heading, first, second):
    wanted = [("05-12 22:30", 512), ("05-13 11:15", 600)]
    assert read(table(heading, first, second)).readings == wanted


def test_a_days_hours_of_sun_and_its_peak_time_are_not_its_stamp():
    content = "date;peak time;hours;power\n2026-05-13;12:10;9;21\n2026-05-14;13:05;7;17\n"
    assert read(content, ENERGY).readings == [("05-12 22:00", 21), ("05-13 22:00", 17)]


@pytest.mark.parametrize(
    "content",
    [
        table("serial", 1100234567, 1100234567),
        table("serial", 1100234567, 1100234627),
        table("Werk", 1100234567, 1100234568),
        table("record", 45001, 45002),
        table("yield", 33093.994, 33094.317),
    ],
)
def test_an_identifier_or_a_counter_is_no_time(content):
    assert "time.field" in refusal(content)


RANGES = [
    ("time", "13.05.2026 {}:00-{}:00"),
    ("time", "2026-05-13 {}:00-{}:00"),
    ("time", "2026-05-13T{}:00-{}:00"),
    ("time", "2026-05-13 {}:00 - {}:00"),
    ("time", "2026-05-13 {}:00 -{}:00"),
    ("time", "2026-05-13 {}:00\u2013{}:00"),
    ("time", "2026-05-13 {}:00~{}:00"),
    ("time", "2026-05-13 {}:00 to {}:00"),
    ("time", "13.05.2026 {}:00 bis {}:00 Uhr"),
    ("time", "13.05.2026 - {}.00-{}.00"),
    ("time", "2026-05-13 {}:00:00-{}:00:00"),
    ("time", "2026-05-13 {0}:00-{0}:59"),
    ("time", "2026-05-13 {0}:00:00 - {0}:59:59"),
    ("time", "2026-05-13 {}-{}"),
    ("time", "2026-05-13 {}:00-{}:00 CEST"),
    ("time", "13.05.2026 {}:00 - 13.05.2026 {}:00"),
    ("time", "2026-05-13T{}:00+02:00/2026-05-13T{}:00+02:00"),
    ("date;time", "2026-05-13;{}:00-{}:00"),
    ("date;interval", "2026-05-13;{}:00 - {}:00"),
    ("date;hour", "2026-05-13;{}-{}"),
    ("date;hour ending", "2026-05-13;{1}"),
    ("date;hour (1-24)", "2026-05-13;{1}"),
    ("Datum;von;bis", "13.05.2026;{}:00;{}:00"),
    ("DATE;START TIME;END TIME", "2026-05-13;{0}:00;{0}:59"),
    ("interval_start;interval_end", "2026-05-13 {}:00;2026-05-13 {}:00"),
    ("start date;start time;end date;end time", "2026-05-13;{}:00;2026-05-13;{}:00"),
]


@pytest.mark.parametrize(("heading", "pattern"), RANGES)
def test_a_range_is_stored_at_the_end_that_the_source_marks(heading, pattern):
    content = each(heading, pattern)
    for marks, wanted in (("start", WANTED), ("end", [("05-13 09:00", 512), ("05-13 10:00", 600)])):
        result = read(content, time={"marks": marks})
        assert (result.readings, result.is_clean) == (wanted, True)
    energy, power = read(content, ENERGY), read(content)
    assert (energy.readings, energy.is_clean) == (WANTED, True)
    assert power.readings == WANTED
    assert "Set time.marks to start" in power.warnings


@pytest.mark.parametrize(
    ("stamp", "start", "end"),
    [
        ("13.05.2026 10:00-10:15", "05-13 08:00", "05-13 08:15"),
        ("13.05.2026 23:45-00:00", "05-13 21:45", "05-13 22:00"),
        ("13.05.2026 23:45-24:00", "05-13 21:45", "05-13 22:00"),
        ("05/13/2026 11:45-12:00 PM", "05-13 09:45", "05-13 10:00"),
        ("05/13/2026 1:00 PM - 1:15 PM", "05-13 11:00", "05-13 11:15"),
        ("29.03.2026 00:00-24:00", "03-28 23:00", "03-29 22:00"),
        ("13.05.2026 - 14.05.2026", "05-12 22:00", "05-13 22:00"),
    ],
)
def test_one_range_at_the_edges_of_the_day(stamp, start, end):
    for marks, wanted in (("start", start), ("end", end)):
        assert read(f"time;power\n{stamp};1\n", time={"marks": marks}).readings == [(wanted, 1)]


@pytest.mark.parametrize("first", ["2026-03-28 22:00Z", "2026-10-24 22:00Z"])
@pytest.mark.parametrize("step", ["15min", "1h"])
@pytest.mark.parametrize("marks", ["start", "end"])
def test_ranges_across_a_change_of_the_clocks(first, step, marks):
    edges = pd.date_range(first, periods=30, freq=step)
    local = edges.tz_convert("Europe/Vienna")
    rows = (f"{local[n]:%d.%m.%Y %H:%M}-{local[n + 1]:%H:%M};{n}\n" for n in range(29))
    wanted = [(f"{edges[n + (marks == 'end')]:%m-%d %H:%M}", n) for n in range(29)]
    assert read("time;power\n" + "".join(rows), time={"marks": marks}).readings == wanted


def test_a_western_offset_is_no_range_and_what_could_be_both_is_refused():
    content = each("time", "2026-05-13 0{}:00-05:00", (3, 4))
    assert read(content).readings == WANTED
    alone = "time;power\n2026-05-13 04:00-05:00;1\n"
    assert read(alone, site_zone="America/Chicago").readings == [("05-13 09:00", 1)]
    assert "time.format" in refusal(alone)
    assert "time.format" in refusal(alone + "2026-05-14 04:00-05:00;1\n")


@pytest.mark.parametrize(("marks", "first"), [("start", "05-12 22:00"), ("end", "05-12 23:00")])
@pytest.mark.parametrize("minute", [False, True])
def test_hours_from_1_to_24_end_their_intervals(marks, first, minute):
    rows = "".join(f"2026-05-13;{hour}{';60' * minute};{hour}\n" for hour in range(1, 25))
    result = read(f"date;hour{';minute' * minute};power\n{rows}", time={"marks": marks})
    assert (result.readings[0], result.values) == ((first, 1), list(range(1, 25)))


@pytest.mark.parametrize("midnight", ["24:00", "00:00"])
@pytest.mark.parametrize("between", [" ", ";"])
def test_a_day_that_ends_at_midnight(midnight, between):
    times = ["13.05.2026 23:30", "13.05.2026 23:45", f"13.05.2026 {midnight}", "14.05.2026 00:15"]
    lines = ["date time;power", *(f"{time};{n}" for n, time in enumerate(times))]
    content = "\n".join(lines).replace(" ", between)
    result = read(content, ENERGY, time={"marks": "end"})
    assert (result.readings[2], result.is_clean) == (("05-13 22:00", 2), True)
    assert "Set time.marks to end" in read(content, ENERGY).warnings


def test_24_hours_in_a_format():
    content, time = "time;power\n13|05|2026 24:00;1\n", {"format": "%d|%m|%Y %H:%M"}
    assert read(content, time=time).readings == [("05-13 22:00", 1)]


@pytest.mark.parametrize(
    ("heading", "marks", "cure"),
    [("Interval End", "instant", "end"), ("period_end", "start", "end"), ("Start", "end", "start")],
)
def test_a_heading_that_contradicts_the_marks_is_told(heading, marks, cure):
    content = each(heading, "2026-05-13 {}:00")
    assert f"Set time.marks to {cure}" in read(content, ENERGY, time={"marks": marks}).warnings
    assert read(content, ENERGY, time={"marks": cure}).is_clean


@pytest.mark.parametrize("form", ["2026-05-{}", "{}.05.2026", "202605{}", "May {}, 2026"])
def test_a_date_alone_names_the_sites_day(form):
    content = table("Time", form.format(13), form.format(14))
    for time in ({}, {"marks": "start"}, {"zone": "UTC"}):
        result = read(content, ENERGY, time=time)
        assert result.readings == [("05-12 22:00", 512), ("05-13 22:00", 600)]
        assert result.is_clean
    assert read(content, ENERGY, time={"marks": "end"}).readings[0] == ("05-13 22:00", 512)
    assert "energy_interval" in read(content).warnings


def test_a_day_whose_midnight_is_skipped_still_begins():
    result = read("date;power\n2026-09-06;1\n", ENERGY, site_zone="America/Santiago")
    assert result.readings == [("09-06 04:00", 1)]


def test_months_are_not_taken_for_days():
    content = "date;power\n2026-03-01;310\n2026-04-01;417\n2026-05-01;520\n"
    assert "a day at most" in refusal(content, ENERGY)
    assert "months" in read(content, {"roof.energy_today": "power"}).warnings
    assert "more than a day" in refusal("time;power\n01.05.2026 - 31.05.2026;417\n", ENERGY)


@pytest.mark.parametrize(
    ("heading", "pattern", "hours"),
    [
        ("time", "2026-05-13 {}:00 CEST", (10, 11)),
        ("time", "13.05.2026 {}:00 MESZ", (10, 11)),
        ("time", "2026-05-13 {}:00 (CEST)", (10, 11)),
        ("time", "2026-05-13 {}:00:00 CEST+0200", (10, 11)),
        ("time", "2026-05-13 {}:00:00 +0200 CEST", (10, 11)),
        ("time", "2026-05-13 {}:00 CET", (9, 10)),
        ("time", "2026-05-13 {}:00 UTC", (8, 9)),
        ("time", "2026-05-13 {}:00 GMT+1", (9, 10)),
        ("time", "2026-05-13 {}:00 UTC-04:00", (4, 5)),
        ("time", "2026-05-13 {}:00 AM EDT", (4, 5)),
        ("time", "2026-05-13 {}:00 America/New_York", (4, 5)),
        ("time", "2026-05-13T{}:00+02:00[Europe/Vienna]", (10, 11)),
        ("time", "Wed May 13 {:02}:00:00 UTC 2026", (8, 9)),
        ("time", "Wed May 13 2026 {}:00:00 GMT+0200 (Central European Summer Time)", (10, 11)),
        ("time (UTC)", "2026-05-13 {:02}:00", (8, 9)),
        ("timestamp_utc", "2026-05-13 {:02}:00", (8, 9)),
        ("Date Time, GMT-04:00", "2026-05-13 {:02}:00", (4, 5)),
        ("time [Asia/Tokyo]", "2026-05-13 {}:00", (17, 18)),
        ("time (CET/CEST)", "2026-05-13 {}:00", (10, 11)),
        ("time (UTC+01:00) Amsterdam", "2026-05-13 {}:00", (10, 11)),
        ("time (est)", "2026-05-13 {}:00", (10, 11)),
        ("date;MST", "2026-05-13;{:02}:00", (1, 2)),
        ("Time zone: UTC\ntime", "2026-05-13 {:02}:00", (8, 9)),
        ("Exported at 12:00 UTC;\ntime", "2026-05-13 {}:00", (10, 11)),
        ("time;tz", "2026-05-13 {:02}:00;UTC", (8, 9)),
        ("time;zone", "2026-05-13 {:02}:00;Europe/London", (9, 10)),
        ("time;offset", "2026-05-13 {:02}:00;+03:00", (11, 12)),
        ("time;UTC", "2026-05-13 {:02}:00;+3", (11, 12)),
        ("time;offset", "2026-05-13 {:02}:00;0", (8, 9)),
        ("time;utc_offset", "2026-05-13 {:02}:00;-4", (4, 5)),
        ("time;utc_offset_min", "2026-05-13 {:02}:00;180", (11, 12)),
        ("time;zone", "2026-05-13 {}:00;WEST", (10, 11)),
        ("time_utc;tz", "2026-05-13 {:02}:00;Europe/Vienna", (8, 9)),
    ],
)
def test_a_zone_in_the_stamp_the_header_or_a_column(heading, pattern, hours):
    result = read(each(heading, pattern, hours))
    assert (result.readings, result.is_clean) == (WANTED, True)


@pytest.mark.parametrize(
    ("name", "zone", "utc"),
    [
        ("IST", "Asia/Kolkata", "06:30"),
        ("IST", "Europe/Dublin", "11:00"),
        ("CST", "Asia/Shanghai", "04:00"),
        ("CST", "America/Regina", "18:00"),
    ],
)
@pytest.mark.parametrize(
    "form", ["time;power\n2026-05-13 12:00 {};1", "time ({});power\n2026-05-13 12:00;1"]
)
def test_a_name_of_several_zones_needs_the_sources_zone(form, name, zone, utc):
    assert "set time.zone" in refusal(form.format(name))
    assert read(form.format(name), site_zone=zone).readings == [(f"05-13 {utc}", 1)]
    assert read(form.format(name), time={"zone": zone}).readings == [(f"05-13 {utc}", 1)]


def test_a_zone_that_is_in_doubt_is_told():
    standard = each("time (CET)", "2026-05-13 {}:00")
    assert "set time.zone to Europe/Vienna" in read(standard).warnings
    assert read(standard.replace("-05-", "-01-")).is_clean
    overruled = read(each("time (UTC)", "2026-05-13 {}:00"), time={"zone": "Europe/Vienna"})
    assert (overruled.readings, "UTC by its header" in overruled.warnings) == (WANTED, True)
    assert "time.zone" in read(each("time;tz", "2026-05-13 {}:00;W. Europe")).warnings
    assert "opposite sign" in refusal(each("time;tz offset", "2026-05-13 {}:00;-120"))


def test_a_zones_name_in_a_format_and_in_a_message():
    time = {"format": "%d.%m.%Y %H:%M %Z"}
    assert read(each("time", "13.05.2026 {}:00 UTC", (8, 9)), time=time).readings == WANTED
    assert stamps.parse("2026-05-13 10:00 CEST", Time(), None).offset_s == 7200
    end = stamps.parse("13.05.2026 10:00-10:15", Time(marks="end"), None)
    assert end == stamps.parse("2026-05-13 10:15", Time(), None)


@pytest.mark.parametrize(
    ("first", "second", "order"),
    [
        ("26-05-12", "26-05-13", None),
        ("26/05/12", "26/05/13", None),
        ("26.05.12", "26.05.13", "dmy"),
        ("12.05.26", "13.05.26", None),
        ("12/05/26", "13/05/26", None),
        ("05/12/26", "05/13/26", None),
        ("26-05-13", "26-05-13", "ymd"),
        ("13-05-26", "13-05-26", "dmy"),
        ("13.05.26", "13.05.26", None),
    ],
)
def test_a_year_of_two_digits_is_placed_by_the_run_of_days_or_the_setting(first, second, order):
    result = read(table("time", f"{first} 10:00", f"{second} 11:00"), time={"order": order})
    assert (result.readings[1], result.is_clean) == (WANTED[1], True)


def test_a_year_of_two_digits_on_a_single_day_is_told():
    assert '"26-05-13" in line 2' in refusal(each("time", "26-05-13 {}:00"))
    assert "time.order" in read(each("time", "13/05/26 {}:00")).warnings
    assert read(each("time (yy-mm-dd)", "26-05-13 {}:00")).readings == WANTED


@pytest.mark.parametrize(
    "name",
    [
        "2026-05-13.csv",
        "log_20260513.csv.gz",
        "1100234567_2026_05_13.txt",
        "13.05.2026.csv",
        "roof 05-13-2026.csv",
        "13-May-2026.csv",
        "2026/05/13.csv",
        "export-2026-06-01/2026-05-13.csv",
        "2026-05-13/inverter.csv",
    ],
)
@pytest.mark.parametrize(
    ("heading", "pattern"), [("time", "{}:00"), ("hour", "{}"), ("no;at", "7;{}:00")]
)
def test_the_date_may_stand_in_the_files_name(name, heading, pattern):
    assert read(each(heading, pattern), name=name).readings == WANTED


def test_the_date_may_stand_in_the_title_but_must_agree_with_the_name():
    content = "Date:;13.05.2026\n" + each("time", "{}:00")
    assert read(content).readings == read(content, name="2026-05-13.csv").readings == WANTED
    assert "in its title" in refusal(content, name="export_2026-06-01.csv")


def test_one_row_a_day_keeps_the_time_beside_its_date():
    content = "päivä;kello;power\n13.05.2026;10:00;5\n14.05.2026;10:00;6\n"
    assert read(content).readings == [("05-13 08:00", 5), ("05-14 08:00", 6)]


def test_what_a_files_name_cannot_settle():
    content = each("time", "{}:00")
    for name in ("data.csv", "2026-05-13_2026-05-14.csv", "min260513.csv"):
        assert "into the name" in refusal(content, name=name)
    assert "time.order" in refusal(content, name="05-06-2026.csv")
    night = "time;power\n23:40;1\n23:55;2\n00:10;3\n00:25;4\n"
    assert "past midnight in line 4" in refusal(night, name="2026-05-13.csv")
    assert read(each("time", "2026-05-13 {}:00"), name="2026-06-01.csv").readings == WANTED
    assert "time.format" in refusal(each("date;time", "13 Mai 2026;{}:00"), name="2026-06-01.csv")
    days = read("day;power\n13;1\n", ENERGY, name="roof_2026-05.csv")
    assert days.readings == [("05-12 22:00", 1)]


@pytest.mark.parametrize(
    "total",
    [
        "Total;;;1112",
        "Summe;1112",
        ";;Average;556",
        "13.05.2026;Gesamt;;1112",
        "Total 13.05.2026;;;1112",
        "13.05.2026;23:59;Total;1112",
    ],
)
@pytest.mark.parametrize("on_top", [False, True])
def test_a_labelled_total_is_left_out(total, on_top):
    header, *rows = each("date;time;who", "13.05.2026;{}:00;A").splitlines()
    result = read("\n".join([header, total, *rows] if on_top else [header, *rows, total]))
    assert (result.readings, result.is_clean) == (WANTED, True)


@pytest.mark.parametrize(
    "content",
    [
        each("date;time", "13.05.2026;{}:00") + "13.05.2026;;1112\n",
        each("time", "13.05.2026 {}:00") + "13.05.2026;1112\n",
        each("time", "2026-05-13 {}:00") + "2026-05-13;1112\n",
        each("time", "2026-05-13 {}:00") + ";1112\n",
        each("time", "13.05.2026 {}:00-{}:00") + "13.05.2026 00:00-24:00;1112\n",
    ],
)
def test_a_total_without_a_label_is_no_reading(content):
    result = read(content)
    assert (result.readings, list(result.rejected)) == (WANTED, [4])


def test_a_midnight_that_a_spreadsheet_shortened_is_kept():
    content = "time;power\n12.05.2026 23:45;1\n13.05.2026;2\n13.05.2026 00:15;3\n"
    assert read(content).readings[1] == ("05-12 22:00", 2)


@pytest.mark.parametrize(("first", "count"), [(1, 48), (0, 96), (1, 96), (1, 288)])
def test_numbered_periods_of_a_day(first, count):
    rows = "".join(f"2026-05-13;{first + n};{n}\n" for n in range(count))
    times = pd.date_range("2026-05-12 22:00", periods=count, freq=f"{1440 // count}min")
    wanted = [(f"{time:%m-%d %H:%M}", n) for n, time in enumerate(times)]
    assert read(f"date;period;power\n{rows}", ENERGY).readings == wanted
    assert read(f"date;n;power\n{rows}", ENERGY, time={"field": ["date", "n"]}).readings == wanted


def test_the_sum_of_the_hours_in_a_total_does_not_change_how_they_count():
    assert read(each("date;hour", "2026-05-13;{}") + "Total;144;1112\n").readings == WANTED


def test_a_12_hour_clock_without_am_and_pm_is_refused():
    rows = [f"2026-05-13 {hour}:30;1\n" for hour in (9, 10, 11, 12, 1, 2)]
    assert "line 6" in refusal("time;power\n" + "".join(rows))
    assert "AM and PM" in refusal("time;power\n" + "".join(rows[::-1]))


def test_a_count_of_seconds_beats_a_written_time_only_if_they_agree():
    # The written times are UTC without saying so.
    both = table("a;b", "1778659200;2026-05-13 08:00", "1778662800;2026-05-13 09:00")
    assert read(both).readings == WANTED
    for heading in ("uptime", "t"):
        assert read(each(f"{heading};at", "450{0};2026-05-13 {0}:00")).readings == WANTED
    booted = table("time;boot time", "1778659200;2026-01-01 08:00", "1778662800;2026-01-01 08:00")
    assert read(booted).readings == WANTED


def test_a_zone_in_the_title_that_is_not_understood_is_told():
    content = "Source,Time Zone\nModel,-7\n" + each("time", "2026-05-13 {}:00").replace(";", ",")
    assert "Set time.zone" in read(content).warnings
    assert read(content, time={"zone": "Etc/GMT+7"}).is_clean
