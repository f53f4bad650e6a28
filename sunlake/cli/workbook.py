"""A query's rows as an Excel workbook, with real numbers and dates."""

import math
import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyRelation
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from sunlake.errors import SunlakeError

# From Microsoft's "Excel specifications and limits".
SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS, _DIGITS = 1_048_576, 16_384, 32_767, 15
# Excel counts days from 1900, and takes that for a leap year.
_FIRST_DAY = "1900-03-01"
_INTEGER = re.compile(r"u?(tiny|small|big|huge)?int(eger)?")
# XML cannot hold these, or turns them into others. A workbook writes them as _x001B_, so an
# underscore that begins such a code in the text needs a code too (ECMA-376, type ST_Xstring).
_NEEDS_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def _number_format(kind: str) -> str | None:
    if kind == "timestamp with time zone":
        # A cell has no time zone, so its format has to say which is meant.
        return 'yyyy-mm-dd hh:mm:ss "UTC"'
    if kind in ("timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns"):
        return "yyyy-mm-dd hh:mm:ss"
    return "yyyy-mm-dd" if kind == "date" else None


def _expressions(column: str, kind: str) -> tuple[str, str]:
    """The SQL for a value of a type that a cell can hold, and for text where there is none."""
    if _number_format(kind):
        moment = f"timezone('UTC', {column})" if "zone" in kind else column
        fits = f"{moment} >= date '{_FIRST_DAY}' and {moment} < date '10000-01-01'"
        return f"if({fits}, {moment}, null)::timestamp", f"if({fits}, null, {column}::varchar)"
    if _INTEGER.fullmatch(kind):
        fits = f"abs({column}::double) < 1e{_DIGITS}"
        return f"if({fits}, {column}::double, null)", f"if({fits}, null, {column}::varchar)"
    if kind == "float":
        # Widened directly, 612.4 would become 612.400024414062.
        return f"{column}::varchar::double", "null"
    if kind == "interval":
        return f"epoch({column})", "null"
    if re.fullmatch(r"double|boolean|time|decimal\([\d,]+\)", kind):
        return column, "null"
    return "null", f"{column}::varchar"


def _values(result: DuckDBPyRelation, kinds: list[str]) -> Iterator[list[Any]]:
    pairs = (_expressions(f"#{place}", kind) for place, kind in enumerate(kinds, 1))
    both = result.project(", ".join(expression for pair in pairs for expression in pair))
    for batch in both.to_arrow_reader(10_000):
        for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            yield [
                text if value is None else value
                for value, text in zip(row[::2], row[1::2], strict=True)
            ]


def _text_cell(sheet: Any, text: str, column: str) -> Any:
    coded = _NEEDS_CODE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    # openpyxl would cut it short without a word.
    if len(coded.encode("utf-16-le")) > 2 * _CELL_CHARACTERS:
        raise SunlakeError(
            f"A value of {column} is longer than the {_CELL_CHARACTERS:,} characters that a cell"
            f" holds. Leave that column out, or export to .csv or .parquet."
        )
    cell = WriteOnlyCell(sheet, coded)
    # Otherwise =1+1 would be a formula, and #N/A an error.
    cell.data_type = "s"
    return cell


def _cell(
    sheet: Any, value: str | float | Decimal | datetime | time | None, column: str, kind: str
) -> Any:
    if isinstance(value, str):
        return _text_cell(sheet, value, column)
    if isinstance(value, datetime):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = _number_format(kind)
        return cell
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return timedelta(seconds=value) if kind == "interval" else value
    return value


def _add_sheet(book: Any, title: str, columns: list[str], kinds: list[str]) -> Any:
    number = len(book.worksheets) + 1
    # A sheet's name has at most 31 characters.
    sheet = book.create_sheet(title[:31] if number == 1 else f"{title[:26]} {number}")
    sheet.freeze_panes = "A2"
    for place, (name, kind) in enumerate(zip(columns, kinds, strict=True), 1):
        # A date that is wider than its column shows as #####.
        width = max(min(len(name), 40), len(_number_format(kind) or ""), 10) + 2
        sheet.column_dimensions[get_column_letter(place)].width = width
    header = [_text_cell(sheet, name, "the header") for name in columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    return sheet


def write_workbook(result: DuckDBPyRelation, file: Path, title: str) -> int:
    """Rows that one sheet cannot hold go on in the next. Returns the number of sheets."""
    columns, kinds = list(result.columns), [str(kind).lower() for kind in result.types]
    if len(columns) > _SHEET_COLUMNS:
        raise SunlakeError(f"A sheet holds {_SHEET_COLUMNS:,} columns. Export to .csv or .parquet.")
    book = Workbook(write_only=True)
    sheet = _add_sheet(book, title, columns, kinds)
    try:
        for number, row in enumerate(_values(result, kinds)):
            if number and number % (SHEET_ROWS - 1) == 0:
                sheet = _add_sheet(book, title, columns, kinds)
            sheet.append([_cell(sheet, *cell) for cell in zip(row, columns, kinds, strict=True)])
    except BaseException:
        # A sheet that is left open complains when Python ends, below the message that matters.
        for unfinished in book.worksheets:
            unfinished.close()
        raise
    book.save(file)
    return len(book.worksheets)
