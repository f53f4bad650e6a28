"""no_data for a live source, or one of its channels, that has not given its first reading.

A silence is otherwise measured from the last reading. Here it is measured from the moment at which
an ingestor began to listen, or else from the first run that knew of the source.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

from sunlake.faults.catalogue import NO_DATA
from sunlake.faults.engine.episodes import Episode
from sunlake.faults.engine.phrases import name_subjects, period
from sunlake.faults.engine.rule import INFO, WARNING
from sunlake.faults.sensors.no_data import Watched, outside
from sunlake.ingest.listening import Listening
from sunlake.ingest.numbers import shown
from sunlake.ingest.settings import Source
from sunlake.models.almanac import DAY_S, Daylight
from sunlake.timeline import local
from sunlake.wording import listing

# Nobody knows yet how often the source reports. So it gets 1.5 times the hour of a slow logger on
# top of the rule's `minutes`, or three times those minutes where they were set lower.
_SLOW_LOGGER_MINUTES, _TIMES_THE_LIMIT = 90, 3


@dataclass(frozen=True)
class Traffic:
    """What has come on a source's topic."""

    messages: int
    readings: int
    queued: int
    # From the latest messages: one's topic, whether all were retained, and why one was rejected.
    topic: str | None
    only_retained: bool
    rejection: str | None


@dataclass(frozen=True)
class Awaited:
    name: str
    source: Source
    listening: Listening
    # Its channels that have a row from it in the lake, usable or not.
    stored: Collection[str]
    # It reads files, and so is called only where the source may never have been heard.
    traffic: Callable[[], Traffic]


@dataclass(frozen=True)
class SiteHistory:
    """What has been heard at a site, and what its settings allow."""

    channels: Mapping[str, Watched]
    # When each channel's first usable reading came, from any source.
    first_heard: Mapping[str, float]
    daylight: Daylight
    now: float
    zone: str

    def episodes(self, awaited: Awaited) -> Iterator[Episode]:
        source, since = awaited.source, awaited.listening.since
        names = [name for name in source.channels if name in since]
        heard = {n: self.first_heard[n] for n in awaited.stored if n in self.first_heard}
        watched = [name for name in names if math.isfinite(self._limit_minutes(name))]
        if not watched:
            return
        began, spoke = min(since[n] for n in watched), min(heard.values(), default=math.inf)
        if (start := self._overdue(awaited, watched, began, spoke)) is not None:
            yield from self._whole_source(awaited, watched, start, spoke)
        late: dict[tuple[float, float], list[str]] = defaultdict(list)
        for name in watched:
            # Another source may feed the channel, and rows may be stored that are not computed yet.
            end = self.first_heard.get(name, -math.inf if name in awaited.stored else math.inf)
            start = self._overdue(awaited, [name], max(since[name], spoke), end)
            if start is not None:
                late[start, end].append(name)
        for (start, end), channels in late.items():
            yield self._some_channels(awaited, channels, start, end)

    def _limit_minutes(self, channel: str) -> float:
        return self.channels[channel].lasting_minutes(local(self.now, self.zone).date())

    def _overdue(
        self, awaited: Awaited, names: list[str], start: float, end: float
    ) -> float | None:
        """The start of a wait that was too long. Maintenance begins the wait anew."""
        source = awaited.source
        maintenance = [span for name in names for span in self.channels[name].maintenance]
        waits = list(outside(start, end, maintenance, self.now)) if start < end else []
        if not waits:
            return None
        start, until = waits[-1][0], min(waits[-1][1], self.now)
        minutes = min(map(self._limit_minutes, names))
        allowed_s = 60 * (minutes + min(_TIMES_THE_LIMIT * minutes, _SLOW_LOGGER_MINUTES))
        # A value may stay the same for a day, and energy may be reported once a day.
        is_seldom = source.on_change or all(name.endswith(".energy_interval") for name in names)
        # Someone who is still setting sunlake up has a day to start the ingestor.
        start_of_count = start + DAY_S * (is_seldom or awaited.listening.answer == "unasked")
        if until <= start_of_count:
            return None
        # A device that feeds a PV asset may be an inverter, which sleeps with all its channels.
        if any(self.channels[name].sleeps_at_night for name in source.channels):
            return start if self.daylight.seconds(start_of_count, until) >= allowed_s else None
        return start if until - start_of_count >= allowed_s else None

    def _whole_source(
        self, awaited: Awaited, names: list[str], start: float, end: float
    ) -> Iterator[Episode]:
        source = f'the source "{awaited.name}" on "{awaited.source.topic}"'
        when = period(start, end, self.zone)
        if math.isfinite(end):
            evidence = f"No readings from {source} {when}, when it was first heard."
            yield _episode(WARNING, names, start, end, evidence, NO_DATA.advice)
            return
        traffic = awaited.traffic()
        # Of a source that reports on change, a retained value is the current one.
        if traffic.readings > (0 if awaited.source.on_change else traffic.queued):
            return
        cause, advice = _cause_and_advice(awaited, traffic)
        evidence = f"There has never been a reading from {source}, awaited {when}. {cause}"
        yield _episode(WARNING, names, start, end, evidence, advice)

    def _some_channels(
        self, awaited: Awaited, names: list[str], start: float, end: float
    ) -> Episode:
        source, when = awaited.source, period(start, end, self.zone)
        fields = listing([shown(source.channels[name].label) for name in names])
        evidence = (
            f'The source "{awaited.name}" on "{source.topic}" has given readings, but none of'
            f" {name_subjects(names)} {when}, nor any before."
        )
        advice = (
            "Check that the device has such a sensor and reports it. In sunlake.yaml, compare"
            f" {fields} and any `where` with the `messages` and `rejected` views, or remove the"
            " channel if the device has no such value."
        )
        # A profile lists values that not every model has, and a value may never have changed.
        severity = INFO if source.profile or source.on_change else WARNING
        return _episode(severity, names, start, end, evidence, advice)


