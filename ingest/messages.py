"""From received messages to rows for the lake."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from sunlake.ingest import numbers, own_topics, payloads, stamps, terms, topics
from sunlake.ingest.feed import Feed, Tap, fold
from sunlake.ingest.payloads.record import BARE, Record
from sunlake.ingest.payloads.sparkplug import NAMESPACE
from sunlake.ingest.settings import Source
from sunlake.ingest.spool import Message
from sunlake.ingest.stamps import DAY_US, SECOND_US, Stamp
from sunlake.lake import rows
from sunlake.lake.schema import Table
from sunlake.lake.tables import MESSAGES, READINGS, REJECTED
from sunlake.timeline import local

VIA = "mqtt"
UNMATCHED = "_unmatched"
BUG = "a bug in sunlake"
_YEAR_2000_US = 946_684_800 * SECOND_US
# Clocks that are set still drift; a stamp further ahead than this is in the future.
_DRIFT_US = 300 * SECOND_US
# Zones differ from UTC by whole quarter hours. A clock that is set is right to within two minutes.
_ZONE_STEP_S, _WIDEST_ZONE_S, _JUST_SENT_S = 900, 14 * 3600, 120
_UNIT = re.compile(r"[^\W\d]{1,12}|(°|deg ?)[CF]|%|[^\W\d]{1,4}\^?[23]?/[^\W\d]{1,4}\^?[23]?")

# A channel, microseconds, a value, and whose clock gave the time.
Reading = tuple[Tap, int, float, str]


class Decoder:
    """Decodes each message for every source whose topic matches."""

    def __init__(self, feeds: Sequence[Feed]) -> None:
        self._by_filter: dict[str, list[tuple[int, Feed]]] = defaultdict(list)
        for place, feed in enumerate(feeds):
            self._by_filter[feed.source.topic or ""].append((place, feed))
        self._wildcards = [
            pattern for pattern in self._by_filter if "+" in pattern or "#" in pattern
        ]
        self._taps = [(feed, tap) for feed in feeds for tap in feed.taps]
        self._numbers = {tap: number for number, (_, tap) in enumerate(self._taps)}
        # What it needs to know of earlier messages, in a form that JSON can hold: Sparkplug's
        # aliases, the latest terms of sums and products, and the devices' own offsets from UTC.
        self.notes: dict[str, dict[str, Any]] = {"births": {}, "terms": {}, "offsets": {}}
        self.routes = lru_cache(maxsize=50_000)(self._routes)

    def _routes(self, topic: str) -> list[tuple[Feed, str]]:
        """The sources for a topic, each with what its wildcards matched."""
        if own_topics.is_own(topic):
            return []
        matches = [
            (place, feed, wild)
            for pattern in {topic, *self._wildcards} & self._by_filter.keys()
            if (wild := topics.match(pattern, topic)) is not None
            for place, feed in self._by_filter[pattern]
        ]
        return [(feed, wild) for _, feed, wild in sorted(matches, key=lambda match: match[0])]

    def decode(self, messages: Sequence[Message]) -> dict[Table, pa.Table]:
        by_table: dict[Table, list[tuple[Any, ...]]] = {MESSAGES: [], REJECTED: []}
        readings: list[Reading] = []
        for message in messages:
            routes = self.routes(message.topic)
            if not routes and own_topics.is_own(message.topic):
                continue
            for site in {feed.site for feed, _ in routes} or [UNMATCHED]:
                by_table[MESSAGES].append((site, *message))
            for feed, wild in routes:
                try:
                    problems = _read(self, feed, wild, message, readings)
                except Exception as error:  # or this message would block all behind it for good
                    problems = [f"{BUG}: {error!a}"[:300]]
                if problems:
                    reason = "; ".join(list(dict.fromkeys(problems))[:5])
                    at, topic, payload = message[:3]
                    by_table[REJECTED].append(
                        (feed.site, feed.name, at, topic, None, reason, payload, VIA)
                    )
        tables = {table: rows.from_tuples(table, tuples) for table, tuples in by_table.items()}
        return {READINGS: self._table(readings), **tables}

    def _table(self, readings: Sequence[Reading]) -> pa.Table:
        if not readings:
            return rows.concat(READINGS, [])
        taps, times, values, clocks = zip(*readings, strict=True)
        numbers = np.fromiter(map(self._numbers.__getitem__, taps), np.intp, len(taps))
        used, places = np.unique(numbers, return_inverse=True)
        names = [(f.site, f.name, t.asset, t.quantity) for f, t in (self._taps[n] for n in used)]
        labels = zip(("site", "source", "asset", "quantity"), zip(*names, strict=True), strict=True)
        columns = {column: rows.labels(label, places) for column, label in labels}
        columns |= {"time": np.array(times), "value": np.array(values), "clock": list(clocks)}
        return rows.build(READINGS, columns | {"via": VIA}, len(readings))


def _read(
    decoder: Decoder, feed: Feed, wild: str, message: Message, readings: list[Reading]
) -> list[str]:
    """Adds the message's readings, and returns what was wrong with it."""
    source = feed.source
    try:
        records = payloads.decode(
            message.topic, message.payload, decoder.notes["births"], source.format, source.records
        )
    except ValueError as error:
        return [str(error)] if _is_for(feed, wild, message.topic) else []
    problems = []
    heard = False
    for record in records:
        fields = _named(source, wild, message.topic, record)
        taps = [tap for tap in feed.taps if not fields.keys().isdisjoint(tap.fields)]
        heard = heard or bool(taps)
        if feed.selects:
            taps = [tap for tap in taps if _selected(tap, fields)]
        if not taps:
            continue
        try:
            time_us, clock = _time(feed, record, fields, message, decoder.notes["offsets"])
        except ValueError as error:
            problems.append(str(error))
            continue
        # A retained value is of unknown age. Only of a source that reports on change is it current.
        if message.retained and clock != "device" and not source.on_change:
            continue
        if (message.queued or message.retained) and clock != "device":
            clock = "queued"
        for tap in taps:
            if not tap.start_us <= time_us < tap.end_us:
                continue
            given, queued = fields, clock == "queued"
            try:
                if tap.channel.terms or tap.channel.negative_if:
                    whole = terms.joined(decoder.notes["terms"], feed, tap, fields, time_us, queued)
                    if whole is None:
                        continue
                    given, queued = fields | whole[0], whole[1]
                value = _value(tap, given)
            except ValueError as error:
                problems.append(f"{tap.channel.label}: {error}")
                value = math.nan
            if math.isfinite(value):
                readings.append((tap, time_us, value, "queued" if queued else clock))
            elif source.on_change:
                # A reading without a value ends the hold of the one before it.
                readings.append((tap, time_us, math.nan, "queued" if queued else clock))
    # Under a wildcard, topics that no channel asks for are normal.
    if records and not (heard or wild or source.partial or message.topic.startswith(NAMESPACE)):
        wanted = ", ".join(list(dict.fromkeys(tap.channel.label for tap in feed.taps))[:5])
        problems.append(f"the payload has none of the source's fields ({wanted})")
    return problems


