"""Rows as JSON and as CSV, with the same values in both."""

import base64
import csv
import io
import math
from datetime import date, time
from decimal import Decimal
from typing import Any

import msgspec
import pyarrow as pa

from sunlake.cells import inert


def _plain(value: Any) -> Any:
    """As one of the types that JSON has."""
    match value:
        case float():
            return value if math.isfinite(value) else None
        case date() | time():
            return value.isoformat()
        case bytes():
            return base64.b64encode(value).decode()
        case Decimal():
            # DuckDB gives a sum of whole numbers as a decimal.
            return int(value) if value.as_tuple().exponent == 0 else float(value)
        case pa.MonthDayNano(months=months, days=days, nanoseconds=nanoseconds):
            # In seconds, with a month of 30 days, as DuckDB's epoch() has it.
            return (30 * months + days) * 86_400 + nanoseconds / 1e9
        case list() | tuple():
            return [_plain(item) for item in value]
        case dict():
            return {key: _plain(item) for key, item in value.items()}
    return value


def _plain_column(column: pa.ChunkedArray) -> list[Any]:
    kind, values = column.type, list(column.to_pylist())
    if pa.types.is_floating(kind):
        return [value if value is None or math.isfinite(value) else None for value in values]
    if pa.types.is_string(kind) or pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return values
    return list(map(_plain, values))


def as_records(table: pa.Table) -> list[dict[str, Any]]:
    names, rows = table.column_names, zip(*map(_plain_column, table.columns), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def _cell(value: Any) -> Any:
    if isinstance(value, bool | list | dict):
        return msgspec.json.encode(value).decode()
    return inert(value) if isinstance(value, str) else value


def as_csv(table: pa.Table) -> str:
    text = io.StringIO()
    out = csv.writer(text)
    out.writerow(table.column_names)
    columns = (map(_cell, _plain_column(column)) for column in table.columns)
    out.writerows(zip(*columns, strict=True))
    return text.getvalue()
