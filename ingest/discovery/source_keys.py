"""The keys of a source whose channels were guessed: its topic, its time, and how it reports."""

from datetime import UTC, datetime
from typing import Any

from sunlake.ingest import keepalive, stamps
from sunlake.ingest.discovery import units
from sunlake.ingest.discovery.recognition import Recognised
from sunlake.ingest.discovery.signals import Signal, time_field
from sunlake.ingest.discovery.streams import Stream
from sunlake.ingest.settings import Time
from sunlake.zones import time_zone

# A clock that is further than this from the arrival is wrong, or in another zone.
_AGREES_S = 600


def keys_for(
    signal: Signal, where: dict[str, str], device: Recognised | None, zone: str | None
) -> dict[str, Any]:
    stream, given = signal.stream, device.profile.source if device else {}
    keys: dict[str, Any] = {"profile": device.name} if device else {}
    keys["topic"] = signal.topic
    if stream.records and stream.records != given.get("records"):
        keys["records"] = stream.records
    if where and not stream.records:
        keys["where"] = where
    more: dict[str, Any] = {}
    if where or stream.partial:
        more["partial"] = True
    # A switch with a topic of its own is reported when it switches.
    if signal.alone and signal.unit == units.ON_OFF:
        more["on_change"] = True
    if keepalive.topic_for(stream.topic) and signal.field == "value":
        more["keepalive"] = "victron"
    if not device and (field := _trusted_time(stream, zone)):
        more["time"] = {"field": field} | ({"required": False} if more.get("partial") else {})
    return keys | {key: value for key, value in more.items() if key not in given}


def _trusted_time(stream: Stream, zone: str | None) -> str | None:
    """The time field, if it is right or needed. Otherwise the arrival is the better time."""
    field = time_field(stream)
    if field is None or stream.batched:
        return field
    ahead_s = clock_ahead_s(stream, field, Time(), zone)
    return field if ahead_s is not None and abs(ahead_s) <= _AGREES_S else None


def clock_ahead_s(
    stream: Stream, field: str, time: Time, zone: str | None, local_only: bool = False
) -> float | None:
    """How far the latest stamp lies after its arrival. One without an offset is in `zone`."""
    try:
        stamp = stamps.parse(stream.fields[field], time, time.order)
    except ValueError:
        return None
    offset_s: float | None = stamp.offset_s
    if offset_s is not None and local_only:
        return None
    if offset_s is None and zone:
        offset = datetime.fromtimestamp(stream.arrived, UTC).astimezone(time_zone(zone)).utcoffset()
        offset_s = offset.total_seconds() if offset else 0
    return None if offset_s is None else stamp.wall_us / 1e6 - offset_s - stream.arrived
