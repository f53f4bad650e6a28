"""What each published table must satisfy, and what merely makes a row suspect."""

import math
from functools import cache
from typing import Any, NamedTuple

from sunlake.lake.schema import Column, Consequence, Table


class Check(NamedTuple):
    """A Great Expectations class by name. A blocking one can fail only through a bug."""

    expectation: str
    arguments: dict[str, Any]
    blocking: bool
    column: str | None = None
    range: tuple[float, float] | None = None


def _between(column: Column, low: float, high: float) -> Check:
    limits = {
        "column": column.name,
        "min_value": low,
        "max_value": None if math.isinf(high) else high,
    }
    blocking = column.if_implausible is Consequence.HOLD_BACK
    return Check("ExpectColumnValuesToBeBetween", limits, blocking, column.name, (low, high))


@cache
def suite(table: Table) -> list[Check]:
    moment = table.key[-1]
    checks = [
        Check("ExpectTableColumnsToMatchSet", {"column_set": list(table.types)}, True),
        Check("ExpectColumnValuesToNotBeNull", {"column": moment}, True, moment),
        Check("ExpectColumnValuesToBeUnique", {"column": moment}, True, moment),
    ]
    for column in table.columns:
        if column.plausible:
            checks.append(_between(column, *column.plausible))
    return checks
