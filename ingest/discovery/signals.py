"""A single value of a stream, with all that its publisher says about it."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sunlake.ingest import numbers
from sunlake.ingest.discovery import names, units
from sunlake.ingest.discovery.home_assistant import Announcement
from sunlake.ingest.discovery.streams import NAMING, Heard, Stream
from sunlake.ingest.payloads.record import BARE
from sunlake.ingest.profiles import Profile

# Topics beside or below a value's own that describe it, as Home Assistant and Homie send them.
_UNIT_TOPICS = ("unit_of_measurement", "unit", "$unit")
_NAME_TOPICS = ("friendly_name", "$name")
_VALUE_KEYS = ("value", "val", "state", "data", "v")
_UNIT_KEYS = ("unit", "units", "unit_of_measurement", "uom", "u")
_EXPONENT_ENDINGS = ("_scale", "_sf", "_scale_factor", "_scalefactor", "scale", "sf")
_TIME_FIELDS = ("time", "timestamp", "ts", "datetime", "date_time")
_SWITCH_WORDS = ("on", "off", "true", "false")


@dataclass(eq=False)
class Signal:
    stream: Stream
    field: str
    # The channel's keys that give its number, but not its unit.
    channel: dict[str, Any]
    # The topic's levels, the sender's names, the field's path and the announced name.
    path: list[str]
    # After the channel's scale or exponent. None if it was only announced, or had no value.
    value: float | None = None
    unit: str | None = None
    device_class: str = ""
    label: str = ""
    # Why its number cannot be taken as it is.
    question: str | None = None
    aside: bool = False
    # For a sum or a product, the signals that it is made of.
    terms: Sequence["Signal"] = ()
    # The filter that brings it, or all of its terms.
    topic: str = ""

    @cached_property
    def levels(self) -> list[names.Level]:
        return [names.level(text) for text in self.path]

    @cached_property
    def meanings(self) -> frozenset[str]:
        return frozenset().union(*(level.meanings for level in self.levels))

    @property
    def identity(self) -> tuple[str, ...]:
        levels = self.levels
        if self.label == self.path[-1] and len(levels) > 1 and not levels[-2].meanings:
            # The label stands in for a field such as r17.
            levels = [*levels[:-2], levels[-1]]
        words = tuple(word for level in levels for word in level.identity)
        # A sum of phases has the path of the first, without that one's number.
        return words[:-1] if "sum" in self.channel else words

    @property
    def alone(self) -> bool:
        """Whether it has its topic to itself."""
        return self.field.lower() in (BARE, *_VALUE_KEYS) and not self.stream.records


def number(value: Any) -> float | None:
    """None for text. A switch is 0 or 1, and NaN stands for no value."""
    try:
        return numbers.number(value, "pump")
    except ValueError:
        return None


def time_field(stream: Stream) -> str | None:
    return next((name for name in stream.fields if name.lower() in _TIME_FIELDS), None)


def signals_of(
    stream: Stream, heard: Heard, announced: dict[str, Announcement], profile: Profile | None
) -> Iterator[Signal]:
    root = f"{profile.source['root']}." if profile and "root" in profile.source else ""
    arrays = tuple({f"{s.records}." for s in heard.streams(stream.topic) if s.records})
    only_announced = {} if stream.sender and heard.where(stream) else dict.fromkeys(announced)
    fields = (only_announced if not stream.records else {}) | stream.fields
    folded = {name.lower(): name for name in stream.fields}
    for name, raw in fields.items():
        if not name.startswith(root) or name.startswith(arrays) or name in stream.sender:
            continue
        # A gateway's lone register has two names.
        repeated = name.endswith(".0") and name[:-2] in fields
        if repeated or name == time_field(stream) or (raw == "" and name not in announced):
            continue
        # Beside {"value": ...}, words that mean nothing to us describe that value.
        beside = folded.keys() & {"value", "val"} and name.lower() not in _VALUE_KEYS
        if (value := number(raw)) is None or (beside and not names.level(name).meanings):
            continue
        short = name.removeprefix(root)
        signal = Signal(
            stream,
            name,
            {"field": short or "value"},
            _path(stream, short),
            value if math.isfinite(value) else None,
            topic=stream.topic,
        )
        _read_neighbours(signal, heard, folded, profile)
        if not stream.records and name in announced:
            _read_announcement(signal, announced[name])
        if str(raw).lower() in _SWITCH_WORDS:
            signal.unit = units.ON_OFF
        yield signal


def _path(stream: Stream, name: str) -> list[str]:
    first, *levels = stream.topic.split("/")
    # A name says what is measured, and so comes late. A host or a site only says where.
    named = [value for key, value in stream.sender.items() if key.lower() in NAMING]
    places = [value for key, value in stream.sender.items() if key.lower() not in NAMING]
    path = [first, *places, *levels, *named, *filter(None, name.split("."))]
    while len(path) > 1 and path[-1].lower() in _VALUE_KEYS[:-1]:
        path.pop()
    return path


def _read_neighbours(
    signal: Signal, heard: Heard, folded: dict[str, str], profile: Profile | None
) -> None:
    """Takes its unit, name and exponent from the fields and topics beside it."""
    stream, name = signal.stream, signal.field.lower()
    parent, dot, last = name.rpartition(".")
    keys = [f"{name}_unit", f"{name}unit", *(["tempunit"] if "temp" in last else [])]
    keys += [f"{parent}{dot}{key}" for key in _UNIT_KEYS if last in _VALUE_KEYS]
    stated = [
        stream.units.get(signal.field),
        *(stream.fields[folded[k]] for k in keys if k in folded),
    ]
    if profile:
        codes = profile.recognise.unit_codes if profile.recognise else {}
        stated = [codes.get(str(text), text) for text in stated]
        stated.append(profile.with_facts(signal.channel).get("unit"))
    if signal.alone:
        homes = [stream.topic, stream.topic.removesuffix("/state").removesuffix("/value")]
        stated += [heard.text(f"{home}/{key}") for home in homes for key in _UNIT_TOPICS]
        labels = (heard.text(f"{home}/{key}") for home in homes for key in _NAME_TOPICS)
        _label(signal, next(filter(None, labels), ""))
        signal.device_class = heard.text(f"{homes[1]}/device_class")
        if any(homes[1] + end in heard.topics for end in (*_EXPONENT_ENDINGS, "_SF")):
            signal.question = "Its scale comes on another topic. Which scale does it have?"
    signal.unit = next(filter(None, map(units.stated, stated)), None)
    for key in (folded[name + end] for end in _EXPONENT_ENDINGS if name + end in folded):
        exponent = number(stream.fields[key])
        if exponent is None or exponent not in range(-10, 4):
            signal.question = f"How does {numbers.shown(key)} scale it?"
        elif signal.value is not None:
            signal.channel["exponent_field"] = key
            signal.value *= 10**exponent


def _read_announcement(signal: Signal, announcement: Announcement) -> None:
    signal.unit = announcement.unit or signal.unit
    signal.device_class, signal.aside = announcement.device_class, announcement.aside
    if announcement.device:
        signal.path.insert(min(len(signal.path) - 1, 1), announcement.device)
    _label(signal, announcement.name)
    if announcement.reading.computes:
        signal.question = "Its template computes something. Which scale or offset does it need?"
    elif announcement.reading.scale != 1:
        signal.channel["scale"] = announcement.reading.scale
        signal.value = signal.value and signal.value * announcement.reading.scale


def _label(signal: Signal, label: str) -> None:
    signal.label = label
    # A label that only spells out the field adds nothing.
    if label and re.sub(r"[\W_]", "", label.lower()) != re.sub(
        r"[\W_]", "", signal.path[-1].lower()
    ):
        signal.path.append(label)