def _value(tap: Tap, fields: dict[str, Any]) -> float:
    if tap.line and type(raw := fields[tap.channel.fields[0]]) is float:
        return raw * tap.line[0] + tap.line[1]
    channel, cold = tap.channel, math.nan
    if channel.cold_junction:
        if channel.cold_junction not in fields:
            raise ValueError(f'its cold junction "{channel.cold_junction}" is missing')
        cold = numbers.number(fields[channel.cold_junction], tap.quantity)
    unit = fields.get(channel.unit_field) if channel.unit_field else None
    # pint evaluates what it is given, so a sender must not be able to hand it a formula.
    if unit is not None and not (isinstance(unit, str) and _UNIT.fullmatch(unit)):
        raise ValueError(f"{numbers.shown(unit)} is not a unit")
    found: dict[str, Any] = {}
    for name in channel.fields:
        found |= terms.own_numbers(tap, name, fields)
    raw = channel.raw(found.__getitem__, lambda name, states: numbers.is_among(found[name], states))
    return channel.stored(tap.quantity, float(raw), cold, unit)


def _is_for(feed: Feed, wild: str, topic: str) -> bool:
    """False for a topic that is plainly none of those which a source's channels name."""
    fields = [name for tap in feed.taps for name in tap.fields]
    by_topic = all("/" in field for field in fields) and not topic.startswith(NAMESPACE)
    return not (wild and by_topic) or any(field.startswith(wild) for field in fields)


