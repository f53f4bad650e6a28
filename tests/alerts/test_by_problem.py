"""How many messages a problem gives, from its episodes onward and without a lake."""

import math
import re

import msgspec
import pytest

from sunlake.alerts import alarms, messages, policy, regrouping
from sunlake.alerts.policy import Fate
from sunlake.alerts.state import Silence, State
from sunlake.config.operations import Dashboard, Route
from sunlake.faults.engine.episodes import Episode
from sunlake.faults.engine.problems import assign_problems
from sunlake.kinds.registry import RULES

EPOCH, HOUR, OPEN = 1_750_000_000, 3600, math.inf


def episode(name, start, end=OPEN, kind="outage", severity="critical", subject="roof"):
    """The times are in hours."""
    span = EPOCH + start * HOUR, EPOCH + end * HOUR
    return Episode(kind, severity, None, frozenset([subject]), *span, 2, f"Saw {name}.", "", name)


def night(name, start, end=OPEN, kind="night_circulation"):
    return episode(name, start, end, kind, "warning", "field")


class Listener:
    def __init__(self, **route):
        self.route = Route.model_validate({"to": "json://x", "name": "hook", **route})
        self.state, self.episodes, self.messages = State(), [], []

    def hears(self, hour, *episodes, as_problems=True):
        now = EPOCH + hour * HOUR
        if as_problems:
            self.episodes = list(assign_problems(episodes, self.episodes, RULES, now))
        else:
            self.episodes = [Episode(**vars(e) | {"problem_id": e.id}) for e in episodes]
        survey = alarms.Survey({"site": self.episodes})
        known = alarms.everything(survey, self.state, now)
        regrouping.follow(self.state, survey.episodes, known, now)
        news = list(policy.news(self.route, known, (), self.state, now))
        for item, fate in news:
            policy.record(self.state.told.setdefault("hook", {}), item, fate is not Fate.HOLD, now)
        policy.forget(self.state, ["hook"], known, (), now)
        sent = [item for item, fate in news if fate is Fate.SEND]
        self.messages += messages.compose(sent, Dashboard())
        return [item.event.value for item in sent]

    def follows(self, history, hours):
        """Each event with its hour, when every send sees the history up to then."""
        heard = []
        for hour in hours:
            now = EPOCH + hour * HOUR
            begun = (vars(e) for e in history if e.start <= now)
            seen = (Episode(**e | {"end": e["end"] if e["end"] <= now else OPEN}) for e in begun)
            heard += [(event, hour) for event in self.hears(hour, *seen)]
        return heard


def test_a_valve_that_leaks_on_eighty_nights_gives_two_messages():
    nights = [night(f"n{n}", 48 * n, 48 * n + 4) for n in range(80)]
    route, last = Listener(), 48 * 79 + 4
    hours = sorted({*range(2, last + 20 * 24, 24), *range(6, last + 20 * 24, 24)})
    assert route.follows(nights, hours) == [("opened", 2), ("cleared", last + 14 * 24 + 2)]
    assert re.search(r"80 episodes from .*, 160\.0 kWh lost", route.messages[-1].body)
    assert route.state.told == {"hook": {}}


def test_a_recurring_fault_clears_after_two_quiet_days_and_once_back_after_fourteen():
    nights = [night("a", 0, 4), night("b", 120, 124), night("c", 360, 364)]
    heard = Listener().follows(nights, range(1, 800))
    assert heard == [("opened", 1), ("cleared", 53), ("returned", 120), ("cleared", 364 + 337)]


def test_a_return_between_two_sends_is_told():
    route, first = Listener(), night("a", 0, 4)
    assert route.hears(8, first) == ["passed"]
    assert route.hears(32, night("a", 0, 28)) == ["returned"]
    assert route.hears(56, night("a", 0, 52)) == []


@pytest.mark.parametrize("every", [1, 100])
def test_each_return_of_an_outage_after_a_day_is_told_and_a_flapping_one_is_not(every):
    stops = [episode(f"s{start}", start, start + 2) for start in (0, 5, 10, 110, 210)]
    events = [event for event, _ in Listener().follows(stops, range(1, 320, every))]
    assert events.count("returned") == (3 if every == 1 else 2)
    assert set(events) <= {"opened", "cleared", "returned"}


def test_a_grid_cut_is_one_alert_that_names_the_inverters_and_a_further_one_is_worse():
    route, cut = Listener(), [episode(name, 0, subject=name) for name in ("east", "west")]
    assert route.hears(0.5, *cut) == ["opened"]
    assert route.hears(1, *cut, episode("barn", 0.4, subject="barn")) == ["worse"]
    assert route.hears(50, *cut, episode("barn", 0.4, 2, subject="barn")) == []
    assert [message.title for message in route.messages] == [
        "[critical] site: output has stopped (east, west)",
        "[critical] site: output has stopped (barn, east, west), worse",
    ]


