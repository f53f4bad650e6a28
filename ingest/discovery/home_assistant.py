"""Sensors that announce themselves to Home Assistant. Their templates are matched, never run."""

import re
from collections.abc import Iterator
from typing import Any

from sunlake.ingest.discovery import Heard, Proposal
from sunlake.ingest.discovery.guessing import quantity_of
from sunlake.ingest.numbers import shown

_CONFIG = re.compile(r"[^/]+/(sensor|device)/(?:[^/]+/)?[^/]+/config")
_STEP = r"""\.(\w+)|\[(\d+)\]|\['([^'\]]+)'\]|\["([^"\]]+)"\]"""
# Only filters that leave the number as it is.
_PATH = re.compile(
    rf"\{{\{{ *value(?:_json(?P<path>(?:{_STEP})+))? *"
    r"(?:\| *(?:float|int|is_defined|round|default)(?:\([\w ,.]*\))? *)*\}\}"
)
_BY_CLASS = {"irradiance": "ghi", "power": "ac_power", "energy": "energy_total"}
_SHORT = {
    "state_topic": "stat_t",
    "value_template": "val_tpl",
    "unit_of_measurement": "unit_of_meas",
    "device_class": "dev_cla",
}


def is_config(topic: str) -> bool:
    return bool(_CONFIG.fullmatch(topic))


def _text(entity: dict[str, Any], key: str) -> str:
    value = entity.get(key, entity.get(_SHORT.get(key, key)))
    return value[:300] if isinstance(value, str) else ""


def _state_topic(entity: dict[str, Any]) -> str:
    """A ~ at either end stands for the entity's base topic."""
    return re.sub("^~|~$", lambda _: _text(entity, "~"), _text(entity, "state_topic"))


def _entities(config: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The one that a message describes, or each of a device's components."""
    parts: dict[str, dict[str, Any]] = {}
    for name, value in config.items():
        if match := re.fullmatch(r"(?:cmps|components)\.([^.]+)\.(.+)", name):
            parts.setdefault(match[1], {})[match[2]] = value
    yield from (config | part for part in parts.values() or [{}])


def propose(heard: Heard) -> dict[str, Proposal]:
    """By state topic."""
    proposals: dict[str, Proposal] = {}
    for topic in filter(is_config, heard):
        for entity in _entities(heard[topic]):
            state = _state_topic(entity)
            unit, name = _text(entity, "unit_of_measurement"), _text(entity, "name")
            if not state or not unit or re.search("[+#\0]", state):
                continue
            proposal = proposals.setdefault(
                state, Proposal("Announced to Home Assistant", {"topic": state})
            )
            path = _PATH.fullmatch(_text(entity, "value_template").strip() or "{{ value }}")
            if path is None:
                note = f"{shown(name)} has a template that computes, so fill in field and scale"
                proposal.channels.append((None, {"field": "?", "unit": unit}, note))
                continue
            field = ".".join("".join(step) for step in re.findall(_STEP, path["path"] or ""))
            by_class = _BY_CLASS.get(_text(entity, "device_class"), "")
            quantity = quantity_of(f"{name} {field}", unit) or quantity_of(by_class, unit)
            proposal.channels.append(
                (quantity, {"field": field or "value", "unit": unit}, shown(name))
            )
    return proposals
