"""Rows that share a time: exact repeats are harmless, and different values are never silent."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sunlake.ingest.files import text
from sunlake.ingest.files.ledger import NEW, Ledger
from support.plants import site

TIMES = pd.date_range("2026-05-13 06:00", periods=60, freq="10min")


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    blocks = text.blocks
    monkeypatch.setattr(text, "_BLOCK_BYTES", 700)
    monkeypatch.setattr(text, "blocks", lambda file, encoding, _: blocks(file, encoding, 700))


def roof(install, channel="power", **source):
    sites = site("roof.ac_power", **source)
    sites["site"]["sources"]["logger"]["channels"] = {"roof.ac_power": channel}
    return install(sites)


def log(first=0, times=TIMES, **columns):
    return pd.DataFrame({"time": times, **columns, "power": first + np.arange(len(times))})


def imported(home, *tables):
    """Checks that the terminal and the `imports` view count what is stored."""
    paths = [home.write(table.to_csv(index=False), f"{n}.csv") for n, table in enumerate(tables)]
    done = home.attempt("import", "site.logger", *paths)
    reported = sum(map(int, re.findall(r"csv: (\d+) reading", done.out)))
    listed = "select count(*), (select coalesce(sum(readings), 0) from imports) from readings"
    assert list(home.row(listed).values()) == [reported, reported]
    return done, home.column("select value from readings order by time")


@pytest.mark.parametrize(
    ("heading", "labels", "where"),
    [
        ("inverter", "AB", "{inverter: A}"),
        ("Numero di serie", ("029501", "101802"), '{"Numero di serie": "029501"}'),
        ("adr", (1, 2), '{adr: "1"}'),
        ("side", ("east", "west"), "{side: east}"),
    ],
)
@pytest.mark.parametrize("interleaved", [False, True])
def test_two_series_are_refused_with_the_where_that_selects_one(
    install, heading, labels, where, interleaved
):
    one, other = (
        log(first, record=range(first, first + 60), volts=first + 0.5, **{heading: label})
        for first, label in zip((0, 1000), labels, strict=True)
    )
    both = pd.concat([one, other])
    both = both.sort_values("time", kind="stable") if interleaved else both
    done, values = imported(roof(install), both)
    assert (done.status, values) == (1, [])
    assert f"`where: {where}`" in done.err
    assert f"lines 2 and {3 if interleaved else 62}" in done.err


def test_a_part_of_the_time_under_an_unknown_heading_is_named(install):
    table = log(times=["2026-05-13"] * 3, part=[10, 11, 12])
    assert "`time: {field: [time, part]}`" in imported(roof(install), table)[0].err
    done, values = imported(roof(install, time={"field": ["time", "part"]}), table)
    assert (done.err, values) == ("", [0, 1, 2])


def test_exact_repeats_count_once_within_a_file_and_across_files(install):
    done, values = imported(roof(install), pd.concat([log()[:40]] * 2), log()[30:], log()[::-1])
    assert (done.status, done.err, values) == (0, "", list(range(60)))


def test_a_few_different_values_are_left_out_and_their_lines_listed(install):
    home = roof(install)
    done, values = imported(home, pd.concat([log(), log(500)[:1]]))
    assert (done.status, values) == (0, list(range(1, 60)))
    assert "lines 2 and 62" in done.err
    assert home.column("select line from rejected order by 1") == [2, 62]


def test_many_need_the_setting_that_keeps_the_last(install):
    table = log(times=TIMES.floor("20min"))
    done, values = imported(roof(install), table)
    assert (values, "duplicates: last" in done.err) == ([], True)
    done, values = imported(roof(install, file={"duplicates": "last"}), table)
    assert (done.err, "30 readings that a later row" in done.out) == ("", True)
    assert values == list(range(1, 60, 2))


def test_on_change_the_last_state_holds_unless_the_rows_are_of_several_entities(install):
    table = log(times=TIMES[[0, 0, 1]], entity_id="pv").astype({"power": object})
    table.loc[2, "power"] = "unavailable"
    done, values = imported(roof(install, on_change=True), table)
    assert (values, "The last holds" in done.err) == ([1, None], True)
    done, values = imported(roof(install, on_change=True), table.assign(entity_id=[*"aba"]))
    assert (values, "where: {entity_id: a}" in done.err) == ([], True)


def test_a_later_file_may_revise_a_few_readings_but_not_be_another_series(install):
    done, values = imported(roof(install), log()[:20].replace({19: 7}), log()[19:])
    assert (done.status, values) == (0, list(range(60)))
    assert re.search(r"warning: \S+1.csv differs from \S+0.csv in 1 reading ", done.err)
    done, values = imported(roof(install), log(), log(500), log()[:5])
    assert (done.status, values) == (1, list(range(60)))
    assert "different devices" in done.err
    assert "2.csv: 0 readings" in done.out


def test_two_fields_of_one_channel_in_one_row_are_no_clash(install):
    home = roof(install, {"field": "power", "also": ["watts"]})
    done, values = imported(home, log(watts=7))
    assert (done.err, values) == ("", [7] * 60)


def test_devices_that_never_share_a_time_are_told_of(install):
    done, _ = imported(roof(install), log(entity_id=["pv", "load"] * 30))
    assert 'where: {"entity_id": "pv"}' in done.err
    assert imported(roof(install), log(**{"Serial No": range(60)}))[0].err == ""


def test_a_file_that_is_there_twice_keeps_its_repeated_autumn_hour(install):
    times = pd.date_range("2026-10-24 23:00Z", periods=12, freq="20min").tz_convert("Europe/Vienna")
    done, values = imported(roof(install), pd.concat([log(times=times.tz_localize(None))] * 2))
    assert (done.err, values) == ("", list(range(12)))


READINGS = st.lists(st.tuples(st.integers(0, 30), st.sampled_from([1.0, 2.0])), min_size=1)


@given(st.lists(READINGS, max_size=5))
def test_the_ledger_agrees_with_a_dictionary(files):
    ledger, known = Ledger(), {}
    for file, readings in enumerate(files):
        wanted = []
        for time, value in readings:
            by, before = known.get(time, (NEW, value))
            wanted.append((by, before != value))
            known[time] = file, value
        entered = ledger.enter(file, ("a", "b"), *map(np.array, zip(*readings, strict=True)))
        assert wanted == (
            list(zip(*entered, strict=True)) if entered else [(NEW, False)] * len(wanted)
        )
    ledger.close()
