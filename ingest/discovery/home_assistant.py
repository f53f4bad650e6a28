"""What sensors say of themselves when they are announced to Home Assistant."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sunlake.ingest.discovery import templates, units
from sunlake.ingest.discovery.streams import Heard

_READINGS = ("sensor", "binary_sensor", "switch")
_CONFIG = re.compile(
    r"(?:[^/]+/)+?(sensor|binary_sensor|switch|number|device)/(?:[^/]+/)?[^/]+/config"
)
_SHORT = {
    "state_topic": "stat_t",
    "value_template": "val_tpl",
    "unit_of_measurement": "unit_of_meas",
    "device_class": "dev_cla",
    "entity_category": "ent_cat",
    "platform": "p",
    "device.name": "dev.name",
}


@dataclass(frozen=True)
class Announcement:
    name: str
    device: str
    unit: str | None
    device_class: str
    reading: templates.Reading
    # Whether it is marked as a diagnostic or a setting.
    aside: bool


# By state topic and field.
Announcements = dict[str, dict[str, Announcement]]


def is_config(topic: str) -> bool:
    return topic.endswith("/config") and bool(_CONFIG.fullmatch(topic))


def announcements(heard: Heard) -> Announcements:
    found: Announcements = {}
    for topic in sorted(filter(is_config, heard.topics)):
        for entity in _entities(topic, heard.fields(topic)):
            state = re.sub("^~|~$", lambda _: _text(entity, "~"), _text(entity, "state_topic"))  # noqa: B023
            reading = templates.read(_text(entity, "value_template"))
            if not state or not state.isprintable() or re.search("[+#]|^\\$", state) or not reading:
                continue
            category, platform = _text(entity, "entity_category"), _text(entity, "platform")
            announcement = Announcement(
                _text(entity, "name"),
                _text(entity, "device.name"),
                units.stated(_text(entity, "unit_of_measurement")),
                _text(entity, "device_class"),
                reading,
                category in ("diagnostic", "config") or platform not in _READINGS,
            )
            fields = found.setdefault(state, {})
            # One field may serve several entities, such as a power and its positive part.
            earlier = fields.get(".".join(reading.path))
            if earlier is None or (earlier.reading.computes and not reading.computes):
                fields[".".join(reading.path)] = announcement
    return found


def _text(entity: dict[str, Any], key: str) -> str:
    value = entity.get(key, entity.get(_SHORT.get(key, key)))
    return value[:300] if isinstance(value, str) else ""


def _entities(topic: str, config: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The one that a message describes, or each of a device's components."""
    parts: dict[str, dict[str, Any]] = {}
    for name, value in config.items():
        if match := re.fullmatch(r"(?:cmps|components)\.([^.]+)\.(.+)", name):
            parts.setdefault(match[1], {})[match[2]] = value
    platform = _CONFIG.sub(r"\1", topic)
    yield from ({"p": platform} | config | part for part in parts.values() or [{}])
