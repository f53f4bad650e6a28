"""Every rule. A new module of rules is named here."""

from collections.abc import Mapping
from typing import Any

from sunlake.errors import suggest
from sunlake.faults import (
    bias,
    climate,
    clock,
    collectors,
    heating,
    loops,
    machines,
    pv,
    ranges,
    silence,
    stuck,
    swaps,
    trackers,
    water,
    wind,
    yields,
)
from sunlake.faults.rule import REGISTER as RULES
from sunlake.settings import problem

__all__ = ["MODULES", "RULES", "check"]

MODULES = (
    *(silence, stuck, ranges, bias, swaps, clock),
    *(collectors, loops, pv, yields, trackers, heating, machines, climate, water, wind),
)


def check(faults: Mapping[str, Any], place: tuple[str, ...]) -> None:
    """Raises for a `faults` block that names an unknown kind or limit."""
    for kind, given in faults.items():
        if kind not in RULES:
            raise problem((*place, kind), f"is not a kind of fault. {suggest(kind, RULES)}")
        RULES[kind].check(given, (*place, kind))
