"""Every rule. A new module of rules is named here."""

from collections.abc import Mapping
from typing import Any

from sunlake.errors import suggest
from sunlake.faults import machines, tracker_stuck, water, wind
from sunlake.faults.engine.rule import REGISTER as RULES
from sunlake.faults.sensors import clock_offset, no_data, sensor_bias, sensor_range, sensor_stuck
from sunlake.kinds.collector import safety_rules, sensors_swapped
from sunlake.kinds.heating import rules
from sunlake.settings import problem

__all__ = ["MODULES", "RULES", "check"]

MODULES = (
    *(no_data, sensor_stuck, sensor_range, sensor_bias, sensors_swapped, clock_offset),
    *(safety_rules, tracker_stuck, rules, machines, water, wind),
)


def check(faults: Mapping[str, Any], place: tuple[str, ...]) -> None:
    """Raises for a `faults` block that names an unknown kind or limit."""
    for kind, given in faults.items():
        if kind not in RULES:
            raise problem((*place, kind), f"is not a kind of fault. {suggest(kind, RULES)}")
        RULES[kind].check(given, (*place, kind))
