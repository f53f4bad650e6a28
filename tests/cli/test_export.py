from pathlib import Path

import pandas as pd
import pytest

from support.installation import call
from support.plants import site


@pytest.mark.parametrize(("ending", "text"), [("csv", "'=1+1"), ("PARQUET", "=1+1")])
def test_a_view_or_a_query_goes_to_a_file(install, ending, text):
    home = install(site("weather.ghi"))
    home.load("time,weather.ghi\n2025-06-10 12:00,612.4\n")
    file, read = home.folder / f"it's [out].{ending}", getattr(pd, f"read_{ending.lower()}")
    home.call("export", "readings", file)
    assert read(file).value.tolist() == [612.4]
    home.call("export", "select '=1+1' as text", file)
    assert read(file).text.tolist() == [text]


@pytest.mark.parametrize(
    ("query", "name", "error"),
    [
        ("readings", "out.xlsx", "should end in"),
        ("readings", "nowhere/out.csv", "no folder"),
        ("nothing", "out.csv", "does not exist"),
        ("select if(range < 50000, 1, error('late')) from range(60000)", "out.csv", "late"),
        ("set threads = 1", "out.csv", "no rows"),
    ],
)
def test_a_failed_export_says_why_and_leaves_the_old_file(install, query, name, error):
    home = install(site("weather.ghi"))
    old = home.write("old", "out.csv")
    done = home.attempt("export", query, home.folder / name)
    assert (done.status, error in done.err, old.read_text()) == (1, True, "old")
    assert sorted(path.name for path in home.folder.iterdir()) == ["out.csv", "sunlake.yaml"]


def test_the_dictionary_in_the_manual_is_current():
    page = Path(__file__).parents[2] / "docs" / "dictionary.md"
    assert call("dictionary").out == page.read_text(), "sunlake dictionary > docs/dictionary.md"
