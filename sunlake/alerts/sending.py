"""One round of sending. It is safe to repeat, to interrupt, and to overlap with another."""

import logging
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sunlake import views
from sunlake.alerts import alarms, delivery, lease, messages, policy, regrouping
from sunlake.alerts.delivery import Failure
from sunlake.alerts.fitting import CHAT, POST, SMS, Limit
from sunlake.alerts.messages import Message
from sunlake.alerts.policy import Event, Fate, News
from sunlake.alerts.recall import recall
from sunlake.alerts.state import FOLDER, Alarm, State
from sunlake.config.operations import STALE_DATABASE_FILE, STALE_WEATHER, Operations, Route
from sunlake.lake import compaction, rows
from sunlake.lake.manifest import ALERTS_KEY
from sunlake.lake.store import Store
from sunlake.lake.tables import ALERTS
from sunlake.lake.transaction import transact

log = logging.getLogger(__name__)

# After this many hopeless messages, a route is taken to be down until the next round.
_SIGNS_OF_OUTAGE = 2


@dataclass
class Outcome:
    # Each as its route and title.
    sent: list[tuple[str, str]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    busy: bool = False


def send(settings: Operations, now: float) -> Outcome:
    outcome, store = Outcome(), settings.store()
    try:
        with lease.held(store) as change:
            troubled = _Round(settings, store, change, outcome, now).run()
    except lease.Busy:
        outcome.busy = True
        return outcome
    url = settings.alerts.heartbeat
    if url and not (troubled or outcome.problems) and (why := delivery.beat(url)):
        outcome.problems.append(f"The heartbeat could not be called: {why}")
    return outcome


@dataclass(frozen=True)
class _Round:
    settings: Operations
    store: Store
    change: lease.Change
    outcome: Outcome
    now: float

    def run(self) -> bool:
        """Returns whether sunlake itself has a fault that nobody has acknowledged."""
        settings, now, routes = self.settings, self.now, self.settings.alerts.routes
        survey = alarms.survey(self.store, [*settings.former_sites, *settings.sites])
        state = self.change(lambda current: alarms.note_held_back(current, survey, now))
        known = alarms.everything(survey, state, now)
        if state.was_lost:
            self.change(partial(recall, self.store, known, regrouping.problem_ids(survey.episodes)))
            log.warning(
                "%s was lost. What has been sent is recalled from the alerts view, but silences"
                " have to be set again.",
                self.store.address(ALERTS_KEY),
            )
        self.change(lambda current: regrouping.follow(current, survey.episodes, known, now))
        for route in routes:
            # Read again, since someone may have silenced a fault while the last route was slow.
            state = self.change(lambda _: None)
            news = list(policy.news(route, known, survey.unread, state, now))
            self.change(partial(self._owe, route, news))
            due = messages.compose(
                (item for item, fate in news if fate is Fate.SEND), settings.dashboard, now
            )
            due += self._digest(route, known, state, survey.zone(settings))
            self._deliver(route, due, failed_before=route.label in state.failing)
        labels = {route.label for route in routes}
        state = self.change(
            lambda current: policy.forget(current, labels, known, survey.unread, now)
        )
        self._file(state.unfiled)
        return any(
            trouble.end is None and trouble.id not in state.acknowledged
            for trouble in state.troubles.values()
            # A missed heartbeat wakes somebody, and these two can wait.
            if trouble.kind not in (STALE_WEATHER, STALE_DATABASE_FILE)
        )

    def _owe(self, route: Route, news: Sequence[tuple[News, Fate]], state: State) -> None:
        for item, fate in news:
            policy.record(state.told.setdefault(route.label, {}), item, fate is Fate.DROP, self.now)

    def _digest(
        self, route: Route, known: Mapping[str, Alarm], state: State, zone: str
    ) -> list[Message]:
        if (since := policy.digest_since(route, state, zone, self.now)) is None:
            return []
        wanted = (alarm for alarm in known.values() if policy.wants(route, alarm))
        return [messages.digest(wanted, since, self.settings.dashboard, self.now)]

    def _deliver(self, route: Route, due: Sequence[Message], failed_before: bool) -> None:
        """A message that fails stays owed, and later ones are tried unless the route is down."""
        limits = delivery.limits_of(route) if due else []
        failures: list[Failure] = []
        signs_of_outage = 0
        for message in due:
            if not (failure := self._try_forms(route, message, limits, failed_before)):
                continue
            failures.append(failure)
            # There was no answer at all, or not even the plainest form went through.
            signs_of_outage += failure.status is None or failure.is_refusal or failed_before
            if signs_of_outage == _SIGNS_OF_OUTAGE or failure.asks_for_pause:
                break
        if failures:
            why = failures[0].why
            self.change(lambda current: current.failing.update({route.label: why}))
            self.outcome.problems.append(f"{route.label} failed, and will be tried again: {why}")

    def _try_forms(
        self, route: Route, message: Message, limits: Sequence[Limit], failed_before: bool
    ) -> Failure | None:
        """Tries a message, and then ever shorter forms of it until the route takes one.

        Only a form that goes through proves that the route is up and that the message was at
        fault: a wrong chat id, too, is answered with "bad request". A failure that does not
        look like a refusal may be a passing one, and so first gets a second chance in whole.
        """
        first: Failure | None = None
        for form in self._forms(message, limits):
            if not (failure := delivery.attempt(route, form)):
                self.outcome.sent.append((route.label, form.title))
                self.change(partial(self._done, route, form))
                if first:
                    log.warning(
                        '%s refused "%s", and took a shorter message in its place: %s',
                        *(route.label, message.title, first.why),
                    )
                return None
            first = first or failure
            # This renews the lease.
            self.change(lambda _: None)
            if not (failure.invites_retry and (failure.is_refusal or failed_before)):
                break
        return first

    def _forms(self, message: Message, limits: Sequence[Limit]) -> Iterator[Message]:
        """A webhook or a gateway may take less than Apprise knows, so the usual sizes follow."""
        tried = set()
        for further in ([], [CHAT], [POST], [SMS]):
            form = message.fitted([*limits, *further])
            if (form.title, form.body) not in tried:
                tried.add((form.title, form.body))
                yield form
        yield messages.stand_in(message, self.settings.dashboard).fitted(limits)

    def _done(self, route: Route, message: Message, state: State) -> None:
        state.failing.pop(route.label, None)
        state.unfiled += _rows(route, message, self.now)
        if message.is_digest:
            state.digests[route.label] = self.now
            return
        for item in message.news:
            policy.record(state.told.setdefault(route.label, {}), item, True, self.now)

    def _file(self, unfiled: list[dict[str, Any]]) -> None:
        """Rows that are filed twice, after a crash, replace themselves."""
        if not unfiled:
            return

        def merged(old: Any, new: Any) -> Any:
            return rows.latest(rows.concat(ALERTS, [old, new]), ALERTS.key)

        new = rows.from_records(ALERTS, unfiled)
        transact(self.store, FOLDER, lambda change: change.rewrite(ALERTS, new, merged))
        self.change(lambda current: current.unfiled.clear())
        compaction.compact(self.store, FOLDER, [ALERTS], self.now)
        views.publish(self.store)


def _rows(route: Route, message: Message, now: float) -> Iterator[dict[str, Any]]:
    common = {"site": FOLDER, "message_id": uuid.uuid4().hex[:12], "sent_at": round(now * 1e6)}
    common |= {"route": route.label, "title": message.title, "body": message.body}
    if message.is_digest:
        yield common | {"event": Event.DIGEST.value}
        return
    for event, alarm in message.news:
        about = {"about_site": alarm.site, "kind": alarm.kind, "severity": alarm.severity}
        yield common | about | {"event": event.value, "fault_id": alarm.id}
