"""Decisions in a real lake: what they do to runs, views and alerts, and what they survive."""

import shutil
import time

import duckdb
import pandas as pd
import pytest

from sunlake.alerts import deciding
from sunlake.pipeline import faults
from support import damage
from support.fleets import Fleet
from support.installation import call
from support.plants import ROOF, site
from support.weather import ARRAY, lifelike, on

NOTE = "=1+1 <b>'tree'</b>\n; drop view faults"
STANDING = "select kind, severity, decision, lost_kwh, note from problems order by first_seen"


def local(text):
    return pd.Timestamp(text, tz="Europe/Vienna").timestamp()


@pytest.fixture(scope="module")
def readings():
    """The roof stops on the 3rd, and gives a quarter less for good from the 8th."""
    table = lifelike(26, "15min")[ARRAY]
    table.loc[on(table, 3, 10, 13), "roof.ac_power"] = 0
    table.loc["2025-06-08":, "roof.ac_power"] *= 0.75
    return table


@pytest.fixture(scope="module")
def original(tmp_path_factory, readings):
    home = Fleet(tmp_path_factory.mktemp("decisions") / "home", site(*ARRAY))
    home.load(readings[:"2025-06-10"])
    home.run()
    return home


@pytest.fixture
def home(tmp_path, original, webhook):
    copy = Fleet(tmp_path / "home", {}).copy_of(original)
    routes = [{"to": webhook.route(), "severity": "info", "remind_hours": 1}]
    copy.configure(site(*ARRAY), alerts={"routes": routes})
    copy.outage, copy.loss = copy.column("select id from problems order by first_seen")
    return copy


def told(home, now):
    home.call("alerts", "send", "--now", f"{now}+02:00")
    sent = f"from alerts where epoch(sent_at) = {local(now)} order by kind"
    return [(row["kind"], row["event"]) for row in home.rows(sent)]


def test_not_a_fault_shows_at_once_is_learned_and_hides_nothing_worse(home, readings):
    assert told(home, "2025-06-10T23:00") == [("low_yield", "opened")]
    home.call("alerts", "not-a-fault", home.loss)
    loss = home.rows(STANDING)[1]
    assert (loss["severity"], loss["decision"], loss["lost_kwh"]) == ("info", "not_a_fault", None)
    assert "low_yield" not in home.column("select cause from daily_losses")
    with duckdb.connect() as plain:
        plain.execute((home.lake / "views.sql").read_text())
        assert plain.sql("select action from decisions").fetchall() == [("not_a_fault",)]

    home.load(readings["2025-06-11":"2025-06-22"])
    home.run()
    # Five days have shown the new level by the 12th. It does not pass for soiling either.
    learned = home.row("select * from faults where kind <> 'outage'")
    assert (learned["id"], learned["ended_at"].day) == (home.loss, 11)
    assert told(home, "2025-06-22T23:00") == []

    # A further fifth is less than the accepted step, but comes on top of it.
    last = readings["2025-06-23":].copy()
    last["roof.ac_power"] *= 0.8 * ~on(last, 26, 10, 14)
    home.load(last)
    home.run()
    assert told(home, "2025-06-26T23:00") == [("low_yield", "opened"), ("outage", "passed")]
    episodes = "select kind, severity, started_at, ended_at, decision from faults order by all"
    in_pieces = home.rows(episodes)
    home.run("--from", "2025-06-01")
    assert home.rows(episodes) == in_pieces

    home.call("alerts", "not-a-fault", home.loss, "--undo")
    home.run()
    days = home.column("select distinct day from daily_losses where cause = 'low_yield'")
    assert len(days) == 19


def test_a_like_that_comes_later_is_not_sent_even_to_a_route_that_wants_info(home, readings):
    home.call("alerts", "not-a-fault", home.outage)
    later = readings["2025-06-11":"2025-06-11"].copy()
    later.loc[on(later, 11, 11, 14), "roof.ac_power"] = 0
    home.load(later)
    home.run()
    assert home.column("select decision from faults where kind = 'outage'") == ["not_a_fault"] * 2
    assert told(home, "2025-06-11T23:00") == [("low_yield", "opened")]


@pytest.mark.parametrize("holds", [True, False])
def test_a_mend_stops_reminders_and_the_next_whole_day_judges_it(home, readings, holds):
    told(home, "2025-06-10T23:00")
    home.call("alerts", "mended", home.loss, "--at", "2025-06-11 14:00")
    later = readings["2025-06-11":"2025-06-12"].copy()
    later.loc["2025-06-11 14:00":, "roof.ac_power"] /= 0.75 if holds else 1
    home.load(later[:"2025-06-11"])
    home.run()
    assert (home.rows(STANDING)[1]["decision"], told(home, "2025-06-11T23:00")) == ("mended", [])
    home.load(later["2025-06-12":])
    home.run()
    assert home.rows(STANDING)[1]["decision"] == ("mended" if holds else None)
    assert told(home, "2025-06-12T23:00") == [("low_yield", "cleared" if holds else "returned")]
    assert told(home, "2025-06-13T01:00") == [("low_yield", "reminder")] * (not holds)


