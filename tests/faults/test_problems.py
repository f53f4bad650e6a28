"""Which episodes share a problem, what an episode quotes, and which ids last."""

import math
import time
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from pytest import approx

from sunlake.faults.engine import episodes
from sunlake.faults.engine.episodes import Episode, EpisodeDraft
from sunlake.faults.engine.intervals import FaultInterval
from sunlake.faults.engine.problems import assign_problems
from sunlake.faults.engine.rule import Rule
from sunlake.kinds.registry import RULES
from support.plants import ROOF, between, plant, times
from support.weather import watched

HOUR, DAY, OPEN = 3600, 86_400, math.inf


def interval(subject="roof", day=0.0, hours=1.0, **columns):
    start = day * DAY
    given = ("site", "", subject, date(2025, 6, 1), start, start + hours * HOUR, hours * 60)
    return FaultInterval(*given, None, None, None, True, None, None, None)._replace(**columns)


def episode(name, day, hours=1.0, subjects="roof", kind="outage", severity="warning", **fields):
    start, names = day * DAY, frozenset(subjects.split())
    end = start + hours * HOUR
    return Episode(kind, severity, None, names, start, end, None, "", "", name, **fields)


def grouped(*found, earlier=()):
    return list(assign_problems(found, earlier, RULES, 400 * DAY))


def problems(*found, earlier=()):
    """The id of each episode's problem, in order of time."""
    return "".join(each.problem_id for each in grouped(*found, earlier=earlier))


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        (episode("b", 13), "aa"),
        (episode("b", 15), "ab"),
        (episode("b", 1, kind="low_yield"), "ab"),
        (episode("b", 1, subjects="barn"), "ab"),
        (episode("b", 0.5 / 24, subjects="barn"), "aa"),
        (episode("b", 2 / 24, subjects="barn"), "ab"),
    ],
)
def test_a_problem_is_a_return_within_two_weeks_or_several_assets_at_once(second, expected):
    assert problems(episode("a", 0, hours=3), second) == expected


def test_the_faults_of_one_sensor_are_one_problem():
    stuck = episode("a", 0, subjects="weather.ghi", kind="sensor_stuck")
    biased = episode("b", 3, subjects="weather.ghi", kind="sensor_bias")
    other = episode("c", 3, subjects="weather.temp_air", kind="sensor_range")
    assert problems(stuck, biased, other) == "aac"


@pytest.mark.parametrize("later", ["roof.poa_global", "roof.poa_global roof.ac_power"])
def test_a_dead_channel_does_not_swallow_the_silences_of_others(later):
    logger = episode("a", 0, 1, "roof.temp_module roof.poa_global roof.ac_power", "no_data")
    dead = episode("b", 2, OPEN, "roof.temp_module", "no_data")
    silences = [episode(name, day, 1, later, "no_data") for name, day in [("c", 5), ("d", 9)]]
    assert problems(logger, dead, *silences) == "aacc"


def test_a_problem_keeps_its_id_when_it_grows_merges_and_splits():
    a, b, c = episode("a", 10), episode("b", 20), episode("c", 30)
    apart = grouped(a, c)
    assert problems(a, c) == "ac"
    assert problems(a, b, c, earlier=apart) == "aaa"
    merged = grouped(a, b, c, earlier=apart)
    assert problems(episode("z", 5), a, b, c, earlier=merged) == "aaaa"
    assert problems(b, c, earlier=merged) == "aa"
    assert problems(a, c, earlier=merged) == "ac"


def test_a_problem_worsens_by_a_step_or_by_an_episode_twice_as_long_as_any_before():
    step = (interval(day=6, deepens=True),)
    found = grouped(
        episode("first", 0, 2),
        episode("at the same time", 0.01, 5, "barn"),
        episode("a little longer", 1, 9),
        episode("twice as long", 2, 18),
        episode("over a day", 4, 25),
        episode("step", 6, intervals=step),
    )
    assert [each.id for each in found if each.worsens] == ["twice as long", "over a day", "step"]


def test_thirty_thousand_episodes_keep_their_ids_and_are_grouped_in_seconds():
    found = [episode("", n / 10, subjects=f"inverter{n % 20}") for n in range(30_000)]
    gone = [episode(f"gone{n}", n / 10, subjects="removed") for n in range(10_000)]
    began = time.process_time()
    first = episodes.assign_ids("site", found, gone)
    assert episodes.assign_ids("site", found, first) == first
    assert len({each.problem_id for each in grouped(*first)}) == 20
    assert time.process_time() - began < 10


@pytest.mark.parametrize(
    ("severity", "lowered", "quoted"),
    [("critical", None, " worst."), ("warning", None, " median."), ("warning", "info", " mild.")],
)
def test_an_episode_quotes_its_gravest_intervals_and_of_a_critical_rule_the_worst(
    severity, lowered, quoted
):
    intervals = [
        interval(day=0, level=-9, note=" mild"),
        interval(day=1, level=-5, note=" median", severity=lowered),
        interval(day=2, level=-1, note=" worst", severity=lowered),
    ]
    rule = Rule("kind", severity, "Title", "{}", "", {})
    described = episodes.describe_episode(rule, EpisodeDraft(intervals, False), "UTC")
    assert (described.severity, described.evidence.endswith(quoted)) == (severity, True)


@pytest.mark.parametrize(
    ("cause_of", "effect_of", "severity", "hidden"),
    [
        ("roof.poa_global", "roof.poa_global", "warning", True),
        ("roof.poa_global", "roof", "warning", True),
        ("roof.poa_global", "roof.temp_module", "warning", False),
        ("roof", "barn", "warning", False),
        ("roof", "roof", "critical", False),
    ],
)
def test_a_cause_hides_no_other_channel_and_nothing_graver(cause_of, effect_of, severity, hidden):
    effect_rule = Rule("effect", "critical", "", "", "", {})
    rules = {"effect": effect_rule, "cause": replace(effect_rule, explains=("effect",))}
    cause = episode("a", 0, 5, cause_of, "cause")
    effect = episode("b", 0, 1, effect_of, "effect", severity, intervals=(interval(effect_of),))
    assert (effect not in episodes.drop_explained([cause, effect], rules)) == hidden


@pytest.mark.parametrize(("days_ago", "state"), [(13, "quiet"), (16, "closed")])
def test_the_view_has_one_row_for_a_grid_cut(install, days_ago, state):
    day = (pd.Timestamp.now() - pd.Timedelta(days=days_ago)).date().isoformat()
    table = plant(times(day, step="10min"))[["roof.ac_power", "roof.poa_global"]]
    table.loc[between(table, "11:00", "13:00", day), "roof.ac_power"] = 0
    table[["barn.ac_power", "barn.poa_global"]] = table
    home = watched(install, table, assets={"roof": ROOF, "barn": ROOF})
    outages = home.rows("from faults where kind = 'outage' order by started_at, id")
    problem = home.row("from problems where kind = 'outage'")
    assert {row["problem_id"] for row in outages} == {problem["id"]} == {outages[0]["id"]}
    assert (problem["assets"], problem["episodes"]) == (["barn", "roof"], 2)
    assert (problem["title"], problem["state"]) == ("Output has stopped", state)
    assert problem["lost_kwh"] == approx(sum(row["lost_kwh"] for row in outages))