def _named(source: Source, wild: str, topic: str, record: Record) -> dict[str, Any]:
    """A record's values under every name that a channel may call them."""
    fields = record.fields
    if BARE in fields:
        names = [wild] if wild else [topic, topic.rpartition("/")[2], "value"]
        # Where messages have a time, a bare number is a scrap of one and not a reading.
        if not wild and len(source.channels) == 1 and not source.time.field:
            (channel,) = source.channels.values()
            names += [era.field for _, era in channel.eras if era.field]
        return dict.fromkeys(names, fields[BARE])
    if root := source.root and f"{source.root}.":
        fields = fields | {k.removeprefix(root): v for k, v in fields.items() if k.startswith(root)}
    if not wild:
        return fields
    lone = {wild: fields["value"]} if "value" in fields else {}
    return fields | lone | {f"{wild}{mark}{k}": v for mark in "/." for k, v in fields.items()}


def _selected(tap: Tap, fields: dict[str, Any]) -> bool:
    return not tap.channel.where or all(
        name in fields and fold(str(fields[name])[:200]) == fold(wanted)
        for name, wanted in tap.channel.where.items()
    )


def _time(
    feed: Feed, record: Record, fields: dict[str, Any], message: Message, offsets: dict[str, int]
) -> tuple[int, str]:
    """A record's time, and whose clock it comes from."""
    time, arrived = feed.source.time, message.received_us
    if len(time.field) == 1 and time.field[0] in fields:
        value = fields[time.field[0]]
    elif not (absent := [name for name in time.field if name not in fields]) and time.field:
        value = " ".join(str(fields[name]) for name in time.field)
    elif record.stamp is not None:
        value = record.stamp
    elif absent and time.required and BARE not in record.fields:
        raise ValueError(f'the time field "{absent[0]}" is missing')
    else:
        return _checked(arrived + round(record.relative_s * SECOND_US), "arrival", arrived)
    try:
        stamp = stamps.parse(value, time, time.order, feed.zone)
        if time.zone_by_arrival and not time.zone and stamp.offset_s is None:
            stamp = stamp._replace(offset_s=_offset_s(feed, stamp, message, offsets))
        moment = _utc(stamp, feed.zone, arrived)
    except stamps.OpenOrder:
        both = (
            _utc(stamps.parse(value, time, o, feed.zone), feed.zone, arrived)
            for o in ("dmy", "mdy")
        )
        near = [moment for moment in both if abs(moment - arrived) < DAY_US]
        if not near:
            raise
        moment = near[0]
    return _checked(moment, "device", arrived)


def _offset_s(feed: Feed, stamp: Stamp, message: Message, offsets: dict[str, int]) -> int | None:
    """The offset from UTC under which a device has just sent its stamp. None for the site's zone.

    A message that has waited shows nothing, and takes the offset of the device's last live one.
    """
    device, arrived = f"{feed.site}.{feed.name}", message.received_us
    ahead_s = (stamp.wall_us - arrived) / SECOND_US
    offset_s = round(ahead_s / _ZONE_STEP_S) * _ZONE_STEP_S
    just_sent = abs(ahead_s - offset_s) <= _JUST_SENT_S and abs(offset_s) <= _WIDEST_ZONE_S
    if just_sent and not (message.retained or message.queued):
        offsets[device] = offset_s
        if local(arrived / SECOND_US, feed.zone).utcoffset() == timedelta(seconds=offset_s):
            del offsets[device]
    return offsets.get(device)


def _checked(moment: int, clock: str, arrived: int) -> tuple[int, str]:
    return (moment, clock) if _YEAR_2000_US <= moment <= arrived + _DRIFT_US else (arrived, "unset")


def _utc(stamp: Stamp, zone: str, arrived: int) -> int:
    if stamp.offset_s is not None:
        return stamp.wall_us - stamp.offset_s * SECOND_US
    if not 0 <= stamp.wall_us <= arrived + 2 * DAY_US:
        # The clock is unset in any zone, and zones cannot be looked up for every year.
        return stamp.wall_us
    first, second = stamps.offsets(stamp.wall_us // (900 * SECOND_US), zone)
    if first < second:
        raise ValueError(stamps.skipped(zone))
    # In the hour that repeats, the later reading holds unless it has not happened yet.
    later = stamp.wall_us - second * SECOND_US
    return later if later <= arrived + _DRIFT_US else stamp.wall_us - first * SECOND_US
