"""What each published table must satisfy, and what merely makes a row suspect."""

import math
from functools import cache
from typing import Any, NamedTuple

from sunlake.lake import tables
from sunlake.lake.tables import Table
from sunlake.quantities import QUANTITIES


class Check(NamedTuple):
    """A Great Expectations class by name. A blocking one can fail only if the data is corrupt."""

    expectation: str
    arguments: dict[str, Any]
    blocking: bool
    column: str | None = None
    range: tuple[float, float] | None = None


def _between(column: str, low: float, high: float | None, blocking: bool) -> Check:
    limits = {"column": column, "min_value": low, "max_value": high}
    ends = low, math.inf if high is None else high
    return Check("ExpectColumnValuesToBeBetween", limits, blocking, column, ends)


# These may be modelled, and then are not bound by a sensor's range.
_DERIVED = {"poa_global": 0, "wind_speed": QUANTITIES["wind_speed"].low}
# Figures that no healthy sensor and plant give together.
_PLAUSIBLE: dict[Table, dict[str, tuple[float, float]]] = {
    tables.SKY_SAMPLES: {"clearness_index": (0, 1.8)},
    tables.DAILY_SKY: {"clearness_index": (0, 0.9)},
    tables.DAILY_COLLECTOR: {"efficiency": (-1, 1)},
    tables.DAILY_PV: {"performance_ratio": (0, 1.25)},
    tables.DAILY_HEATING: {"efficiency": (-1, 1)},
    tables.DAILY_CHILLER: {"cop": (0, 2), "balance_residual": (-0.1, 0.1)},
    tables.DAILY_DRYER: {"efficiency": (-1, 1.5)},
    tables.DAILY_STILL: {"efficiency": (0, 1)},
    tables.DAILY_PUMP: {"performance_ratio": (0, 1.25), "pump_efficiency": (0, 1)},
    tables.DAILY_ENGINE: {"share_of_carnot": (0, 1)},
    tables.DAILY_WIND: {"power_coefficient": (0, 0.593)},
}


@cache
def suite(table: Table) -> list[Check]:
    moment = table.key[-1]
    checks = [
        Check("ExpectTableColumnsToMatchSet", {"column_set": list(table.columns)}, True),
        Check("ExpectColumnValuesToNotBeNull", {"column": moment}, True, moment),
        Check("ExpectColumnValuesToBeUnique", {"column": moment}, True, moment),
    ]
    for column in table.columns:
        if column in QUANTITIES and column not in _DERIVED:
            checks.append(_between(column, QUANTITIES[column].low, QUANTITIES[column].high, True))
        elif column == "coverage":
            checks.append(_between(column, 0, 1, True))
        elif column in _DERIVED or column.endswith(("_kwh_m2", "energy_kwh")):
            checks.append(_between(column, _DERIVED.get(column, 0), None, True))
    for column, (low, high) in _PLAUSIBLE.get(table, {}).items():
        checks.append(_between(column, low, high, False))
    return checks
