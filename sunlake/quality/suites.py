"""What each published table must satisfy, and what merely makes a row suspect."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from sunlake.lake.schema import Column, Consequence, Table
from sunlake.quality.conditions import Condition
from sunlake.timeline import Array

BETWEEN = "expect_column_values_to_be_between"
A_OVER_B = "expect_column_pair_values_a_to_be_greater_than_b"


@dataclass(frozen=True)
class Bound:
    """A limit on a daily figure that differs from day to day, and from asset to asset.

    On a column with a plausible range, it takes the place of that end of the range.
    """

    # The name under which Great Expectations is given the limits, as a column beside the figures.
    name: str
    column: str
    # Why the figure cannot pass it, as a sentence.
    reason: str
    # The limit for each day. It is NaN where there is none.
    limit: Callable[[Any], Array]
    is_upper: bool = True


@dataclass(frozen=True)
class Check:
    """An expectation with its arguments. A blocking one can fail only through a bug."""

    expectation: str
    arguments: tuple[tuple[str, Any], ...]
    # The columns whose values it judges. A failure is listed under the first.
    columns: tuple[str, ...] = ()
    blocking: bool = False
    # What it wants of a row, in words that follow "expected", and why.
    wanted: str = ""
    reason: str = ""
    range: tuple[float, float] | None = None
    bound: Bound | None = None
    # It judges only the rows that meet all of these.
    conditions: tuple[Condition, ...] = ()

    @property
    def column(self) -> str | None:
        return self.columns[0] if self.columns else None


def figure(value: float) -> str:
    """To four digits, or to the whole number if that has more."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def _between(column: Column, low: float, high: float) -> Check:
    ends = {"min_value": low, "max_value": high}
    arguments = ("column", column.name), *(end for end in ends.items() if math.isfinite(end[1]))
    wanted = f"{figure(low)} to {figure(high)}"
    if math.isinf(low) or math.isinf(high):
        wanted = f"at least {figure(low)}" if math.isinf(high) else f"at most {figure(high)}"
    blocking = column.if_implausible is Consequence.HOLD_BACK
    return Check(BETWEEN, arguments, (column.name,), blocking, wanted, range=(low, high))


def _within(bound: Bound) -> Check:
    greater, less = (bound.name, bound.column) if bound.is_upper else (bound.column, bound.name)
    arguments = {
        "column_A": greater,
        "column_B": less,
        "or_equal": True,
        "ignore_row_if": "either_value_is_missing",
    }
    wanted = "at most" if bound.is_upper else "at least"
    return Check(
        A_OVER_B,
        tuple(arguments.items()),
        (bound.column,),
        False,
        wanted,
        bound.reason,
        bound=bound,
    )


@cache
def suite(table: Table, bounds: tuple[Bound, ...] = ()) -> list[Check]:
    moment, names = table.key[-1], (*table.types, *(bound.name for bound in bounds))
    checks = [
        Check("expect_table_columns_to_match_set", (("column_set", names),), blocking=True),
        Check("expect_column_values_to_not_be_null", (("column", moment),), (moment,), True),
        Check("expect_column_values_to_be_unique", (("column", moment),), (moment,), True),
    ]
    bounded = {(bound.column, bound.is_upper) for bound in bounds}
    for column in table.columns:
        low, high = column.plausible or (-math.inf, math.inf)
        low = -math.inf if (column.name, False) in bounded else low
        high = math.inf if (column.name, True) in bounded else high
        if math.isfinite(low) or math.isfinite(high):
            checks.append(_between(column, low, high))
    return [*checks, *map(_within, bounds)]
