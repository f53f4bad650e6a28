"""What a route has to be told now. It follows from the alarms and from what it was told before."""

from collections.abc import Collection, Iterator, Mapping
from datetime import datetime, timedelta
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from msgspec import structs

from sunlake.alerts.state import Alarm, State, Told
from sunlake.alerts.summary import recurs
from sunlake.config.operations import OWN_FAULTS, Route
from sunlake.faults.engine.rule import SEVERITIES
from sunlake.faults.parameters import QUIET_S, RECURRING_QUIET_S, TOGETHER_S
from sunlake.models.almanac import DAY_S
from sunlake.timeline import local


class Event(StrEnum):
    OPENED = "opened"
    RETURNED = "returned"
    WORSE = "worse"
    REMINDER = "reminder"
    CLEARED = "cleared"
    # It opened and cleared before anything could be sent.
    PASSED = "passed"
    # New readings or settings have taken it back.
    WITHDRAWN = "withdrawn"
    DIGEST = "digest"


# After these a route takes the problem to stand, even between its episodes.
STANDING = (Event.OPENED, Event.RETURNED, Event.WORSE, Event.REMINDER)


class Fate(Enum):
    SEND = auto()
    # Until the quiet hours or the silence are over.
    HOLD = auto()
    # What ends during a silence is not worth hearing after it.
    DROP = auto()


class News(NamedTuple):
    event: Event
    alarm: Alarm


def wants(route: Route, alarm: Alarm) -> bool:
    """A failed DAG concerns every site."""
    return (
        SEVERITIES.index(alarm.severity) >= SEVERITIES.index(route.severity)
        and (not route.sites or alarm.site is None or alarm.site in route.sites)
        and (not route.kinds or alarm.kind in route.kinds)
    )


def _is_quiet(route: Route, alarm: Alarm, now: float) -> bool:
    if route.quiet_hours is None or (route.wake_for == alarm.severity and alarm.end is None):
        return False
    (first, last), clock = route.quiet_hours, local(now, alarm.zone).time()
    return first <= clock < last if first <= last else not last <= clock < first


def _remembered_s(alarm: Alarm) -> float:
    """How long after its end a return is still the same problem."""
    return DAY_S if alarm.kind in OWN_FAULTS else QUIET_S


def _has_stayed_away(alarm: Alarm, told: Told, now: float) -> bool:
    if alarm.end is None:
        return False
    if told.returned or alarm.has_returned:
        return now - alarm.end > _remembered_s(alarm)
    return not recurs(alarm.kind) or now - alarm.end > RECURRING_QUIET_S


def _is_back(alarm: Alarm, told: Told, now: float) -> bool:
    """Whether it has shown since the route was told that it was over."""
    if alarm.end is None:
        return True
    is_new = alarm.end > told.at or alarm.latest_start > (told.alarm.end or told.at)
    return is_new and now - alarm.end <= _remembered_s(alarm)


def _has_stopped_again(alarm: Alarm, told: Told) -> bool:
    """A run may move a known start a little. A repair that fails may follow it closely."""
    later_by = alarm.stopped_again_at - told.alarm.stopped_again_at
    return later_by > TOGETHER_S or (later_by > 0 and alarm.stopped_again_at > told.at)


def _is_worse(alarm: Alarm, said: Alarm) -> bool:
    return (
        SEVERITIES.index(alarm.severity) > SEVERITIES.index(said.severity)
        # By their number, since an asset that was renamed is not a further one.
        or len(alarm.assets) > len(said.assets)
        # A run may move the start of the same episode a little.
        or alarm.worsened_at > said.worsened_at + TOGETHER_S
    )


