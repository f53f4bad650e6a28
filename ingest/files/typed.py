"""Workbooks and Parquet files as rows of cells, so that they are read like any text file."""

import warnings
import zipfile
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import MAXYEAR, date, datetime, time, timedelta
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sunlake.errors import suggest
from sunlake.ingest.files import Chunk, Sheet, Unreadable, Wanted
from sunlake.ingest.files.containers import Member

_CELLS_A_CHUNK, _ROWS_A_CHUNK = 400_000, 5000
# A row that reaches this many columns further than ten times its values has a stray note.
_FAR_COLUMNS = 256
_MIDNIGHT = " 00:00:00"


def sheets(member: Member, head: bytes, wanted: str | None) -> list[Sheet]:
    """Empty for a file of another kind."""
    if head.startswith(b"PAR1"):
        return [partial(_parquet, member)]
    if not head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return []
    # calamine holds a sheet as a full rectangle, which one far cell makes hundreds of megabytes.
    # So xlsx, whose sheets are the largest, is streamed by openpyxl.
    rows_of: Callable[[str], Iterator[Sequence[object]]]
    if _is_xlsx(member, head):
        with _workbook(member) as book:
            names = [sheet.title for sheet in book.worksheets]
        rows_of = partial(_xlsx_rows, member)
    else:
        with _other_workbook(member) as book:
            names = book.sheet_names
        rows_of = partial(_other_rows, member)
    if not names:
        raise Unreadable("is a workbook without a sheet")
    if wanted is not None and wanted not in names:
        raise Unreadable(f'has no sheet "{wanted}". {suggest(wanted, names)}')
    return [partial(_worksheet, rows_of, name) for name in ([wanted] if wanted else names)]


def _is_xlsx(member: Member, head: bytes) -> bool:
    if not head.startswith(b"PK"):
        return False
    with member.open() as file, zipfile.ZipFile(file) as archive:
        return not {"content.xml", "xl/workbook.bin"} & set(archive.namelist())


def _chunk(cells: pa.ListArray, lines: Sequence[int], is_typed: bool = False) -> Chunk:
    def original(row: int) -> bytes:
        return "\t".join(cells[row].as_py()).encode()

    return Chunk(lambda: cells, np.array(lines, np.int64), original, {}, is_typed=is_typed)


def _of_lists(rows: Iterable[list[str]]) -> pa.ListArray:
    return pa.array(rows, pa.list_(pa.string()))


@contextmanager
def _workbook(member: Member) -> Iterator[Any]:
    import openpyxl

    with member.open() as file, warnings.catch_warnings(action="ignore"):
        try:
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
                yield book
        except (Unreadable, zipfile.BadZipFile):
            raise
        except Exception as error:  # openpyxl passes on whatever its XML parsing runs into
            raise Unreadable(f"is not a readable xlsx workbook: {error}") from None


def _xlsx_rows(member: Member, name: str) -> Iterator[Sequence[object]]:
    with _workbook(member) as book:
        # Many programs state a wrong size, which would cut the rows short.
        book[name].reset_dimensions()
        yield from book[name].iter_rows(values_only=True)


