"""From received messages to rows for the lake."""

import math
from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from sunlake.ingest import numbers, payloads, stamps, topics
from sunlake.ingest.feed import Feed, Tap, fold
from sunlake.ingest.payloads import BARE, Record
from sunlake.ingest.spool import Message
from sunlake.ingest.stamps import DAY_US, SECOND_US, Stamp
from sunlake.lake import rows
from sunlake.lake.tables import MESSAGES, READINGS, REJECTED, Table

VIA = "mqtt"
UNMATCHED = "_unmatched"
_YEAR_2000_US = 946_684_800 * SECOND_US
# Clocks that are set still drift; a stamp further ahead than this is in the future.
_DRIFT_US = 300 * SECOND_US
_ABSENT = object()


class Decoder:
    """Decodes each message for every source whose topic matches."""

    def __init__(self, feeds: Sequence[Feed]) -> None:
        self._feeds = feeds

    def _routes(self, topic: str) -> list[tuple[Feed, str]]:
        found = ((feed, topics.match(feed.source.topic or "", topic)) for feed in self._feeds)
        return [(feed, wild) for feed, wild in found if wild is not None]

    def decode(self, messages: Sequence[Message]) -> dict[Table, pa.Table]:
        found: dict[Table, list[tuple[Any, ...]]] = {READINGS: [], MESSAGES: [], REJECTED: []}
        routes = {topic: self._routes(topic) for topic in {message.topic for message in messages}}
        for message in messages:
            for site in {feed.site for feed, _ in routes[message.topic]} or [UNMATCHED]:
                found[MESSAGES].append((site, *message))
            for feed, wild in routes[message.topic]:
                if problems := _read(feed, wild, message, found[READINGS]):
                    reason = "; ".join(list(dict.fromkeys(problems))[:5])
                    at, topic, payload = message[:3]
                    found[REJECTED].append(
                        (feed.site, feed.name, at, topic, None, reason, payload, VIA)
                    )
        return {table: rows.from_tuples(table, each) for table, each in found.items()}


def _read(feed: Feed, wild: str, message: Message, readings: list[tuple[Any, ...]]) -> list[str]:
    """Adds the message's readings, and returns what was wrong with it."""
    try:
        records = payloads.decode(message.payload)
    except ValueError as error:
        return [str(error)] if _is_for(feed, wild) else []
    problems = []
    for record in records:
        fields = _named(feed, wild, message.topic, record)
        present = [tap for tap in feed.taps if tap.channel.field in fields]
        if not present:
            # Under a wildcard, topics that no channel asks for are normal.
            if not wild:
                wanted = ", ".join(list(dict.fromkeys(t.channel.field for t in feed.taps))[:5])
                problems.append(f"the payload has none of the source's fields ({wanted})")
            continue
        if not (taps := [tap for tap in present if _selected(tap, fields)]):
            continue
        try:
            time_us, clock = _time(feed, record, message)
        except ValueError as error:
            problems.append(str(error))
            continue
        if message.retained and clock != "device":
            continue
        if message.queued and clock != "device":
            clock = "queued"
        for tap in taps:
            if not tap.start_us <= time_us < tap.end_us:
                continue
            try:
                value = tap.stored(numbers.number(fields[tap.channel.field], tap.quantity))
            except ValueError as error:
                problems.append(f"{tap.channel.field}: {error}")
                continue
            if math.isfinite(value):
                readings.append(
                    (feed.site, tap.asset, tap.quantity, time_us, value, feed.name, clock, VIA)
                )
    return problems


def _is_for(feed: Feed, wild: str) -> bool:
    """False for a topic that is plainly none of those which a source's channels name."""
    fields = [tap.channel.field for tap in feed.taps]
    by_topic = all("/" in field for field in fields)
    return not (wild and by_topic) or any(field.startswith(wild) for field in fields)


def _named(feed: Feed, wild: str, topic: str, record: Record) -> dict[str, Any]:
    """A record's values under every name that a channel may call them."""
    if BARE in record.fields:
        names = [wild] if wild else [topic, topic.rpartition("/")[2], "value"]
        if not wild and len(feed.source.channels) == 1:
            names = [tap.channel.field for tap in feed.taps]
        return dict.fromkeys(names, record.fields[BARE])
    if wild:
        return record.fields | {f"{wild}/{name}": value for name, value in record.fields.items()}
    return record.fields


def _selected(tap: Tap, fields: dict[str, Any]) -> bool:
    return not tap.channel.where or all(
        name in fields and fold(str(fields[name])[:200]) == fold(wanted)
        for name, wanted in tap.channel.where.items()
    )


def _time(feed: Feed, record: Record, message: Message) -> tuple[int, str]:
    """A record's time, and whose clock it comes from."""
    time, arrived = feed.source.time, message.received_us
    if not time.field or BARE in record.fields:
        return arrived, "arrival"
    parts = [record.fields.get(name, _ABSENT) for name in time.field]
    if _ABSENT in parts:
        raise ValueError(f'the time field "{time.field[parts.index(_ABSENT)]}" is missing')
    value = parts[0] if len(parts) == 1 else " ".join(map(str, parts))
    try:
        moment = _utc(stamps.parse(value, time, time.order), feed.zone, arrived)
    except stamps.OpenOrder:
        both = (_utc(stamps.parse(value, time, o), feed.zone, arrived) for o in ("dmy", "mdy"))
        near = [moment for moment in both if abs(moment - arrived) < DAY_US]
        if not near:
            raise
        moment = near[0]
    if not _YEAR_2000_US <= moment <= arrived + _DRIFT_US:
        return arrived, "unset"
    return moment, "device"


def _utc(stamp: Stamp, zone: str, arrived: int) -> int:
    if stamp.offset_s is not None:
        return stamp.wall_us - stamp.offset_s * SECOND_US
    first, second = stamps.offsets(stamp.wall_us // (900 * SECOND_US), zone)
    if first < second:
        raise ValueError(stamps.skipped(zone))
    # In the hour that repeats, the later reading holds unless it has not happened yet.
    later = stamp.wall_us - second * SECOND_US
    return later if later <= arrived + _DRIFT_US else stamp.wall_us - first * SECOND_US