def _cause_and_advice(awaited: Awaited, traffic: Traffic) -> tuple[str, str]:
    listening = awaited.listening
    named, topic = f'"{awaited.name}"', f'"{listening.topic}"'
    if listening.topic != awaited.source.topic:
        return (
            f"The ingestor still listens on its former topic {topic}.",
            "Restart sunlake, so that it listens on the new topic.",
        )
    if listening.answer == "unasked":
        return (
            "No ingestor has started with it.",
            "Start sunlake's ingestor, or restart it after adding a source. In sunlake.yaml, take"
            " out the source's `topic` if it has only files, or else run `sunlake up`.",
        )
    if listening.answer == "none":
        return (
            "The ingestor has not been able to subscribe at the broker.",
            "Check that the broker is running, and read the ingestor's log. In sunlake.yaml, check"
            " `mqtt.url`, the user name and the password.",
        )
    if listening.answer == "refused":
        return (
            "The broker refuses the topic.",
            f"Let sunlake's user read {topic} in the broker's access rules.",
        )
    if traffic.queued:
        return (
            "Its messages have no time and have all waited at the broker, so none is usable.",
            "Keep the ingestor running, and read its log for a backlog that does not end.",
        )
    if not traffic.messages or (traffic.only_retained and not traffic.rejection):
        return (
            "Only retained messages have come, which may be of any age."
            if traffic.messages
            else "No message has arrived on that topic.",
            "Check the device's power and MQTT settings, the broker's access rules, and that"
            f" sunlake is running. In sunlake.yaml, compare the topic of {named}, {topic}, with"
            " what `sunlake discover` hears.",
        )
    is_new = traffic.topic not in (None, listening.topic)
    example = f", on {shown(traffic.topic)} for one" if is_new else ""
    # The reason names fields and settings, so it belongs in the sentence about sunlake.yaml.
    reason = f" ({traffic.rejection.rstrip('.').replace('. ', '; ')})" if traffic.rejection else ""
    return (
        f"Messages arrive{example}, but give no reading.",
        "Check whether the device has changed what it sends. In sunlake.yaml, compare the fields"
        f" and `where` of {named} with the `messages` and `rejected` views{reason}, then restart"
        " `sunlake ingest` and run `sunlake replay`.",
    )


def _episode(
    severity: str, names: list[str], start: float, end: float, evidence: str, advice: str
) -> Episode:
    assets = {name.partition(".")[0] for name in names}
    asset = assets.pop() if len(assets) == 1 else None
    return Episode(
        NO_DATA.kind, severity, asset, frozenset(names), start, end, None, evidence, advice
    )