@contextmanager
def _other_workbook(member: Member) -> Iterator[Any]:
    """xls, xlsb or ods."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError

    try:
        with member.open() as file, CalamineWorkbook.from_filelike(file) as book:
            yield book
    except PasswordError:
        raise Unreadable("is an encrypted workbook. Save it without a password") from None
    except BaseException as error:
        # A panic in Rust comes as an exception that cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise Unreadable(f"is not a readable xls or ods workbook: {error}") from None


def _other_rows(member: Member, name: str) -> Iterator[Sequence[object]]:
    with _other_workbook(member) as book:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return ([None if value == "" else value for value in row] for row in rows)


def as_text(value: object) -> str:
    """A cell of a workbook, or a value in JSON."""
    if isinstance(value, datetime) and value.year <= 1900:
        # A time of day that a spreadsheet has put on one of its first days, as it does with 24:00.
        value = value - datetime.combine(min(value.date(), date(1899, 12, 31)), time())
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(value, datetime):
        # Excel keeps times as fractions of a day, which come back a few microseconds off.
        value += timedelta(microseconds=5000 * (value.year < MAXYEAR))
        return value.replace(microsecond=value.microsecond // 10_000 * 10_000).isoformat(" ")
    if isinstance(value, time):
        return value.isoformat()
    if isinstance(value, date):
        return f"{value}{_MIDNIGHT}"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    if isinstance(value, float) and len(repr(value).partition(".")[2]) == 3:
        # A fourth decimal keeps 1.234 from being taken for thousands beside text like "5,6".
        return f"{value!r}0"
    return "" if value is None else str(value)


def _filled_rows(rows: Iterable[Sequence[object]]) -> Iterator[tuple[int, int, list[str]]]:
    """Each row that has values: its number, how many it has, and its cells up to the last of them.

    A cell that is only formatted is stored too, and may lie in the sheet's last column or row.
    """
    for line, row in enumerate(rows, 1):
        if filled := len(row) - row.count(None):
            places = (place for place, value in enumerate(row) if value is not None)
            last = next(islice(places, filled - 1, None))
            yield line, filled, list(map(as_text, row[: last + 1]))


def _worksheet(
    rows_of: Callable[[str], Iterator[Sequence[object]]], name: str, _: Wanted
) -> Generator[Chunk, None, None]:
    rows, width, timed = _filled_rows(rows_of(name)), 0, set[int]()
    while block := list(islice(rows, _ROWS_A_CHUNK)):
        # Empty cells at the end of a row are not stored, and do not make it a torn one. So the
        # rows are padded to the table's width, which a note far to the right must not set.
        widths = (len(row) for line, filled, row in block if len(row) <= 10 * filled + _FAR_COLUMNS)
        width = max(width, *widths, 0)
        padded = [row + [""] * (width - len(row)) for line, filled, row in block]
        _mark_dates(padded, timed)
        yield _chunk(_of_lists(padded), [line for line, filled, row in block])


def _mark_dates(rows: list[list[str]], timed: set[int]) -> None:
    """A workbook has a date as its midnight. In a column with no other time, it names the day."""
    dated = {at for row in rows for at, cell in enumerate(row) if cell.endswith(_MIDNIGHT)}
    for column in dated - timed:
        held = [row for row in rows if column < len(row) and row[column][-3:-2] == ":"]
        # The few others may be in the title.
        if 2 * sum(row[column].endswith(_MIDNIGHT) for row in held) <= len(held):
            timed.add(column)
        else:
            for row in held:
                row[column] = row[column].removesuffix(_MIDNIGHT)


def _parquet(member: Member, _: Wanted) -> Generator[Chunk, None, None]:
    try:
        with member.open() as file, pq.ParquetFile(file, buffer_size=1 << 20) as table:
            # pandas stores its index last, and the time is looked for in the first column.
            schema = table.schema_arrow
            fields = sorted(schema, key=lambda field: not pa.types.is_timestamp(field.type))
            names = [field.name for field in fields if not pa.types.is_nested(field.type)]
            yield _chunk(_of_lists([names]), [0])
            line, size = 1, _CELLS_A_CHUNK // max(len(names), 1)
            for batch in table.iter_batches(max(size, 1), columns=names):
                columns = pa.concat_arrays([_as_text(batch[name]) for name in names])
                by_row = np.arange(len(columns)).reshape(len(names), -1).T.ravel()
                starts = np.arange(0, len(columns) + 1, len(names), dtype=np.int32)
                yield _chunk(
                    pa.ListArray.from_arrays(starts, columns.take(by_row)),
                    range(line, line + len(batch)),
                    is_typed=True,
                )
                line += len(batch)
    except (pa.ArrowException, KeyError, UnicodeDecodeError) as error:
        raise Unreadable(f"is not a readable Parquet file: {error}") from None


def _as_text(column: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us", column.type.tz and "UTC"), safe=False)
    return pc.fill_null(column.cast(pa.string()), "")
