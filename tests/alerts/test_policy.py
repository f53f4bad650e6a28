"""Who hears what over many sends, without a lake."""

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from sunlake.alerts import messages, policy
from sunlake.alerts.policy import Event, Fate, News
from sunlake.alerts.state import Alarm, Silence, State
from sunlake.config.operations import Dashboard, Route

NOON, HOUR = pd.Timestamp("2025-06-10 12:00+02:00").timestamp(), 3600


def alarm(end=None, severity="warning", id="a", site="site", start=NOON):
    words = "Seen.", "Look.", "Europe/Vienna"
    return Alarm(id, site, "roof", "outage", severity, start, end, 1.0, *words, ("roof",))


class Listener:
    def __init__(self, **route):
        self.route, self.state = Route.model_validate({"to": "json://x", **route}), State()

    def hears(self, hours, *alarms, down=False):
        now, known, heard = NOON + hours * HOUR, {each.id: each for each in alarms}, []
        for item, fate in list(policy.news(self.route, known, (), self.state, now)):
            sent = fate is Fate.SEND and not down
            told = self.state.told.setdefault(self.route.label, {})
            policy.record(told, item, sent or fate is Fate.DROP, now)
            heard += [item.event.value] * sent
        policy.forget(self.state, [self.route.label], known, (), now)
        return heard


def test_quiet_hours_hold_all_but_an_open_critical_fault_until_the_morning():
    route = Listener(quiet_hours="22:00-07:00")
    night = alarm(), alarm(id="b", severity="critical")
    assert route.hears(11, *night) == ["opened"]
    ended = alarm(NOON + 12 * HOUR), alarm(NOON + 12 * HOUR, "critical", "b")
    assert route.hears(18.9, *ended) == []
    assert route.hears(19, *ended) == ["passed", "cleared"]
    assert Listener(quiet_hours="22:00-07:00", wake_for="nothing").hears(11, *night) == []
    assert Listener(quiet_hours="11:00-13:00").hears(0, alarm()) == []


def test_a_fault_that_returns_every_day_gives_four_messages_in_all():
    route, heard = Listener(), []
    for night in range(6):
        heard += route.hears(24 * night, alarm())
        heard += route.hears(24 * night + 5, alarm(NOON + (24 * night + 4) * HOUR))
    heard += route.hears(24 * 20, alarm(NOON + 124 * HOUR))
    assert heard == ["opened", "cleared", "returned", "cleared"]


def test_what_ends_during_a_silence_is_not_sent_after_it():
    route = Listener()
    route.state.silences.append(Silence(NOON + 3 * HOUR, kind="outage"))
    both = alarm(NOON + HOUR), alarm(id="b")
    assert (route.hears(2, *both), route.hears(4, *both)) == ([], ["opened"])


@given(st.lists(st.tuples(st.floats(0.1, 60), st.booleans()), min_size=2), st.integers(1, 6))
def test_however_a_route_fails_it_hears_the_start_and_the_end_once(sends, ends_at):
    route, heard, hours, end = Listener(), [], 0.0, None
    for number, (wait, down) in enumerate([*sends, *[(30, False)] * 18]):
        hours += wait
        end = NOON + hours * HOUR if number == ends_at else end
        heard += route.hears(hours, alarm(end), down=down)
    assert heard in (["opened", "cleared"], ["passed"])
    assert route.state.told == {route.route.label: {}}


def test_a_fleet_that_falls_silent_is_one_message_that_a_chat_service_accepts():
    news = [News(Event.OPENED, alarm(id=f"{n}", site=f"site{n}")) for n in range(1000)]
    (message,) = messages.compose(news, Dashboard())
    assert message.title == "[warning] 1000 sites: output has stopped (roof) and 999 more"
    assert (len(message.news), len(message.body) < 4000) == (1000, True)
