"""Lists a site's sources, and counts what each has sent on the days that have ended."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np
import pyarrow as pa

from sunlake.config.site import Site
from sunlake.ingest import listening, topics
from sunlake.lake import rows
from sunlake.lake.schema import Table
from sunlake.lake.source_tables import SOURCE_DAYS, SOURCE_SETTINGS, first_uncounted_day
from sunlake.lake.tables import MESSAGES, READINGS, REJECTED
from sunlake.lake.transaction import Transaction
from sunlake.models.almanac import DAY_S

_DAY_US = DAY_S * 1_000_000
# A day's last messages are filed within this time after midnight.
_FILED_WITHIN_S = 3600
_ALL_DAYS = 1_000_000


@dataclass
class Counts:
    """The columns of `source_days`, in their order."""

    messages: int = 0
    rejected: int = 0
    readings: int = 0
    queued: int = 0
    last_message_at: int | None = None
    last_reading_at: int | None = None


def live_since_us(transaction: Transaction) -> dict[str, int]:
    """For each source with a topic, the time of the first run that knew of that."""
    known = transaction.read(SOURCE_SETTINGS)
    times = known["live_since"].cast(pa.int64()).to_pylist()
    by_name = zip(known["source"].to_pylist(), times, strict=True)
    return {name: at for name, at in by_name if at is not None}


def update(transaction: Transaction, site: Site, now: float) -> None:
    live = any(source.topic for source in site.sources.values())
    listened = listening.load(transaction.store, transaction.site) if live else {}
    since_us = {name: heard.began * 1_000_000 for name, heard in listened.items()}
    before = transaction.read(SOURCE_SETTINGS).select(["source", "topic"]).to_pylist()
    live_since, listed = live_since_us(transaction), []
    for name, source in site.sources.items():
        times = since_us.get(name), live_since.get(name, int(now) * 1_000_000)
        listed.append(
            (transaction.site, name, source.topic, *(times if source.topic else [None] * 2))
        )
    transaction.replace_all(SOURCE_SETTINGS, listed)
    # Messages belong to a source by its topic, so under other topics all are counted again.
    unchanged = {row["source"]: row["topic"] for row in before} == _topics(site)
    is_there = bool(transaction.parts(SOURCE_DAYS))
    first = first_uncounted_day(transaction.base) if unchanged and is_there else 0
    # A run may be told that it is any time, but messages come by the real clock.
    today = int((time.time() - _FILED_WITHIN_S) // DAY_S)
    counts = _count(transaction, site, range(first, today))
    parts = transaction.parts(SOURCE_DAYS)
    if counts or (parts and first <= parts[-1].last):
        old = transaction.read(SOURCE_DAYS)
        fresh = [(transaction.site, *key, *astuple(count)) for key, count in counts.items()]
        kept = rows.chosen(old, rows.days(SOURCE_DAYS, old) < first)
        pieces = [kept, rows.from_tuples(SOURCE_DAYS, fresh)]
        new = rows.sort(rows.concat(SOURCE_DAYS, pieces), SOURCE_DAYS.key)[0]
        # Even if the counts are the same, since the file's version shows what they cover.
        transaction.replace(SOURCE_DAYS, parts, new)


def totals(transaction: Transaction, site: Site) -> dict[str, Counts]:
    """Each source's counts over all days, without the times. `update` must have come first."""
    parts = transaction.parts(SOURCE_DAYS)
    recent = _count(transaction, site, range(parts[-1].last + 1 if parts else 0, _ALL_DAYS))
    by_day = transaction.read(SOURCE_DAYS).to_pylist()
    by_day += [{"source": source, **vars(count)} for (source, _), count in recent.items()]
    summed: dict[str, Counts] = defaultdict(Counts)
    for row in by_day:
        total = summed[row["source"]]
        total.messages += row["messages"]
        total.rejected += row["rejected"]
        total.readings += row["readings"]
        total.queued += row["queued"]
    return summed


def _topics(site: Site) -> dict[str, str | None]:
    return {name: source.topic for name, source in site.sources.items()}


def labels(content: pa.Table, column: str) -> list[str]:
    return list(content[column].chunk(0).dictionary.to_pylist())


def on_topic(messages: pa.Table, pattern: str) -> rows.Mask:
    """For messages that are in one piece."""
    fits = [topics.match(pattern, topic) is not None for topic in labels(messages, "topic")]
    return np.asarray(np.array(fits)[messages["topic"].chunk(0).indices.to_numpy()])


def _count(transaction: Transaction, site: Site, days: range) -> dict[tuple[str, int], Counts]:
    counts: dict[tuple[str, int], Counts] = defaultdict(Counts)

    def files(table: Table, *columns: str) -> Iterator[tuple[pa.Table, rows.Integers]]:
        """Each with its rows' times. No two files share a day."""
        for part in transaction.parts(table):
            if days and part.last >= days.start and part.first < days.stop:
                time_column = str(table.dated_by)
                content = transaction.some(table, part, [time_column, *columns]).combine_chunks()
                yield content, rows.integers(content, time_column)

    def by_day(source: str, times: rows.Integers) -> Iterator[tuple[Counts, int, int]]:
        """The day's counts, how many of the times lie in it, and the last of those."""
        day = times // _DAY_US
        first = int(day.min()) if len(day) else 0
        number = np.bincount(day - first)
        last = np.zeros(len(number), np.int64)
        np.maximum.at(last, day - first, times)
        for place in np.flatnonzero(number).tolist():
            if first + place in days:
                yield counts[source, first + place], int(number[place]), int(last[place])

    for content, times in files(READINGS, "source", "value", "clock"):
        has_value = content["value"].is_valid().to_numpy()
        queued = rows.matching(content, "clock", "queued")
        for source in labels(content, "source"):
            own = has_value & rows.matching(content, "source", source)
            for count, number, last in by_day(source, times[own]):
                count.readings, count.last_reading_at = number, last
            for count, number, _ in by_day(source, times[own & queued]):
                count.queued = number
    for content, times in files(MESSAGES, "topic"):
        for source, pattern in _topics(site).items():
            own_times = times[on_topic(content, pattern)] if pattern else times[:0]
            for count, number, last in by_day(source, own_times):
                count.messages, count.last_message_at = number, last
    for content, times in files(REJECTED, "source", "line"):
        is_message = content["line"].is_null().to_numpy()
        for source in labels(content, "source"):
            own = is_message & rows.matching(content, "source", source)
            for count, number, _ in by_day(source, times[own]):
                count.rejected = number
    return counts
