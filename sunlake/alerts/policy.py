"""What a route has to be told now. It follows from the alarms and from what it was told before."""

from collections.abc import Collection, Iterator, Mapping
from datetime import datetime, timedelta
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from msgspec import structs

from sunlake.alerts.state import Alarm, State, Told
from sunlake.config.operations import Route
from sunlake.faults.engine.rule import SEVERITIES
from sunlake.timeline import local

DAY_S = 86_400


class Event(StrEnum):
    OPENED = "opened"
    RETURNED = "returned"
    REMINDER = "reminder"
    CLEARED = "cleared"
    # It opened and cleared before anything could be sent.
    PASSED = "passed"
    # New data, or a better explanation, has taken it back.
    WITHDRAWN = "withdrawn"
    DIGEST = "digest"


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


def _event(route: Route, alarm: Alarm, told: Told | None, acked: bool, now: float) -> Event | None:
    if not (told and told.heard):
        if acked or (alarm.end and not told and now - alarm.end > DAY_S):
            return None
        return Event.PASSED if alarm.end else Event.OPENED
    if told.alarm.end:
        return None if alarm.end else Event.RETURNED
    if alarm.end:
        # What comes back every night would otherwise send two messages a day.
        return None if told.returned and now - alarm.end <= DAY_S else Event.CLEARED
    due = route.remind_hours and now - told.at >= 3600 * route.remind_hours
    return Event.REMINDER if due and not acked else None


def _absorbed(gone: Alarm, alarms: Mapping[str, Alarm]) -> bool:
    """It has merged with an older episode of the same fault, which speaks for both."""
    return any(
        (other.site, other.kind) == (gone.site, gone.kind)
        and other.asset in (gone.asset, None)
        and other.start <= gone.start <= (other.end or gone.start)
        for other in alarms.values()
    )


def news(
    route: Route, alarms: Mapping[str, Alarm], unread: Collection[str], state: State, now: float
) -> Iterator[tuple[News, Fate]]:
    told = state.told.get(route.label, {})
    items = [
        News(event, alarm)
        for alarm in alarms.values()
        if wants(route, alarm)
        if (event := _event(route, alarm, told.get(alarm.id), alarm.id in state.acknowledged, now))
    ]
    items += [
        News(Event.WITHDRAWN, structs.replace(last.alarm, end=now))
        for name, last in told.items()
        if name not in alarms and last.heard and not last.alarm.end
        if last.alarm.site not in unread and not _absorbed(last.alarm, alarms)
    ]
    for item in items if not route.digest_only else ():
        if state.silenced_until(item.alarm, now):
            yield item, Fate.DROP if item.alarm.end else Fate.HOLD
        else:
            yield item, Fate.HOLD if _is_quiet(route, item.alarm, now) else Fate.SEND


def record(told: dict[str, Told], item: News, settled: bool, now: float) -> None:
    """News that is not settled stays owed, however old it gets."""
    before = told.get(item.alarm.id)
    if settled:
        returned = item.event is Event.RETURNED or bool(before and before.returned)
        told[item.alarm.id] = Told(item.alarm, now, returned=returned)
    elif before is None:
        told[item.alarm.id] = Told(item.alarm, now, heard=False)


def forget(
    state: State,
    routes: Collection[str],
    alarms: Mapping[str, Alarm],
    unread: Collection[str],
    now: float,
) -> None:
    """Drops what can no longer matter, so that the state stays small."""

    def matters(name: str, last: Told) -> bool:
        if alarm := alarms.get(name):
            settled = last.alarm.end if last.heard else name in state.acknowledged
            return not (settled and alarm.end and now - max(alarm.end, last.at) > 2 * DAY_S)
        still_owed = last.heard and not last.alarm.end and not _absorbed(last.alarm, alarms)
        return last.alarm.site in unread or still_owed

    state.told = {
        route: {name: last for name, last in told.items() if matters(name, last)}
        for route, told in state.told.items()
        if route in routes
    }
    state.acknowledged = {
        name: at
        for name, at in state.acknowledged.items()
        if unread or (name in alarms and now - (alarms[name].end or now) <= 3 * DAY_S)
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
