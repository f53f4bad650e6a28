"""What was heard, sorted by topic and by the sensors that share one."""

import contextlib
import time
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from sunlake.ingest import payloads
from sunlake.ingest.payloads import documents
from sunlake.ingest.payloads.record import BARE, Record
from sunlake.ingest.payloads.sparkplug import NAMESPACE, Births

_MOST_TOPICS, _MOST_FIELDS, _MOST_SENDERS = 20_000, 2000, 200
_MOST_NEW_IDS = 8
# Fields that say which sensor a record is from.
NAMING = {"name", "number", "key", "label", "sensor", "entity_id", "measurement", "type"}
_IDENTIFYING = NAMING | {
    *("id", "model", "device", "device_id", "deviceid", "serial", "sn", "sensor_id", "server_id"),
    *("site", "location", "room", "host", "node", "inverter", "meter", "source", "channel"),
}


@dataclass(eq=False)
class Stream:
    """The records of one sender on one topic."""

    topic: str
    # The path of the array that holds them, if any.
    records: str | None = None
    sender: dict[str, str] = field(default_factory=dict)
    # Each field's latest value. Null stands only where there has been no other.
    fields: dict[str, Any] = field(default_factory=dict)
    units: dict[str, Any] = field(default_factory=dict)
    # When the latest record came, in seconds since 1970.
    arrived: float = 0.0
    # Whether some records lacked fields that others had.
    partial: bool = False
    # Whether one message held several of its records.
    batched: bool = False
    count: int = 0

    @property
    def publisher(self) -> str:
        """The topic's first level, which one program or gateway usually has to itself."""
        return self.topic.lstrip("/").partition("/")[0]

    @property
    def id_in_doubt(self) -> bool:
        """Whether its `id` may be the message's own. A sensor's comes again."""
        named = self.records or "model" in self.sender
        return "id" in self.sender and self.count == 1 and not named

    def add(self, record: Record) -> None:
        values = {
            k: v for k, v in _without_aliases(record.fields) if not isinstance(v, dict | list)
        }
        self.partial |= bool(self.fields) and values.keys() != self.fields.keys()
        for name, value in values.items():
            if name in self.fields and value in (None, ""):
                continue
            if name in self.fields or len(self.fields) < _MOST_FIELDS:
                self.fields[name] = value
        self.units = record.units or {}
        self.arrived = time.time()
        self.count += 1


class Heard:
    def __init__(self) -> None:
        self.topics: dict[str, dict[tuple[Any, ...], Stream]] = {}
        self._births: Births = {}
        self._sorted: list[str] = []
        # The topics on which `id` numbers the messages, and not the sensors.
        self._counting: set[str] = set()

    def note(self, topic: str, payload: bytes) -> None:
        key = _subscription(topic)
        if key not in self.topics and len(self.topics) >= _MOST_TOPICS:
            return
        streams = self.topics.setdefault(key, {})
        # Home Assistant's settings replace the earlier ones, and an empty payload removes them.
        if topic.endswith("/config"):
            streams.clear()
        if len(streams) >= _MOST_NEW_IDS and all(s.id_in_doubt for s in streams.values()):
            self._counting.add(key)
            streams.clear()
        met = set()
        with contextlib.suppress(ValueError):
            for path, record in _records(payloads.decode(topic, payload, self._births)):
                sender = _sender(record.fields)
                if key in self._counting:
                    sender.pop("id", None)
                which = (path, *sender.items())
                if which in streams or len(streams) < _MOST_SENDERS:
                    stream = streams.setdefault(which, Stream(key, path, sender))
                    stream.add(record)
                    stream.batched |= which in met
                    met.add(which)

    def streams(self, topic: str) -> list[Stream]:
        return list(self.topics.get(topic, {}).values())

    def fields(self, topic: str) -> dict[str, Any]:
        """Those of whole messages, from whichever sender."""
        whole = (stream for stream in self.streams(topic) if not stream.records)
        return {name: value for stream in whole for name, value in stream.fields.items()}

    def text(self, topic: str) -> str:
        """A topic's bare value."""
        return str(self.fields(topic).get(BARE) or "")

    def under(self, topic: str) -> list[str]:
        """The topic itself, if it was heard, and all below it."""
        if len(self._sorted) != len(self.topics):
            self._sorted = sorted(self.topics)
        # "0" is the character after "/".
        first, last = (bisect_left(self._sorted, topic + mark) for mark in "/0")
        return [topic] * (topic in self.topics) + self._sorted[first:last]

    def where(self, stream: Stream) -> dict[str, str]:
        """What selects a stream among those of its topic. It is empty if there is no need."""
        if stream.records:
            return stream.sender
        if {"model", "id"} <= stream.sender.keys():
            # A radio receiver passes on all that it hears, the neighbours' sensors too.
            return {key: stream.sender[key] for key in ("model", "id")}
        others = [other for other in self.streams(stream.topic) if not other.records]
        return {
            key: value
            for key, value in stream.sender.items()
            if any(other.sender.get(key) != value for other in others)
        }


def _subscription(topic: str) -> str:
    """A Sparkplug source needs its births as well as its data."""
    levels = topic.split("/")
    if topic.startswith(NAMESPACE) and len(levels) > 3:
        levels[2] = "+"
    return "/".join(levels)


def _sender(fields: dict[str, Any]) -> dict[str, str]:
    """A whole number is more often a reading or a count, unless it is called a name or an id."""
    numbered = {"serial", "sn", "number", "server_id", "device_id", "deviceid", "sensor_id", "id"}
    return {
        name: str(value)
        for name, value in fields.items()
        if name.lower() in _IDENTIFYING
        and (type(value) is str or (type(value) is int and name.lower() in {*numbered, "channel"}))
        and 0 < len(str(value)) <= 100
    }


def _records(records: list[Record]) -> Iterator[tuple[str | None, Record]]:
    """Each record, and the items of its arrays where they have names: their places may change."""
    for record in records:
        yield None, record
        for path, items in record.fields.items():
            named = isinstance(items, list) and all(
                isinstance(item, dict) and NAMING & {key.lower() for key in _sender(item)}
                for item in items
            )
            if named and not any(step.isdecimal() for step in path.split(".")):
                yield from ((path, Record(documents.flatten(item))) for item in items)


def _without_aliases(fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """The line protocol and SenML give each value a long and a short name. The short one stays."""
    aliases = {f"{fields['measurement']}.{name}" for name in fields if "measurement" in fields}
    for name, base in fields.items():
        if name.endswith(" of") and fields.get(name[:-3]) is not None:
            aliases |= {name, f"{base}{name[:-3]}"}
    return ((name, value) for name, value in fields.items() if name not in aliases)
