import gzip
import io
import os
import pty
import subprocess
import sys
import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sunlake.config.loading import load
from sunlake.ingest.files import Wanted, containers, delimited, text, typed
from sunlake.ingest.files.reader import FileReader
from support.plants import site

CLEAN = """\
time,ghi,Temp [°C]
2025-06-13 00:05:00,-1.5,17.25
2025-06-13 12:00:00,1012.5,21
2025-06-13 13:30:00,,22.5
"""
WANTED = [
    ("06-12 22:05", "ghi", -1.5),
    ("06-12 22:05", "temp_air", 17.25),
    ("06-13 10:00", "ghi", 1012.5),
    ("06-13 10:00", "temp_air", 21),
    ("06-13 11:30", "temp_air", 22.5),
]
STAMPS = [datetime.fromisoformat(line[:19]) for line in CLEAN.splitlines()[1:]]
PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")


def station(install, channels=None, **source):
    sites = site("weather.ghi", **source)
    default = {"weather.ghi": "ghi", "weather.temp_air": "Temp [°C]"}
    sites["site"]["sources"]["logger"]["channels"] = channels or default
    return install(sites)


def stored(home):
    query = "select strftime(time, '%m-%d %H:%M'), quantity, value from readings order by time, 2"
    return [tuple(row.values()) for row in home.rows(query)]


def restamped(write):
    content = CLEAN
    for stamp in STAMPS:
        content = content.replace(
            str(stamp), write(stamp) if callable(write) else stamp.strftime(write)
        )
    return content


def zipped(**entries):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


FRAME = pd.read_csv(io.StringIO(CLEAN), index_col=0, parse_dates=True)
ROWS = [
    ["time", *FRAME],
    *([at, None if ghi != ghi else ghi, t] for at, (ghi, t) in FRAME.iterrows()),
]


def each_line(change):
    return "\n".join(change(line.split(",")) for line in CLEAN.splitlines())


def utc(stamp):
    return pd.Timestamp(stamp, tz="Europe/Vienna").tz_convert("UTC")


GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")
    },
    **{
        f"lines {end!r}": CLEAN.replace("\n", end)
        for end in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")
    },
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", " , ")},
    "decimal comma": GERMAN,
    "thousands": GERMAN.replace("1012,5", "1.012,5"),
    "quoted": each_line(lambda cells: ",".join(f'"{cell}"' for cell in cells)),
    "quoted commas": each_line(lambda cells: ",".join(f'"{c.replace(".", ",")}"' for c in cells)),
    "a note over two lines": each_line(lambda cells: ",".join([*cells, '"see\nlog"'])),
    "full-width": CLEAN.replace("1012.5", "\uff11\uff10\uff11\uff12\uff0e\uff15"),
    "sep line": "sep=;\n" + GERMAN,
    "titles": "Export of roof 1\n2025-06-14,by logger 7\n\n" + CLEAN,
    "TOA5": '"TOA5","Roof","CR1000"\n' + CLEAN.replace("]\n", "]\nTS,W/m^2,Deg C\n,Avg,Smp\n"),
    "header case": CLEAN.replace("ghi,Temp [", " GHI , TEMP  ["),
    "joined": CLEAN + CLEAN + "# end of export\n",
    "no value": CLEAN.replace(",,", ",---,"),
    "split time": CLEAN.replace("time,", "date,time,").replace("13 ", "13,"),
    **{
        form: restamped(form)
        for form in (
            "%d.%m.%Y %H:%M",
            "%d/%m/%y %H:%M",
            "%m/%d/%Y %I:%M:%S %p",
            "%Y/%m/%d %H:%M",
            "%d-%b-%Y %H:%M",
            '"%B %d, %Y %I:%M %p"',
            "%Y%m%d%H%M%S",
            "%Y-%m-%dT%H:%M:%S.000+02:00",
        )
    },
    "UTC": restamped(lambda stamp: f"{utc(stamp):%Y-%m-%dT%H:%MZ}"),
    "epoch s": restamped(lambda stamp: f"{utc(stamp).timestamp():.0f}"),
    "epoch ms": restamped(lambda stamp: f"{utc(stamp).timestamp():.0f}000"),
    "serial days": restamped(lambda s: f"{45821 + s.hour / 24 + s.minute / 1440:.7f}"),
    "Persian digits": CLEAN.translate(PERSIAN).replace(".", "\u066b"),
    "Solar Hijri": restamped("1404/03/23 %H:%M").translate(PERSIAN),
    "xlsx": workbook(notes=[["about"]], data=[["Roof 1"], [], *ROWS]),
    "xlsx of text": workbook(data=[line.split(";") for line in GERMAN.splitlines()]),
    "xlsx split time": workbook(
        data=[["day", "at", *ROWS[0][1:]], *([r[0].date(), r[0].time(), *r[1:]] for r in ROWS[1:])]
    ),
    "xlsx in zip": zipped(**{"a.xlsx": workbook(data=ROWS)}),
    "Parquet": FRAME.to_parquet(),
    "Parquet with a zone": FRAME.tz_localize("Europe/Vienna").astype("float32").to_parquet(),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(**{"a.csv": CLEAN, "__MACOSX/._a.csv": "junk"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_gives_the_clean_files_readings(install, form):
    home = station(install)
    home.load(FORMS[form])
    assert stored(home) == WANTED
    assert home.rows("from rejected") == []


@pytest.mark.parametrize("form", ["clean", "a note over two lines", "titles", "utf-16"])
def test_block_boundaries_change_nothing(install, monkeypatch, form):
    blocks = text.blocks
    for size in (3, 17, 40):
        monkeypatch.setattr(text, "_BLOCK_BYTES", size)
        monkeypatch.setattr(text, "blocks", lambda file, encoding, _: blocks(file, encoding, 30))
        home = station(install)
        home.load(FORMS[form])
        assert (stored(home), home.rows("from rejected")) == (WANTED, [])


CELLS = st.sampled_from(["1.5", " 2 ", "3,5", "", " ", "oops", "NaN", "\t4"])
WHOLE_LINES = st.tuples(
    st.sampled_from(["{}", "{}", "{}", " {}", "", "# note", "noon"]), *[CELLS] * 3
)
ODD_LINES = st.sampled_from(
    ["", "{};1", "{};1;2;3;4", "{};1;2;3;", '{};"5";6;7', "{};" + "7" * 250]
)


@settings(max_examples=60)
@given(
    st.lists(st.one_of(*[WHOLE_LINES.map(";".join)] * 5, ODD_LINES), min_size=6, max_size=20),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_plain_blocks_read_by_column_give_what_splitting_each_line_gives(install, lines, end):
    dated = (line.format(f"2025-06-13 12:{minute:02}") for minute, line in enumerate(lines))
    content = end.join(["time;ghi;note;air", *["2025-06-13 11:00;1.5;;2.5"] * 12, *dated])
    home, quick, taken = station(install, {"weather.ghi": "ghi", "weather.temp_air": "air"}), [], []
    feed, blocks, by_columns = (
        load(home.path).feed("site.logger"),
        text.blocks,
        delimited._by_columns,
    )

    def watched(*arguments):
        quick.append(by_columns(*arguments))
        return quick[-1]

    for way in (watched, lambda *_: None):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(delimited, "_by_columns", way)
            patch.setattr(text, "MAX_LINE_BYTES", 200)
            patch.setattr(text, "_BLOCK_BYTES", 90)
            patch.setattr(text, "blocks", lambda file, encoding, _: blocks(file, encoding, 30))
            member = containers.Member("data.csv", lambda: io.BytesIO(content.encode()))
            pieces = FileReader(feed, member, 2 * 10**15).read({})
            taken.append(
                [
                    ([(s.key, [*s.times], [*s.values]) for s in series], bad)
                    for series, bad in pieces
                ]
            )
    assert any(quick)
    assert taken[0] == taken[1]


def test_a_single_row_without_a_line_end(install):
    home = station(install)
    home.load("\n".join(CLEAN.splitlines()[:2]))
    assert stored(home) == WANTED[:2]


def test_columns_by_number_without_a_header_and_times_in_pieces(install):
    time = {"field": ["1", "2"], "format": "%j %H%M", "year": 2025, "zone": "UTC"}
    home = station(install, {"weather.ghi": "3"}, time=time)
    home.load(" 164     5   1.5\n 164  2400   2.5\n")
    assert stored(home) == [("06-13 00:05", "ghi", 1.5), ("06-14 00:00", "ghi", 2.5)]


def test_rows_are_chosen_by_where_and_a_channel_can_change_from_a_date(install):
    ghi = {
        "field": "v",
        "where": {"id": "007"},
        "changes": {date(2025, 6, 14): {"scale": 2, "offset": 1}},
    }
    home = station(install, {"weather.ghi": ghi}, time={"field": "at"})
    home.load("id,at,v\n007,2025-06-13 23:59,5\n7,2025-06-13 23:59,9\n007,2025-06-14 00:00,5\n")
    assert stored(home) == [("06-13 21:59", "ghi", 5), ("06-13 22:00", "ghi", 11)]


@pytest.mark.parametrize("step", ["20min", "1h"])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_repeated_autumn_hour_is_settled_by_row_order(install, step, direction):
    index = pd.date_range("2025-10-25 22:00Z", "2025-10-26 04:00Z", freq=step)
    table = pd.DataFrame(
        {"ghi": range(len(index))}, index.tz_convert("Europe/Vienna").tz_localize(None)
    )
    home = station(install, {"weather.ghi": "ghi"})
    home.load(table[::direction])
    assert stored(home) == [(f"{at:%m-%d %H:%M}", "ghi", n) for n, at in enumerate(index)]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (b"2025-06-13 14:00:00,61", "has 2 values, not 3"),
        (b"2025-06-13 14:00:00,1,22025-06-13 14:01:00,1,2", "has 5 values, not 3"),
        (b"\x93\x00\xff\x13", "has 1 values"),
        (b"2025-06-31 14:00:00,1,2", "is not a date and time"),
        (b"2025-03-30 02:30:00,1,2", "does not exist in Europe/Vienna"),
        (b"1970-01-01 00:00:14,1,2", "before 1980"),
        (b"2025-06-13 14:00:00,1_0,", 'ghi: "1_0" is not a number'),
        (b'2025-06-13 14:00:00,"1,2', "a quote is not closed"),
        (b"9" * (text.MAX_LINE_BYTES + 5_000_000), "longer than 1,048,576 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_line_is_listed_once_with_its_bytes_and_the_rest_is_kept(install, line, reason):
    lines = CLEAN.encode().splitlines()
    home = station(install)
    path = home.write(b"\n".join([*lines[:2], line, *lines[2:]]))
    for _ in range(2):
        assert "1 line rejected" in home.call("import", "site.logger", path).err
    row = home.row("from rejected")
    assert (row["line"], row["payload"]) == (3, line[: text.MAX_LINE_BYTES])
    assert reason in row["reason"]
    assert stored(home) == WANTED


def test_a_bad_first_line_is_not_taken_for_a_header(install):
    home = station(install)
    home.load(CLEAN.replace("]\n", "]\n-13 00:04:00,7,8\n"))
    assert (home.value("select line from rejected"), stored(home)) == (2, WANTED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,ghi\n", "has no row with a date and time"),
        ("time,gih\n2025-06-13 12:00,1\n", 'has no column "ghi". Did you mean "gih"?'),
        ("time,ghi,ghi\n2025-06-13 12:00,1,2\n", "Name one by its number: 2 or 3"),
        ("time,ghi\n03/04/2025 12:00,1\n", "Set time.order to dmy or mdy"),
        ("time;ghi\n2025-06-13 12:00;1,012\n", "Set file.decimal"),
        ("time,ghi\n2025-06-13 12:00,1,5\n", "2 names in its header and 3 values"),
        ("time,ghi\nweek 12,1\n", "has no readable time"),
        ("time,ghi\n2025-06-13 12:00,high\n", '"high" is not a number'),
        (
            "time,ghi,x\n2025-06-13 12:00,1,2\ntime,x,ghi\n2025-06-13 12:01,2,1\n",
            "second header in line 3",
        ),
        ("time,ghi\n2025-06-13 12:00,1\ntime,wind\n2025-06-13 12:01,2\n", "second header"),
        (gzip.compress(CLEAN.encode())[:-12], "is damaged"),
        (b"PK\x03\x04 torn", "is damaged"),
        (b"PAR1 torn", "is not a readable Parquet file"),
        (workbook(a=ROWS, b=ROWS), "Name one as file.sheet"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "data.csv"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_an_unreadable_file_says_why_and_spoils_no_other(install, content, message):
    home = station(install)
    done = home.attempt("import", "site.logger", home.write(content), home.write(CLEAN, "good.csv"))
    assert (done.status, stored(home)) == (1, WANTED)
    assert message in done.err
    assert home.rows("from rejected") == []


@pytest.mark.parametrize(
    ("header", "more", "order", "day"),
    [
        ("time", "", "mdy", "03-04"),
        ("time", "", "dmy", "04-03"),
        ("Date (MM/DD/YYYY)", "", None, "03-04"),
        ("time", "03/04/2025 12:00,1\n" * 20_000 + "13/04/2025 12:00,1\n" * 5, None, "04-03"),
        ("time", "03/14/2025 12:00,1\n", "dmy", "03-04"),
    ],
    ids=["mdy", "dmy", "header", "proof far down", "proof beats setting"],
)
def test_day_and_month_by_the_data_the_setting_or_the_header(install, header, more, order, day):
    home = station(install, {"weather.ghi": "ghi"}, time={"order": order})
    home.load(f"{header},ghi\n03/04/2025 12:00,1\n{more}")
    assert stored(home)[0][0][:5] == day


def test_a_missing_column_file_or_source_is_named(install):
    home = station(install)
    done = home.call("import", "site.logger", home.write(CLEAN.replace("Temp", "Tmp")))
    assert 'has no column "Temp [°C]". Did you mean "Tmp [°C]"?' in done.err
    assert "No such file" in home.attempt("import", "site.logger", "absent.csv").err
    assert 'Did you mean "site.logger"?' in home.attempt("import", "site.loger", "x").err


def test_a_terminal_gets_a_progress_bar_and_a_pipe_can_be_imported(install):
    home, (ours, theirs) = station(install), pty.openpty()
    words = [sys.executable, "-m", "sunlake", "import", "site.logger", "/dev/stdin"]
    environment = os.environ | {"TERM": "xterm"}
    subprocess.run(words, cwd=home.folder, input=CLEAN.encode(), stderr=theirs, env=environment)
    os.close(theirs)
    assert (b"%" in os.read(ours, 9999), stored(home)) == (True, WANTED)
    os.close(ours)


def test_a_dry_run_reports_and_stores_nothing(install):
    home = station(install)
    out = home.call("import", "--dry-run", "site.logger", home.write(CLEAN)).out
    assert "5 readings from 2025-06-13 00:05 to 2025-06-13 13:30" in out
    assert not home.lake.exists()


@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le"])
def test_lines_are_whole_wherever_a_block_ends(monkeypatch, end, encoding):
    lines = ["a,°C".encode(), b"", b"ccc,1", b"d"]
    for size in range(1, 12):
        monkeypatch.setattr(text, "_BLOCK_BYTES", size)
        blocks = text.blocks(io.BytesIO(end.join(lines).decode().encode(encoding)), encoding, size)
        assert [line for block in blocks for line in block.splitlines()] == lines


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(FORMS)), st.integers(0, 9000), st.integers(0, 20), st.binary(max_size=12)
)
def test_no_damage_to_a_file_crashes_the_import(install, form, at, cut, noise):
    content = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    home, at = station(install), at % len(content)
    path = home.write(content[:at] + noise + content[at + cut :])
    done = home.attempt("import", "--dry-run", "site.logger", path)
    assert "reading" in done.out if done.status == 0 else "Nothing was taken from it" in done.err


@pytest.mark.parametrize(
    ("cell", "value"), [("XFD1", None), ("XFD900", None), ("XFD1", "a note"), ("A200000", None)]
)
def test_a_far_cell_in_a_workbook_pads_no_row(install, tmp_path, cell, value):
    book = openpyxl.Workbook()
    book.active.append(["time", "weather.ghi"])
    for number in range(1000):
        book.active.append([1_750_000_000 + 60 * number, number])
    book.active[cell].font, book.active[cell] = openpyxl.styles.Font(bold=True), value
    book.save(path := tmp_path / "far.xlsx")
    (member,) = containers.members(path, lambda _: None)
    (sheet,) = typed.sheets(member, path.read_bytes(), None)
    assert sum(len(chunk.cells.values) for chunk in sheet(Wanted())) <= 2002 + 16_384
    home = install(site("weather.ghi"))
    assert home.call("import", "site.logger", path).err == ""
    assert home.value("select sum(value) from readings") == sum(range(1000))
