"""The words of an alert."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from sunlake.alerts.fitting import CHAT, Draft, Limit, shorten
from sunlake.alerts.policy import Event, News
from sunlake.alerts.state import Alarm
from sunlake.config.operations import OWN_FAULTS, Dashboard
from sunlake.faults.engine.phrases import as_of, period
from sunlake.faults.engine.rule import CRITICAL, SEVERITIES
from sunlake.kinds.registry import RULES
from sunlake.lake.money import money
from sunlake.timeline import local
from sunlake.weather import CREDIT, CREDIT_URL
from sunlake.wording import counted, sentence_case, zone_label

# With news from more sites than this, as when the broker is down, a route gets one list.
_MOST_MESSAGES = 10
# A title or a line names this many assets.
_MOST_ASSETS = 4
# Where a title must be short, a site's name is cut to this many characters.
_SHORT_NAME = 16
_GOOD_NEWS = (Event.CLEARED, Event.WITHDRAWN)
_CHANGES = {Event.RETURNED: "back again", Event.WORSE: "worse", Event.REMINDER: "still open"}


@dataclass(frozen=True)
class Message:
    title: str
    body: str
    # A severity, or `success` for good news.
    tone: str
    draft: Draft
    news: Sequence[News] = ()
    is_digest: bool = False

    def fitted(self, limits: Sequence[Limit]) -> "Message":
        title, body = self.draft.fit(limits)
        return replace(self, title=title, body=body)


def _message(draft: Draft, tone: str, news: Sequence[News] = ()) -> Message:
    """Until it is fitted to a route, it has the size that chat services take."""
    return Message(*draft.fit([CHAT]), tone, draft, news)


def title_of(kind: str) -> str:
    """A kind that this release no longer knows goes by its key."""
    return RULES[kind].title if kind in RULES else OWN_FAULTS.get(kind, kind.replace("_", " "))


def _what(alarm: Alarm, with_assets: bool = True) -> str:
    title, others = title_of(alarm.kind), len(alarm.assets) - _MOST_ASSETS
    assets = ", ".join(alarm.assets[:_MOST_ASSETS]) + (f" and {others} more" if others > 0 else "")
    return title[0].lower() + title[1:] + (f" ({assets})" if assets and with_assets else "")


def _when(alarm: Alarm) -> str:
    return period(alarm.start, math.inf if alarm.end is None else alarm.end, alarm.zone)


def _lost(alarm: Alarm) -> str:
    worth = f" ({lost})" if (lost := money(alarm.lost_money, alarm.currency)) else ""
    return f", {alarm.lost_kwh:,.1f} kWh{worth} lost" if alarm.lost_kwh else ""


def _has_ended(item: News) -> bool:
    """Bad news that is told only after the fault has stopped showing."""
    return item.alarm.end is not None and item.event not in _GOOD_NEWS


def _urgency(item: News) -> tuple[bool, int, bool, float, str]:
    event, alarm = item
    severity = -SEVERITIES.index(alarm.severity)
    return event in _GOOD_NEWS, severity, _has_ended(item), alarm.start, alarm.id


def _headline(item: News) -> str:
    """Such as "Critical at graz: the collector loop has stopped (field)"."""
    event, alarm = item
    state = event.value if event in _GOOD_NEWS else alarm.severity
    heading = state.capitalize() + (", now over," if _has_ended(item) else "")
    change = f", {_CHANGES[event]}" if event in _CHANGES else ""
    return f"{heading} at {alarm.site or 'sunlake'}: {_what(alarm)}{change}"


def _outcome(item: News) -> str:
    """A title words a fault as if it stood, so the body begins by saying if it is over."""
    fault = "This critical fault" if item.alarm.severity == CRITICAL else "This fault"
    if item.event is Event.CLEARED:
        return f"{fault} is over."
    return f"{fault} is over for now." if _has_ended(item) else ""


def _marks(item: News) -> str:
    """How a title begins. A filter for "[critical]" also finds a critical fault that is over."""
    if item.event in _GOOD_NEWS:
        return f"[{item.event.value}]"
    return f"[{item.alarm.severity}]" + " [ended]" * _has_ended(item)


def _titles(subject: str, items: Sequence[News]) -> list[str]:
    event, alarm = first = items[0]
    change = f", {_CHANGES[event]}" if event in _CHANGES else ""
    more = f" and {len(items) - 1} more" if len(items) > 1 else ""
    forms = ((subject, True), (subject, False), (shorten(subject, _SHORT_NAME), False))
    return [
        f"{_marks(first)} {name}: {_what(alarm, with_assets)}{change}{more}"
        for name, with_assets in forms
    ]


@dataclass(frozen=True)
class _Writer:
    """Words the news for someone who reads it now."""

    dashboard: Dashboard
    now: float

    def _dated(self, text: str, alarm: Alarm) -> str:
        return as_of(text, local(self.now, alarm.zone).date())

    def page(self, item: News) -> str:
        event, alarm = item
        site = {"site": alarm.site} if alarm.site else {}
        if alarm.kind in OWN_FAULTS:
            return self.dashboard.link("/health", **site)
        # A fault that was withdrawn has no page any more.
        path = "/day" if event is Event.WITHDRAWN else f"/faults/{alarm.quoted_id or alarm.id}"
        return self.dashboard.link(path, **site)

    def line(self, item: News) -> str:
        if item.event is Event.WITHDRAWN:
            return _headline(item)
        return f"{_headline(item)}, {self._span_and_loss(item.alarm)}"

    def _span_and_loss(self, alarm: Alarm) -> str:
        return self._dated(_when(alarm), alarm) + _lost(alarm)

    def _account(self, item: News) -> list[str]:
        """All about one piece of news but its headline."""
        event, alarm = item
        if event is Event.WITHDRAWN:
            return ["Later readings or settings do not bear it out."]
        lines = [self._dated(alarm.evidence, alarm)]
        if alarm.kind in OWN_FAULTS:
            lasted = "has lasted" if alarm.end is None else "lasted"
            lines.append(f"It {lasted} {self._span_and_loss(alarm)}.")
        elif alarm.episodes > 1:
            lines.append(
                f"In all: {counted(alarm.episodes, 'episode')} {self._span_and_loss(alarm)}."
            )
        if event is Event.CLEARED:
            return lines
        return [*lines, alarm.advice]

    def paragraphs(self, items: Sequence[News]) -> list[str]:
        """The title is the first one's headline, and nothing is said twice."""
        paragraphs: list[str] = []
        said: set[str] = set()
        for item in items:
            opening = _headline(item) if paragraphs else _outcome(item)
            account = self._account(item)
            fresh = [line for line in account if line not in said]
            said.update(account)
            link = _with_keys(self.page(item), [item])
            paragraphs.append("\n".join(filter(None, [opening, *fresh, link])))
        return paragraphs

    def draft(self, titles: Sequence[str], items: Sequence[News], in_full: bool) -> Draft:
        overview = self.dashboard.link("/problems")
        page = self.page(items[0]) if in_full and len(items) == 1 else overview
        told = [item.alarm for item in items if item.event is not Event.WITHDRAWN]
        zones = {zone_label(alarm.zone) for alarm in told}
        clock = "each site's local time" if len(zones) > 1 else "".join(zones)
        first = items[0]
        where = f" at {first.alarm.site}" if in_full and first.alarm.site else ""
        gist = self.line(first) if first.event is Event.DIGEST else ""
        if first.event not in (Event.DIGEST, Event.WITHDRAWN):
            gist = f"{sentence_case(self._span_and_loss(first.alarm))}."
        return Draft(
            titles,
            self.paragraphs(items) if in_full else (),
            [self.line(item) for item in items],
            gist,
            [_with_keys(page, items), page, overview],
            f"Times{where} are in {clock}." if clock else "",
            f"{CREDIT}: {CREDIT_URL}" if any(a.uses_fetched_weather for a in told) else "",
        )

    def message(self, subject: str, items: Sequence[News], in_full: bool) -> Message:
        tone = "success" if items[0].event in _GOOD_NEWS else items[0].alarm.severity
        return _message(self.draft(_titles(subject, items), items, in_full), tone, items)


