"""The words of an alert."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from sunlake.alerts.policy import Event, News
from sunlake.alerts.state import Alarm
from sunlake.config.operations import OWN_FAULTS, Dashboard
from sunlake.faults.engine.rule import SEVERITIES
from sunlake.kinds.registry import RULES
from sunlake.lake.money import money
from sunlake.timeline import local
from sunlake.weather import CREDIT, CREDIT_URL

# With news from more sites than this, as when the broker is down, a route gets one list.
_MOST_MESSAGES = 10
# Chat services refuse messages of more than about 4,000 characters.
_MOST_CHARACTERS = 3500
_GOOD_NEWS = (Event.CLEARED, Event.WITHDRAWN)
_HEADINGS = {
    Event.OPENED: "Opened",
    Event.RETURNED: "Back again",
    Event.WORSE: "Worse",
    Event.REMINDER: "Still open",
    Event.CLEARED: "Cleared",
    Event.PASSED: "Came and went",
    Event.WITHDRAWN: "Withdrawn",
}


@dataclass(frozen=True)
class Message:
    title: str
    body: str
    # A severity, or `success` for good news.
    tone: str
    news: Sequence[News] = ()
    is_digest: bool = False


def _when(alarm: Alarm) -> str:
    first = f"{local(alarm.start, alarm.zone):%Y-%m-%d %H:%M}"
    if alarm.end is None:
        return f"since {first} ({alarm.zone})"
    return f"from {first} to {local(alarm.end, alarm.zone):%Y-%m-%d %H:%M} ({alarm.zone})"


def title_of(kind: str) -> str:
    """A kind that this release no longer knows goes by its key."""
    return RULES[kind].title if kind in RULES else OWN_FAULTS.get(kind, kind)


def _what(alarm: Alarm) -> str:
    title = title_of(alarm.kind)
    assets = f" ({', '.join(alarm.assets)})" if alarm.assets else ""
    return title[0].lower() + title[1:] + assets


def _key(alarm: Alarm) -> str:
    """For filters in a mail client or a chat service."""
    return alarm.kind + (f" on {alarm.asset}" if alarm.asset else "")


def _lost(alarm: Alarm) -> str:
    worth = f" ({lost})" if (lost := money(alarm.lost_money, alarm.currency)) else ""
    return f", {alarm.lost_kwh:,.1f} kWh{worth} lost" if alarm.lost_kwh else ""


def _link(alarm: Alarm, dashboard: Dashboard) -> str:
    site = {"site": alarm.site} if alarm.site else {}
    page = "/health" if alarm.kind in OWN_FAULTS else f"/faults/{alarm.quoted_id or alarm.id}"
    return dashboard.link(page, **site)


def _paragraph(item: News, dashboard: Dashboard) -> str:
    event, alarm = item
    heading = alarm.severity.capitalize() if event is Event.OPENED else _HEADINGS[event]
    lines = [f"{heading} at {alarm.site or 'sunlake'}: {_what(alarm)}"]
    if event is Event.WITHDRAWN:
        return "\n".join([*lines, "Later readings or settings do not bear it out.", _key(alarm)])
    lines.append(alarm.evidence)
    if alarm.episodes > 1:
        lines.append(f"In all: {alarm.episodes} episodes{_lost(alarm)}.")
    if event is not Event.CLEARED:
        lines.append(f"What to do: {alarm.advice}")
    lines.append(f"{_key(alarm)}, {alarm.severity}, {_when(alarm)}")
    return "\n".join([*lines, _link(alarm, dashboard)])


def _line(heading: str, alarm: Alarm) -> str:
    what = f"{_what(alarm)}, {_when(alarm)}{_lost(alarm)} [{alarm.kind}]"
    return f"{heading} at {alarm.site or 'sunlake'}: {what}"


def _fitting(parts: Sequence[str], joint: str, more: str) -> str:
    length = 0
    for count, part in enumerate(parts):
        length += len(part) + len(joint)
        if count and length > _MOST_CHARACTERS:
            return joint.join([*parts[:count], f"And {len(parts) - count} more: {more}"])
    return joint.join(parts)


def _credit(items: Iterable[News]) -> str:
    quoted = (alarm for event, alarm in items if event is not Event.WITHDRAWN)
    return f"\n{CREDIT}: {CREDIT_URL}" if any(a.uses_fetched_weather for a in quoted) else ""


def _urgency(item: News) -> tuple[bool, int, float, str]:
    severity = -SEVERITIES.index(item.alarm.severity)
    return item.event in _GOOD_NEWS, severity, item.alarm.start, item.alarm.id


def _message(subject: str, items: Sequence[News], body: str) -> Message:
    event, worst = items[0]
    if event in _GOOD_NEWS:
        state, tone = event.value, "success"
    else:
        state, tone = ("passed" if event is Event.PASSED else worst.severity), worst.severity
    change = f", {_HEADINGS[event].lower()}" if event in (Event.RETURNED, Event.WORSE) else ""
    more = f" and {len(items) - 1} more" if len(items) > 1 else ""
    title = f"[{state}] {subject}: {_what(worst)}{change}{more}"
    return Message(title, body + _credit(items), tone, items)


def compose(items: Iterable[News], dashboard: Dashboard) -> list[Message]:
    """One message for each site, the most urgent first."""
    ordered = sorted(items, key=lambda item: (item.alarm.site or "", _urgency(item)))
    sites = [(s, list(group)) for s, group in groupby(ordered, lambda item: item.alarm.site)]
    if len(sites) > _MOST_MESSAGES:
        ordered.sort(key=_urgency)
        lines = [dashboard.link("/"), *(_line(_HEADINGS[event], alarm) for event, alarm in ordered)]
        return [_message(f"{len(sites)} sites", ordered, _fitting(lines, "\n", lines[0]))]
    messages = []
    for site, group in sorted(sites, key=lambda pair: _urgency(pair[1][0])):
        paragraphs = [_paragraph(item, dashboard) for item in group]
        body = _fitting(paragraphs, "\n\n", dashboard.link("/day", site=site or ""))
        messages.append(_message(site or "sunlake", group, body))
    return messages


def digest(alarms: Iterable[Alarm], since: float, dashboard: Dashboard) -> Message:
    items = [
        News(Event.DIGEST, alarm) for alarm in alarms if alarm.end is None or alarm.end > since
    ]
    items.sort(key=lambda item: (item.alarm.end is not None, _urgency(item)))
    still = sum(item.alarm.end is None for item in items)
    lines = [_line("Cleared" if alarm.end else "Open", alarm) for _, alarm in items]
    lines = lines or ["No fault is open, and none has cleared since the last digest."]
    body = _fitting([*lines, dashboard.link("/")], "\n", dashboard.link("/")) + _credit(items)
    return Message(
        f"[digest] {still} open, {len(items) - still} cleared", body, "info", is_digest=True
    )


def trial(route: str, dashboard: Dashboard) -> Message:
    body = f"This is a test of the route {route}. Nothing is wrong.\n{dashboard.link('/')}"
    return Message("[test] sunlake", body, "info")
