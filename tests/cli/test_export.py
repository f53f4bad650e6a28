from datetime import time, timedelta
from functools import partial
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from sunlake.cli import workbook
from support.installation import call
from support.plants import site

read_xlsx = partial(pd.read_excel, engine="calamine")


@pytest.mark.parametrize(
    ("ending", "text"), [("csv", "'=1+1"), ("PARQUET", "=1+1"), ("xlsx", "=1+1")]
)
def test_a_view_or_a_query_goes_to_a_file(install, ending, text):
    home = install(site("weather.ghi"))
    home.load("time,weather.ghi\n2025-06-10 12:00,612.4\n")
    file = home.folder / f"it's [out].{ending}"
    read = {"csv": pd.read_csv, "PARQUET": pd.read_parquet, "xlsx": read_xlsx}[ending]
    home.call("export", "readings", file)
    assert read(file).value.tolist() == [612.4]
    home.call("export", "select '=1+1' as text", file)
    assert read(file).text.tolist() == [text]


@pytest.mark.parametrize(
    ("query", "name", "error"),
    [
        ("readings", "out.xls", "should end in"),
        ("readings", "nowhere/out.csv", "no folder"),
        ("nothing", "out.csv", "does not exist"),
        ("select if(range < 50000, 1, error('late')) from range(60000)", "out.csv", "late"),
        ("set threads = 1", "out.csv", "no rows"),
        ("select if(range < 12000, 1, error('late')) from range(13000)", "out.xlsx", "late"),
        ("select repeat('x', 32768) as essay", "out.xlsx", "essay is longer than"),
    ],
)
def test_a_failed_export_says_why_and_leaves_the_old_file(install, query, name, error):
    home = install(site("weather.ghi"))
    old = home.write("old", Path(name).name)
    done = home.attempt("export", query, home.folder / name)
    assert (done.status, error in done.err, old.read_text()) == (1, True, "old")
    assert sorted(path.name for path in home.folder.iterdir()) == [old.name, "sunlake.yaml"]


def test_a_workbook_has_real_numbers_and_dates_and_text_for_what_a_cell_cannot_hold(install):
    home = install({})
    cells = {
        "612.4::float": 612.4,
        "-5": -5,
        "1.25::decimal(4, 2)": 1.25,
        "9007199254740993": "9007199254740993",
        "1 / 0": None,
        "'nan'::float": None,
        "null::date": None,
        "true": True,
        "date '2025-06-10'": pd.Timestamp("2025-06-10"),
        "date '1899-12-31'": "1899-12-31",
        "date 'infinity'": "infinity",
        "timestamp '2025-06-10 12:00:30'": pd.Timestamp("2025-06-10 12:00:30"),
        "time '12:30:00'": time(12, 30),
        "interval 26 hours": timedelta(hours=26),
        "[date '2025-06-10']": "[2025-06-10]",
        "'on'::blob": "on",
        "timestamptz '2025-06-10 12:00+02'": pd.Timestamp("2025-06-10 10:00"),
    }
    home.call("export", f"select {', '.join(cells)}", file := home.folder / "out.xlsx")
    _, row = openpyxl.load_workbook(file).active.rows
    assert [cell.value for cell in row] == list(cells.values())
    assert "UTC" in row[-1].number_format


def test_text_in_a_workbook_stays_the_same_text(install):
    texts = ["=1+1", "#N/A", "007", " نیروگاه <&> ", "a\x1b\x0b\r\nb", "_x0041_", "_x0041\x01"]
    home, listed = install({}), ", ".join(f"'{text}'" for text in texts)
    home.call("export", f'select unnest([{listed}]) as "=A2"', file := home.folder / "out.xlsx")
    # Unlike openpyxl, this reader undoes the codes for control characters, as Excel does.
    read = CalamineWorkbook.from_path(file).get_sheet_by_index(0).to_python()
    assert read == [[text] for text in ("=A2", *texts)]
    assert {cell.data_type for (cell,) in openpyxl.load_workbook(file).active.rows} == {"s"}


@pytest.mark.parametrize(
    ("count", "sheets"), [(0, [[]]), (3, [[0, 1, 2]]), (7, [[0, 1, 2], [3, 4, 5], [6]])]
)
def test_rows_that_a_sheet_cannot_hold_go_on_in_the_next(install, monkeypatch, count, sheets):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    home = install({})
    done = home.call("export", f"from range({count})", file := home.folder / "out.xlsx")
    assert [sheet["range"].tolist() for sheet in read_xlsx(file, None).values()] == sheets
    assert ("fill 3 sheets" in done.err) == (len(sheets) == 3)


def test_the_dictionary_in_the_manual_is_current():
    page = Path(__file__).parents[2] / "docs" / "dictionary.md"
    assert call("dictionary").out == page.read_text(), "sunlake dictionary > docs/dictionary.md"