def _event(route: Route, alarm: Alarm, told: Told | None, acked: bool, now: float) -> Event | None:
    wanted = wants(route, alarm)
    if not (told and told.heard):
        if acked or not wanted or (alarm.end and not told and now - alarm.end > DAY_S):
            return None
        return Event.PASSED if alarm.end else Event.OPENED
    if told.alarm.end:
        return Event.RETURNED if wanted and _is_back(alarm, told, now) else None
    # A route that heard of the start hears of the end, though the severity or the kind has changed.
    if _has_stayed_away(alarm, told, now):
        return Event.CLEARED
    if not wanted:
        return None
    if _has_stopped_again(alarm, told):
        return Event.RETURNED
    if _is_worse(alarm, told.alarm):
        return Event.WORSE
    due = route.remind_hours and now - told.at >= 3600 * route.remind_hours
    return Event.REMINDER if due and alarm.end is None and not acked else None


def news(
    route: Route, alarms: Mapping[str, Alarm], unread: Collection[str], state: State, now: float
) -> Iterator[tuple[News, Fate]]:
    told = state.told.get(route.label, {})
    items = [
        News(event, alarm)
        for alarm in alarms.values()
        if (event := _event(route, alarm, told.get(alarm.id), alarm.id in state.acknowledged, now))
    ]
    items += [
        News(Event.WITHDRAWN, structs.replace(last.alarm, end=now))
        for name, last in told.items()
        if name not in alarms and last.heard and not last.alarm.end
        if last.alarm.site not in unread
    ]
    for item in items if not route.digest_only else ():
        if not state.silenced_until(item.alarm, now):
            yield item, Fate.HOLD if _is_quiet(route, item.alarm, now) else Fate.SEND
        elif not item.alarm.end:
            yield item, Fate.HOLD
        elif item.event is Event.RETURNED and told[item.alarm.id].alarm.end:
            # The route does not hear of this return, so the next one is news to it.
            yield News(Event.PASSED, item.alarm), Fate.DROP
        else:
            yield item, Fate.DROP


def record(told: dict[str, Told], item: News, settled: bool, now: float) -> None:
    """News that is not settled stays owed, however old it gets."""
    (event, alarm), before = item, told.get(item.alarm.id)
    if settled:
        said = alarm.including(before.alarm) if before and not before.alarm.end else alarm
        said = structs.replace(said, end=None) if event in STANDING else said
        returned = event is Event.RETURNED or bool(before and before.returned)
        told[alarm.id] = Told(said, now, returned=returned)
    elif before is None:
        told[alarm.id] = Told(alarm, now, heard=False)


def forget(
    state: State,
    routes: Collection[str],
    alarms: Mapping[str, Alarm],
    unread: Collection[str],
    now: float,
) -> None:
    """Drops what can no longer matter, so that the state stays small."""

    def is_over(alarm: Alarm) -> bool:
        return alarm.end is not None and now - alarm.end > _remembered_s(alarm) + DAY_S

    def matters(name: str, last: Told) -> bool:
        if alarm := alarms.get(name):
            settled = last.alarm.end if last.heard else name in state.acknowledged
            return not (settled and is_over(alarm))
        return last.alarm.site in unread or (last.heard and not last.alarm.end)

    state.told = {
        route: {name: last for name, last in told.items() if matters(name, last)}
        for route, told in state.told.items()
        if route in routes
    }
    state.acknowledged = {
        name: at
        for name, at in state.acknowledged.items()
        if unread or (name in alarms and not is_over(alarms[name]))
    }
    state.acknowledged_as = {
        name: severity
        for name, severity in state.acknowledged_as.items()
        if name in state.acknowledged
    }
    state.silences = [silence for silence in state.silences if silence.until > now]
    state.failing = {route: why for route, why in state.failing.items() if route in routes}


def digest_since(route: Route, state: State, zone: str, now: float) -> float | None:
    """The start of the time that a digest has to cover, if one is due."""
    if route.digest_at is None:
        return None
    present, last = local(now, zone), state.digests.get(route.label)
    due = datetime.combine(present.date(), route.digest_at, present.tzinfo)
    if due > present and last is not None:
        due -= timedelta(days=1)
    return (last or now - DAY_S) if (last or 0) < due.timestamp() <= now else None