def test_a_severity_that_rises_is_worse_once_and_wakes_the_routes_that_wait_for_it():
    routes = [Listener(severity=severity) for severity in ("info", "warning", "critical")]
    for route in routes[1:]:
        route.state.acknowledged["a"] = EPOCH
    heard = [
        [route.hears(hour, episode("a", 0, severity=severity)) for route in routes]
        for hour, severity in enumerate(["info", "warning", "info", "warning", "critical"])
    ]
    assert heard == [
        [["opened"], [], []],
        [["worse"], ["opened"], []],
        [[], [], []],
        [[], [], []],
        [["worse"], ["worse"], ["opened"]],
    ]


def test_info_episodes_do_not_keep_a_problem_open():
    route, mild = Listener(), episode("b", 3, severity="info")
    assert route.hears(1, episode("a", 0)) == ["opened"]
    assert route.hears(4, episode("a", 0, 2), mild) == ["cleared"]


def test_a_flaky_logger_that_stays_silent_is_worse():
    spans = [(0, 1), (48, 49), (96, 97), (144, OPEN)]
    gaps = [episode(f"g{start}", start, end, "no_data", "warning") for start, end in spans]
    heard = Listener().follows(gaps, range(300))
    assert heard == [("opened", 0), ("cleared", 1), ("returned", 48), ("worse", 146)]


def test_reminders_come_only_while_an_episode_is_open():
    nights = [night("a", 0, 4), night("b", 40, 44)]
    heard = Listener(remind_hours=3).follows(nights, range(60))
    assert [hour for event, hour in heard if event == "reminder"] == [3, 40, 43]


def test_a_return_during_a_silence_does_not_mute_the_next():
    route = Listener()
    route.state.silences.append(Silence(EPOCH + 30 * HOUR, kind="low_yield"))
    losses = [episode(f"l{at}", at, at + 2, "low_yield") for at in (-10, 20, 60)]
    assert route.follows(losses, [25, 61]) == [("returned", 61)]


@pytest.mark.parametrize(
    ("first", "better", "expected"),
    [
        ("low_yield", "tracker_stuck", []),
        ("sensor_stuck", "sensor_bias", []),
        ("night_circulation", "stagnation", ["opened", "withdrawn"]),
    ],
)
def test_a_better_explanation_takes_over_the_alert(first, better, expected):
    route = Listener(remind_hours=1)
    assert route.hears(1, night("a", 0, kind=first)) == ["opened"]
    route.state.acknowledged["a"] = EPOCH + HOUR
    assert route.hears(3, night("b", 0.5, kind=better)) == expected
    assert route.hears(60, night("b", 0.5, 4, kind=better)) == ["cleared"]


@pytest.mark.parametrize("sends_before_the_run", [False, True])
def test_nothing_is_repeated_from_a_state_that_is_kept_by_episode(sends_before_the_run):
    history = [
        episode("long ago", -200, -198),
        episode("cleared", -30, -29),
        episode("east", -28, subject="east"),
        episode("roof", -28),
    ]
    # As release 27a3947 wrote it.
    told = {
        e.id: {
            "alarm": {key: vars(e)[key] for key in ("id", "kind", "severity", "start", "lost_kwh")}
            | {"site": "site", "asset": min(e.subjects), "end": None if e.end == OPEN else e.end}
            | {"evidence": "", "advice": "", "zone": "UTC"},
            "at": e.start + HOUR,
        }
        for e in history[1:]
    }
    silence = {"until": EPOCH + 2 * HOUR, "fault": "east"}
    written = {"told": {"hook": told}, "acknowledged": {"east": EPOCH, "roof": EPOCH}}
    route = Listener(remind_hours=1)
    route.state = msgspec.convert(written | {"silences": [silence]}, State)
    if sends_before_the_run:
        assert route.hears(0, *history, as_problems=False) == []
    assert route.hears(1, *history) == []
    assert [silence.fault for silence in route.state.silences] == ["long ago"]
    assert route.hears(5, *history) == []


def test_a_fault_that_merges_into_an_older_one_is_not_withdrawn():
    route = Listener()
    assert route.hears(400, episode("a", 0, 1), episode("b", 398)) == ["opened"]
    assert route.hears(401, episode("a", 0)) == []
    assert route.hears(403, episode("a", 0, 402)) == ["cleared"]