def _with_keys(link: str, items: Iterable[News]) -> str:
    """The keys of the kinds are for filters in a mail client or a chat service, not for reading."""
    return f"{link}#{','.join(dict.fromkeys(item.alarm.kind for item in items))}"


def compose(items: Iterable[News], dashboard: Dashboard, now: float | None = None) -> list[Message]:
    """One message for each site, the most urgent first."""
    ordered = sorted(items, key=lambda item: (item.alarm.site or "", _urgency(item)))
    if not ordered:
        return []
    writer = _Writer(dashboard.as_served(), time.time() if now is None else now)
    sites = [(s, list(group)) for s, group in groupby(ordered, lambda item: item.alarm.site)]
    if len(sites) > _MOST_MESSAGES:
        return [writer.message(f"{len(sites)} sites", sorted(ordered, key=_urgency), in_full=False)]
    return [
        writer.message(site or "sunlake", group, in_full=True)
        for site, group in sorted(sites, key=lambda pair: _urgency(pair[1][0]))
    ]


def digest(alarms: Iterable[Alarm], since: float, dashboard: Dashboard, now: float) -> Message:
    items = [
        News(Event.DIGEST, alarm) for alarm in alarms if alarm.end is None or alarm.end > since
    ]
    items.sort(key=lambda item: (item.alarm.end is not None, _urgency(item)))
    still = sum(item.alarm.end is None for item in items)
    title = f"[digest] {still} open, {len(items) - still} cleared"
    if items:
        draft = _Writer(dashboard.as_served(), now).draft([title], items, in_full=False)
    else:
        draft = _note(
            title, "No fault is open, and none has cleared since the last digest.", dashboard
        )
    return replace(_message(draft, "info"), is_digest=True)


def _note(title: str, text: str, dashboard: Dashboard, page: str = "/") -> Draft:
    return Draft([title], (), [text], "", [dashboard.link(page)])


def trial(route: str, dashboard: Dashboard) -> Message:
    text = f"This is a test of the route {route}. Nothing is wrong."
    return _message(_note("[test] sunlake", text, dashboard), "info")


def stand_in(refused: Message, dashboard: Dashboard) -> Message:
    """Says that there is news, without any of the names and words that a route may object to."""
    marks = _marks(refused.news[0]) if refused.news else "[digest]"
    text = "The dashboard has the news."
    draft = _note(f"{marks} sunlake: this route refused a message", text, dashboard, "/problems")
    return replace(refused, draft=draft).fitted([CHAT])
