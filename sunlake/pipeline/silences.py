"""Gathers what the no_data rule needs: what was heard at a site, and what was listened for."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache, partial

from sunlake.config.site import Site
from sunlake.faults import parameters
from sunlake.faults.catalogue import NO_DATA
from sunlake.faults.engine.episodes import Episode
from sunlake.faults.engine.intervals import FaultInterval
from sunlake.faults.engine.rule import Rule
from sunlake.faults.sensors import never_heard, no_data
from sunlake.ingest import listening
from sunlake.kinds.registry import rule_for
from sunlake.lake import rows
from sunlake.lake.tables import MESSAGES, REJECTED
from sunlake.lake.transaction import Transaction
from sunlake.pipeline import sources


def lasting_minutes(site: Site, rule: Rule, subject: str, day: date) -> float:
    """How long a fault must last to open. Infinite where the rule is off."""
    name = subject.partition(".")[0]
    asset = site.assets[name].on(day)
    limits = rule_for(rule.kind, asset).limits_for(asset, site.faults_by_asset[name])
    return math.inf if limits is None else limits.get("minutes", 0)


def episodes(
    transaction: Transaction, site: Site, heard: Mapping[str, Sequence[FaultInterval]], now: float
) -> Iterator[Episode]:
    awaited = list(_awaited(transaction, site))
    first_heard = {name: intervals[0].start for name, intervals in heard.items()}
    if not (starts := [*first_heard.values(), *(source.listening.began for source in awaited)]):
        return
    last = max(now, *starts, *(intervals[-1].end for intervals in heard.values()))
    monitored = {
        f"{asset}.{quantity}": no_data.Watched(
            live=any(source.topic for source in feeding),
            sleeps_at_night=site.assets[asset].sleeps_at_night,
            lasting_minutes=partial(lasting_minutes, site, NO_DATA, asset),
            maintenance=site.maintained[asset],
            companions={name for source in feeding for name in source.channels},
        )
        for (asset, quantity), feeding in site.channels.items()
    }
    daylight = site.daylight(min(starts), last, parameters.AWAKE_ALTITUDE)
    yield from no_data.episodes(heard, monitored, daylight, now, site.timezone)
    history = never_heard.SiteHistory(monitored, first_heard, daylight, now, site.timezone)
    for source in awaited:
        yield from history.episodes(source)


def silent_until(
    site: Site, silence: Episode, heard: Mapping[str, Sequence[FaultInterval]], now: float
) -> float:
    """The latest time at which a channel of an open silence should have been heard."""
    keys = [key for key in site.channels if ".".join(key) in silence.subjects]
    if not any(source.topic for key in keys for source in site.channels[key]):
        # Files say nothing about the time after their last row.
        now = max((intervals[-1].end for intervals in heard.values()), default=silence.start)
    if now > silence.start and all(site.assets[asset].sleeps_at_night for asset, _ in keys):
        daylight = site.daylight(silence.start, now, parameters.AWAKE_ALTITUDE)
        now = daylight.trim(silence.start, now)[1]
    return max(now, silence.start)


def _awaited(transaction: Transaction, site: Site) -> Iterator[never_heard.Awaited]:
    """The live sources that an ingestor has started with, or that have nothing stored at all."""
    live = {name: source for name, source in site.sources.items() if source.topic}
    listened = listening.load(transaction.store, transaction.site) if live else {}
    totals = cache(partial(sources.totals, transaction, site))
    for name, source in live.items():
        stored = {f"{c.asset}.{c.quantity}" for c in transaction.channels() if c.source == name}
        if name not in listened:
            if stored:
                continue
            since = sources.live_since_us(transaction)[name] // 1_000_000
            listened[name] = listening.Listening(
                str(source.topic), dict.fromkeys(source.channels, since), "unasked"
            )
        traffic = partial(_traffic, transaction, name, str(source.topic), totals)
        yield never_heard.Awaited(name, source, listened[name], stored, traffic)


def _traffic(
    transaction: Transaction,
    name: str,
    pattern: str,
    totals: Callable[[], dict[str, sources.Counts]],
) -> never_heard.Traffic:
    counts = totals()[name]
    topic, only_retained, rejection = None, False, None
    for part in transaction.parts(MESSAGES)[-1:] if counts.messages else ():
        messages = transaction.some(MESSAGES, part, ["topic", "retained"]).combine_chunks()
        if len(own := rows.chosen(messages, sources.on_topic(messages, pattern))):
            topic, only_retained = own["topic"][0].as_py(), own["retained"].to_numpy().all()
    for part in transaction.parts(REJECTED)[-1:] if counts.rejected else ():
        rejected = transaction.some(REJECTED, part, ["source", "reason", "line"])
        is_own = rows.matching(rejected, "source", name) & rejected["line"].is_null().to_numpy()
        if len(own := rows.chosen(rejected, is_own)):
            rejection = own["reason"][-1].as_py()
    return never_heard.Traffic(
        counts.messages, counts.readings, counts.queued, topic, bool(only_retained), rejection
    )
