"""JSON, other workbooks, matrices and folders, and exports in the shapes that portals give."""

import io
import json
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
import xlwt
from pytest import approx

from support.files import read, refusal
from support.plants import site

WANTED = [("05-13 08:00", 512), ("05-13 08:15", 1.234)]
RECORDS = [
    {"time": "2026-05-13T10:00:00", "power": 512},
    {"time": "2026-05-13T10:15:00", "power": 1.234},
]
ROWS = [
    ["time", "power"],
    [datetime.fromisoformat("2026-05-13 10:00"), 512],
    [datetime.fromisoformat("2026-05-13 10:15"), 1.234],
]
ENERGY = {"roof.energy_interval": "power"}


def xlsx(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Report")
    formats = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm"}
    styles = {kind: xlwt.easyxf(num_format_str=text) for kind, text in formats.items()}
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(line, column, value, styles.get(type(value), xlwt.Style.default_style))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(rows):
    """The least that OpenDocument 1.2 asks for."""

    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        kind, key, text = "float", "value", value
        if isinstance(value, date):
            kind, key, text = "date", "date-value", value.isoformat()
        elif isinstance(value, time):
            kind, key, text = "time", "time-value", f"{value:PT%HH%MM%SS}"
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{text}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="A">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


def stored(home):
    query = "select strftime(time, '%m-%d %H:%M'), value from readings order by time"
    return [tuple(row.values()) for row in home.rows(query)]


def roof(install, channels=None, **source):
    sites = site("roof.ac_power", **source)
    sites["site"]["sources"]["logger"]["channels"] = channels or {"roof.ac_power": "power"}
    return install(sites)


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_workbooks_of_every_kind(install, save):
    home = roof(install)
    home.load(save([["Roof 1"], *ROWS]))
    assert stored(home) == WANTED
    split = [["day", "at", "power"], *([at.date(), at.time(), value] for at, value in ROWS[1:])]
    assert read(save(split)).readings == WANTED
    days = save([["day", "power"], [date(2026, 5, 13), 21.5], [date(2026, 5, 14), 17]])
    assert read(days, ENERGY, time={"zone": "UTC"}).readings[0] == ("05-12 22:00", 21.5)


def test_a_damaged_xls_is_named():
    assert "not a readable xls" in refusal(xls(ROWS)[:700])


def test_24_hours_in_a_workbook():
    rows = [["day", "at", "power"], [date(2026, 5, 13), timedelta(hours=24), 1]]
    assert read(xlsx(rows)).readings == [("05-13 22:00", 1)]


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize(
    ("content", "source"),
    [
        (json.dumps(RECORDS), {}),
        (json.dumps(RECORDS, indent=2).encode("utf-16"), {}),
        ("[\n" + ",\n".join(map(json.dumps, RECORDS)) + "\n]", {}),
        (lines(RECORDS), {}),
        (lines(RECORDS).replace("\n", "\r\n\r\n").encode("utf-8-sig"), {}),
        (lines({"serial": 1100234567, "power": r["power"], "at": r["time"]} for r in RECORDS), {}),
        (lines([{"note": "started"}] * 600 + RECORDS), {}),
        (lines({"Time": r["time"], "PV": {"power": r["power"]}} for r in RECORDS), {"root": "PV"}),
        (lines({"data": [record]} for record in RECORDS), {"records": "data"}),
        (json.dumps({"created": "2026-06-01T00:00:00", "a": {"b": RECORDS}, "c": [{"d": 1}]}), {}),
        (json.dumps({"a": RECORDS, "b": RECORDS[:1]}), {"records": "a"}),
        (json.dumps([RECORDS]), {}),
        (json.dumps({r["time"]: {"power": r["power"]} for r in RECORDS}), {}),
        (json.dumps({"power": {r["time"]: r["power"] for r in RECORDS}}), {}),
        (json.dumps({"meters": [{"type": "Production", "values": RECORDS}]}), {}),
        (json.dumps({"hourly": {key: [r[key] for r in RECORDS] for key in RECORDS[0]}}), {}),
    ],
    ids=lambda value: str(value)[:30],
)
def test_records_in_json_and_json_lines(content, source):
    result = read(content, **source)
    assert (result.readings, result.is_clean) == (WANTED, True)


def test_pairs_in_json_are_named_by_their_place_from_0():
    content = json.dumps({"data": [[1778659200000, 512], [1778660100000, 1.234]]})
    assert read(content, {"roof.ac_power": "1"}).readings == WANTED


def test_what_is_wrong_with_json_is_named():
    torn = read(lines(RECORDS) + '{"time": "2026-05-13T10:30:00", "pow')
    assert (torn.readings, "not valid JSON" in torn.rejected[3]) == (WANTED, True)
    assert "not valid JSON" in refusal(json.dumps(RECORDS)[:-9])
    assert "`records`" in refusal(json.dumps({"a": RECORDS, "b": RECORDS}))
    assert 'It has: "a"' in refusal(json.dumps({"a": RECORDS}), records="b")
    assert 'Did you mean "power"' in refusal(json.dumps(RECORDS), {"roof.ac_power": "pwer"})
    assert "nested deeper" in refusal('{"a":' * 99 + "1" + "}" * 99)


def matrix(labels, days=("13.05.2026", "14.05.2026")):
    """Each cell is a hundred times its day's place plus its own."""
    rows = [["Day", *labels, "Total"]]
    rows += [
        [day, *(100 * n + at for at in range(len(labels))), 9999] for n, day in enumerate(days)
    ]
    return [list(map(str, row)) for row in rows]


@pytest.mark.parametrize(
    ("labels", "marks"),
    [
        ([f"{h:02}:00" for h in range(24)], "start"),
        ([f"{h:02}:00-{(h + 1) % 24:02}:00" for h in range(24)], "start"),
        ([f"{h:02}:00" for h in range(1, 25)], "end"),
        ([f"{h % 24}:00" for h in range(1, 25)], "end"),
        ([f"{(h - 1) % 12 + 1}:00 {'AP'[h // 12]}M" for h in range(24)], "start"),
        (list(range(24)), "start"),
        (list(range(1, 25)), "start"),
        (list(range(1, 25)), "end"),
    ],
)
@pytest.mark.parametrize("transposed", [False, True])
def test_a_matrix_of_days_by_times(labels, marks, transposed):
    rows = matrix(labels)
    content = "\n".join(map(";".join, zip(*rows, strict=True) if transposed else rows))
    result = read(f"Meter 7\n{content}", ENERGY, time={"marks": marks})
    starts = pd.date_range("2026-05-12 22:00", periods=48, freq="h")
    times = (starts + pd.Timedelta(hours=int(marks == "end"))).strftime("%m-%d %H:%M")
    assert result.readings == list(zip(times, [*range(24), *range(100, 124)], strict=True))
    assert result.is_clean


def test_a_matrix_may_have_its_unit_in_the_corner():
    assert read("Day (Wh),1:00,2:00,3:00\n2026-05-13,0,500,0\n", ENERGY).values == [0, 0.5, 0]


def test_a_matrix_with_labels_gaps_and_a_torn_row():
    content = (
        "meter,date,1:00,2:00,3:00\n"
        "A,2026-03-29,1,,3\nB,2026-03-29,7,,7\nA,2026-03-30,4\nA,2026-03-31,x,y,6\n"
    )
    result = read(content, ENERGY, where={"meter": "A"})
    assert result.readings == [("03-29 00:00", 1), ("03-29 01:00", 3), ("03-31 01:00", 6)]
    assert sorted(result.rejected) == [4, 5]
    assert 'has no column "a"' in refusal(content, {"x.ac_power": "a", "y.ac_power": "b"})


def test_a_folder_gives_its_files_and_neither_litter_nor_the_lake(install):
    home = roof(install)
    (home.folder / "may").mkdir()
    home.write("time,power\n10:00,512\n", "may/2026-05-13.csv")
    home.write(lines(RECORDS[1:]), "late.jsonl")
    for name in ("README.txt", "chart.png", ".DS_Store", "~$book.xlsx"):
        home.write("junk", name)
    for _ in range(2):
        assert home.call("import", "site.logger", home.folder, home.folder / "may").err == ""
    assert stored(home) == WANTED
    (home.folder / "empty").mkdir()
    assert "no file to import" in home.attempt("import", "site.logger", home.folder / "empty").err


DAYS = [("06-30 22:00", 21.5), ("07-01 22:00", 17)]
QUARTERS = [("07-13 10:00", 0.95), ("07-13 10:15", 1.25)]
SOLAREDGE = [
    {"date": "2026-07-13 11:45:00 CEST+0200", "value": None},
    {"date": "2026-07-13 12:00:00 CEST+0200", "value": 950.0},
    {"date": "2026-07-13 12:15:00 CEST+0200", "value": 1250.0},
]
PORTALS = {
    "Enphase": (
        "Date/Time,Energy Produced (Wh)\n07/13/2026 12:00,950\n07/13/2026 12:15,1250\nTotal,2200\n",
        {"roof.energy_interval": "Energy Produced (Wh)"},
        QUARTERS,
    ),
    "SolarEdge": (
        json.dumps(
            {"energy": {"timeUnit": "QUARTER_OF_AN_HOUR", "unit": "Wh", "values": SOLAREDGE}}
        ),
        {"roof.energy_interval": "value"},
        QUARTERS,
    ),
    "iSolarCloud": (
        "Monthly report,\nTime,PV(kWh)\n2026-07-01,21.5\n2026-07-02,17\n2026-07-03,--\n",
        {"roof.energy_interval": "PV(kWh)"},
        DAYS,
    ),
    "Solarman": (
        xlsx(
            [
                ["Plant Name", "Updated Time", "Time Zone", "Production-Today(kWh)"],
                ["Roof", "2026/07/01", "UTC+01:00", "21.50"],
                ["Roof", "2026/07/02", "UTC+01:00", "17.00"],
            ]
        ),
        {"roof.energy_interval": "Production-Today(kWh)"},
        DAYS,
    ),
    "Solax": (
        xls(
            [
                *(["Monthly Report"], ["Site", "Roof"], ["Month", "2026-07"]),
                ["No.", "Time", "PV Yield Energy (kWh)"],
                *([1, "2026-07-01", "21,50"], [2, "2026-07-02", 17]),
            ]
        ),
        {"roof.energy_interval": "PV Yield Energy (kWh)"},
        DAYS,
    ),
    "SMA": (
        "sep=,\nVersion CSV3|Tool WebUI|Delimiter comma\n\n,STP 6.0\n,3001234567\n"
        ",Metering.TotWhOut\n,Analog\nDD.MM.YYYY hh:mm:ss,[Wh]\n"
        "01.07.2026 00:00:00,21500\n02.07.2026 00:00:00,38500\n03.07.2026 00:00:00,NaN\n",
        {"roof.energy_total": "Metering.TotWhOut"},
        [DAYS[0], ("07-01 22:00", 38.5)],
    ),
    "Home Assistant": (
        "entity_id,state,last_changed\nsensor.load,3,2026-07-13T10:00:00.000Z\n"
        "sensor.pv,0.95,2026-07-13T10:00:00.000Z\nsensor.pv,1.25,2026-07-13T10:15:00.120Z\n",
        {"roof.ac_power": {"field": "state", "where": {"entity_id": "sensor.pv"}}},
        QUARTERS,
    ),
}


@pytest.mark.parametrize("portal", PORTALS)
def test_a_portals_export_needs_only_its_channel(portal):
    content, channels, wanted = PORTALS[portal]
    result = read(content, channels)
    assert result.readings == [(at, approx(value)) for at, value in wanted]
    assert result.is_clean
