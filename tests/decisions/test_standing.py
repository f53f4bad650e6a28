"""Which decisions stand, from the episodes onward and without a lake."""

import math
from datetime import UTC, datetime

import pytest

from sunlake.alerts.standing import decided
from sunlake.lake.decisions import Decision
from sunlake.lake.tables import FAULTS

EPOCH, HOUR, OPEN = 1_750_000_000, 3600, math.inf


def at(hour):
    return None if hour == OPEN else datetime.fromtimestamp(EPOCH + hour * HOUR, UTC)


def episode(name, start, end=OPEN, kind="outage", subjects="roof", problem=None, **columns):
    """The times are in hours."""
    row = dict.fromkeys(FAULTS.types) | {"id": name, "problem_id": problem or name, "kind": kind}
    row |= {"subjects": subjects, "started_at": at(start), "ended_at": at(end), "lost_kwh": 5.0}
    return row | {"severity": "warning"} | columns


def decision(action, start, seen, kind="outage", subjects="roof", **fields):
    about = {"kinds": frozenset([kind]), "subjects": frozenset(subjects.split("\n"))}
    times = {"started_at": EPOCH + start * HOUR, "seen_until": EPOCH + seen * HOUR}
    mend = {"mended_at": EPOCH + seen * HOUR} if action == "mended" else {}
    return Decision(
        action, EPOCH + seen * HOUR, **about, **times, **mend, **{"severity": "warning"} | fields
    )


def standing(episodes, *decisions, hour=1000):
    return [row["decision"] for row in decided(episodes, decisions, EPOCH + hour * HOUR)]


@pytest.mark.parametrize("action", ["acknowledged", "mended", "not_a_fault"])
def test_a_decision_follows_its_problem_through_new_ids_splits_and_merges(action):
    made = decision(action, 0, 10)
    renamed = [episode("new", 0.5, 9)]
    split = [episode("a", 0, 3), episode("b", 6, 9)]
    others = [episode("c", 0, 9, subjects="barn"), episode("d", 0, 9, "snow"), episode("e", -9, -8)]
    assert standing(renamed, made) == [action]
    assert standing(split + others, made) == [action, action, None, None, None]
    merged = [episode("old", -50, -49), episode("a", 0, 9, problem="old")]
    earlier = None if action == "not_a_fault" else action
    assert standing(merged, made) == [earlier, action]


def test_taking_not_a_fault_back_restores_the_severity_and_the_loss():
    made, found = decision("not_a_fault", 0, 2), [episode("a", 0, 2, lost_money=1.5)]
    (row,) = dismissed = decided(found, [made], EPOCH)
    assert (row["severity"], row["lost_kwh"], row["lost_money"]) == ("info", None, None)
    (row,) = decided(dismissed, [made, Decision("undo", EPOCH, undoes=made.id)], EPOCH)
    assert (row["severity"], row["lost_kwh"], row["lost_money"]) == ("warning", 5, 1.5)
    assert row["decision"] is None


@pytest.mark.parametrize(
    ("kind", "seen", "later", "is_alike"),
    [
        ("outage", {}, {}, True),
        ("outage", {}, {"end": 505}, False),
        ("outage", {}, {"end": OPEN}, False),
        ("outage", {}, {"severity": "critical"}, False),
        ("outage", {}, {"subjects": "barn"}, False),
        ("no_data", {}, {"subjects": "barn\nroof"}, False),
        ("low_yield", {"depth": 0.2}, {"depth": 0.25, "end": OPEN}, True),
        ("low_yield", {"depth": 0.2}, {"depth": 0.5}, False),
        ("low_yield", {"depth": 0.2}, {"depth": 0.1, "deepens": True}, False),
        ("low_yield", {"depth": 0.2}, {"kind": "outage"}, False),
        ("low_yield", {"depth": 0.2, "severity": "info"}, {"depth": 0.2}, True),
        ("stagnation", {"depth": 125}, {"depth": 131}, True),
        ("stagnation", {"depth": 125}, {"depth": 180}, False),
    ],
)
def test_not_a_fault_covers_its_like_and_nothing_clearly_worse(kind, seen, later, is_alike):
    again = episode(**{"name": "b", "start": 500, "end": 502, "kind": kind} | later)
    result = standing(
        [episode("a", 0, 2, kind, **seen), again], decision("not_a_fault", 0, 2, kind, **seen)
    )
    assert result == ["not_a_fault", "not_a_fault" if is_alike else None]


def test_a_channel_that_is_gone_for_good_does_not_excuse_a_long_silence_of_the_others():
    both = "roof.ac_power\nweather.ghi"
    dead = episode("dead", 0, OPEN, "no_data", "weather.ghi")
    gap = episode("gap", 0, 1, "no_data", both, "dead")
    later = episode("later", 500, 524, "no_data", both)
    made = decision("not_a_fault", 0, 400, "no_data", both)
    assert standing([dead, gap, later], made) == ["not_a_fault", "not_a_fault", None]


@pytest.mark.parametrize(
    ("episodes", "is_mended"),
    [
        ([episode("a", 0, shown_at=at(9.9))], True),
        ([episode("a", 0, 10.5)], True),
        ([episode("a", 0, shown_at=at(10.5))], False),
        ([episode("a", 0, 14)], False),
        ([episode("a", 0, 9), episode("b", 50, 51, problem="a", severity="info")], False),
    ],
)
def test_a_mend_holds_until_later_readings_show_the_fault(episodes, is_mended):
    rows = decided(episodes, [decision("mended", 0, 10)], EPOCH + 100 * HOUR)
    expected = ("mended", None) if is_mended else (None, at(10))
    assert {(row["decision"], row["back_after"]) for row in rows} == {expected}


@pytest.mark.parametrize(
    ("later", "holds"),
    [({}, True), ({"worsens": True}, False), ({"severity": "critical"}, False)],
)
def test_an_acknowledgement_lapses_for_good_when_the_problem_gets_worse(later, holds):
    episodes = [episode("a", 0, 2), episode("b", 5, 6, problem="a", **later)]
    episodes.append(episode("c", 100, 101, problem="a"))
    assert set(standing(episodes, decision("acknowledged", 0, 2))) == {
        "acknowledged" if holds else None
    }


def test_a_better_explanation_keeps_the_acknowledgement_but_is_not_dismissed():
    better = [episode("b", 0, kind="tracker_stuck")]
    assert standing(better, decision("acknowledged", 0, 5, "low_yield")) == ["acknowledged"]
    assert standing(better, decision("not_a_fault", 0, 5, "low_yield")) == [None]
