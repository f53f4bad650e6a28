"""A failed expectation in plain words: what was found, and what was expected."""

from collections.abc import Mapping, Sequence
from typing import Any

from sunlake.lake.schema import Table
from sunlake.quality.suites import Check, figure

Row = Mapping[str, Any]
_MOST_VALUES = 3


def _values(rows: Sequence[Row], column: str) -> str:
    values = ("NULL" if row[column] is None else row[column] for row in rows[:_MOST_VALUES])
    return ", ".join(figure(v) if isinstance(v, float) else str(v) for v in values)


def _unit(table: Table, column: str) -> str:
    unit = table.column(column).unit
    return "" if unit in ("", "fraction") else f" {unit}"


def of_day(check: Check, table: Table, rows: Sequence[Row]) -> str:
    """For the one row of a daily table, or for the failing samples of a day."""
    first, found = rows[0], []
    for column in check.columns:
        unit = "" if first[column] is None else _unit(table, column)
        found.append(f"{column} is {_values(rows, column)}{unit}")
    count = f" ({len(rows):,} samples in all)" if len(rows) > _MOST_VALUES else ""
    wanted = check.wanted
    if check.bound:
        wanted += f" {figure(first[check.bound.name])}{_unit(table, check.bound.column)}"
    subject = f"{first['asset'] or 'The sky'} on {first['day']}"
    return f"{subject}: {' and '.join(found)}{count}; expected {wanted}. {check.reason}".strip()


def of_batch(check: Check, rows: Sequence[Row]) -> str:
    found = f"found {_values(rows, check.columns[0])}"
    return f"expected {check.wanted}, {found}" if check.wanted else found


def of_table(result: Any) -> str:
    """For a result of Great Expectations that names no row."""
    if observed := result.result.get("observed_value"):
        return f"found {', '.join(observed)}"
    errors = result.exception_info
    error = errors if "exception_message" in errors else next(iter(errors.values()))
    return f"could not be checked: {error['exception_message']}"