def test_an_inverter_that_is_mended_at_night_is_not_back_before_the_morning(install, readings):
    home = install(site(*ARRAY, topic="roof"))
    home.load(readings[:"2025-06-01 12:00"])
    home.run("--now", "2025-06-01T22:00+02:00")
    home.call("alerts", "mended", home.value("select id from faults"), "--at", "2025-06-01 22:00")
    for now, expected in (("02:00", "mended"), ("09:00", None)):
        home.run("--now", f"2025-06-02T{now}+02:00")
        assert home.value("select decision from problems") == expected


def test_decisions_survive_recomputation_repair_backup_and_new_names(home, tmp_path):
    home.call("alerts", "ack", home.loss, "--note", NOTE)
    home.call("alerts", "not-a-fault", home.outage)
    period = local("2025-06-01"), local("2025-06-02")
    deciding.declare_maintenance(home.store, "site", "roof", period, time.time())
    before = home.rows(STANDING)
    assert [(row["decision"], row["note"]) for row in before] == [
        ("not_a_fault", None),
        ("acknowledged", NOTE),
    ]

    def check():
        after = home.rows(STANDING)
        assert after == [
            before[0],
            before[1] | {"lost_kwh": pytest.approx(before[1]["lost_kwh"], rel=0.01)},
        ]
        listed = home.column("select problem_id from decisions order by decided_at desc")
        assert listed == home.column("select id from problems order by first_seen")

    home.run("--from", "2025-06-01")
    check()
    folder = home.lake / "sites/site=site"
    shutil.rmtree(folder / "faults")
    (folder / "manifest.json").unlink()
    home.call("repair")
    check()
    home.call("backup", tmp_path / "copy")
    shutil.rmtree(home.lake)
    home.call("restore", tmp_path / "copy")
    check()
    renamed = site(
        "barn.poa_global", "barn.ac_power", assets={"barn": ROOF | {"renamed_from": "roof"}}
    )
    home.configure({"farm": renamed["site"] | {"renamed_from": "site"}})
    home.run()
    check()
    assert home.rows("select site, asset from maintenance") == [{"site": "farm", "asset": "barn"}]


def test_a_damaged_file_of_decisions_is_named_and_no_run_goes_on_without_them(home):
    home.call("alerts", "ack", home.loss)
    home.call("alerts", "note", home.loss, "second")
    damage.cut_short(
        max((home.lake / "sites/site=site/decisions").iterdir(), key=lambda f: f.stat().st_mtime_ns)
    )
    for command in ("verify", "run"):
        failed = call("--config", home.path, command)
        assert (failed.status, "decisions" in failed.err) == (1, True)
    assert "LOST: 1 of the 2 rows of decisions" in home.call("repair").out
    assert home.rows(STANDING)[1]["decision"] == "acknowledged"


def test_a_decision_in_the_middle_of_a_run_is_kept_and_so_is_the_run(home, readings, monkeypatch):
    update, waiting = faults.update, [home.loss]

    def interrupted(*arguments):
        update(*arguments)
        while waiting:
            deciding.decide(home.store, "site", waiting.pop(), "acknowledged", time.time())

    monkeypatch.setattr(faults, "update", interrupted)
    home.load(readings["2025-06-11":"2025-06-11"])
    home.run()
    assert home.rows(STANDING)[1]["decision"] == "acknowledged"
    assert home.value("select max(day) from daily_losses where cause = 'low_yield'").day == 11


def test_declared_maintenance_acts_as_that_in_the_settings_and_can_be_withdrawn(home, tmp_path):
    def results(installation):
        installation.run()
        return [
            installation.rows(f"select {columns} order by all")
            for columns in (
                "kind, started_at, ended_at, lost_kwh from faults",
                "day, cause, lost_kwh from daily_losses",
                "asset, started_at, ended_at, note, relearn from maintenance",
            )
        ]

    without, written = results(home), Fleet(tmp_path / "written", {}).copy_of(home)
    period = {"start": "2025-06-03 09:00", "end": "2025-06-03 14:00", "note": NOTE, "relearn": True}
    written.configure(site(*ARRAY, assets={"roof": ROOF | {"maintenance": [period]}}))
    span = local(period["start"]), local(period["end"])
    deciding.declare_maintenance(home.store, "site", "roof", span, time.time(), NOTE, True)
    declared = results(home)
    assert declared == results(written)
    assert [row["kind"] for row in declared[0]] == ["low_yield"]
    deciding.undo(home.store, "site", home.value("select id from maintenance"), time.time())
    assert results(home) == without


def test_an_acknowledgement_outlasts_the_alert_state_and_its_undoing_is_listed(home):
    told(home, "2025-06-10T23:00")
    home.call("alerts", "ack", home.loss)
    (home.lake / "alerts/state.json").unlink()
    assert told(home, "2025-06-11T03:00") == []
    home.call("alerts", "ack", home.loss, "--undo")
    assert told(home, "2025-06-11T04:00") == [("low_yield", "reminder")]
    assert home.value("select undone_at is not null from decisions")


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (["note", " "], "The note is empty"),
        (["note", "x" * 2001], "may have 2,000"),
        (["mended", "--at", "2199-01-01 10:00"], "in the future"),
        (["mended", "--at", "2025-01-01 10:00"], "before the problem began"),
        (["mended", "--at", "2025-06-09"], "not a date with a time"),
    ],
)
def test_a_mistaken_decision_says_why_and_stores_nothing(home, words, error):
    done = home.attempt("alerts", words[0], home.loss, *words[1:])
    assert (done.status, error in done.err, home.rows("from decisions")) == (1, True, [])
