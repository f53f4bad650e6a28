"""What each published table must satisfy, and what merely makes a row suspect."""

from typing import Any, NamedTuple

from sunlake.lake import tables
from sunlake.lake.tables import Table
from sunlake.quantities import QUANTITIES


class Check(NamedTuple):
    """A Great Expectations class by name. A blocking one can fail only if the data is corrupt."""

    expectation: str
    arguments: dict[str, Any]
    blocking: bool


def _between(column: str, low: float | None, high: float | None, blocking: bool) -> Check:
    limits = {"column": column, "min_value": low, "max_value": high}
    return Check("ExpectColumnValuesToBeBetween", limits, blocking)


# Figures that no healthy sensor and plant give together.
_PLAUSIBLE: dict[Table, dict[str, tuple[float, float]]] = {
    tables.SKY_SAMPLES: {"clearness_index": (0, 1.8)},
    tables.DAILY_SKY: {"clearness_index": (0, 0.9)},
    tables.DAILY_COLLECTOR: {"efficiency": (-1, 1)},
    tables.DAILY_PV: {"performance_ratio": (0, 1.25)},
}


def suite(table: Table, empty: frozenset[str]) -> list[Check]:
    """An expectation costs 10 ms, so `empty` columns get no range that they could not fail."""
    moment = table.key[-1]
    checks = [
        Check("ExpectTableColumnsToMatchSet", {"column_set": list(table.columns)}, True),
        Check("ExpectColumnValuesToNotBeNull", {"column": moment}, True),
        Check("ExpectColumnValuesToBeUnique", {"column": moment}, True),
    ]
    for column in table.columns:
        # Light on a plane may be modelled, and then is not bound by a sensor's range.
        if column in QUANTITIES and column != "poa_global":
            checks.append(_between(column, QUANTITIES[column].low, QUANTITIES[column].high, True))
        elif column == "coverage":
            checks.append(_between(column, 0, 1, True))
        elif column == "poa_global" or column.endswith(("_kwh_m2", "energy_kwh")):
            checks.append(_between(column, 0, None, True))
    for column, (low, high) in _PLAUSIBLE.get(table, {}).items():
        checks.append(_between(column, low, high, False))
    ranged = (check for check in checks[3:] if check.arguments["column"] not in empty)
    return [*checks[:3], *ranged]
