"""Excel workbooks and Parquet files as rows of cells, so that they are read like any text file."""

import warnings
import zipfile
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import date, datetime, time, timedelta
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


def sheets(member: Member, head: bytes, wanted: str | None) -> list[Sheet]:
    """Empty for a file of another kind."""
    if head.startswith(b"PAR1"):
        return [partial(_parquet, member)]
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable("is an old or encrypted Excel file. Save it as xlsx or CSV")
    if not head.startswith(b"PK\x03\x04"):
        return []
    with _workbook(member) as book:
        names = [sheet.title for sheet in book.worksheets]
    if wanted is not None and wanted not in names:
        raise Unreadable(f'has no sheet "{wanted}". {suggest(wanted, names)}')
    return [partial(_worksheet, member, name) for name in ([wanted] if wanted else names)]


def _chunk(cells: pa.ListArray, lines: Sequence[int]) -> Chunk:
    def original(row: int) -> bytes:
        return "\t".join(cells[row].as_py()).encode()

    return Chunk(lambda: cells, np.array(lines, np.int64), original, {})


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


def _text(value: object) -> str:
    if isinstance(value, datetime):
        # Excel keeps times as fractions of a day, which come back a few microseconds off.
        value += timedelta(microseconds=5000)
        return value.replace(microsecond=value.microsecond // 10_000 * 10_000).isoformat(" ")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float) and len(repr(value).partition(".")[2]) == 3:
        # A fourth decimal keeps 1.234 from being taken for thousands beside text like "5,6".
        return f"{value!r}0"
    return "" if value is None else str(value)


def _filled_rows(sheet: Any) -> Iterator[tuple[int, int, list[str]]]:
    """Each row that has values: its number, how many it has, and its cells up to the last of them.

    A cell that is only formatted is stored too, and may lie in the sheet's last column or row.
    """
    # Many programs state a wrong size, which would cut the rows short.
    sheet.reset_dimensions()
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if filled := len(row) - row.count(None):
            places = (place for place, value in enumerate(row) if value is not None)
            last = next(islice(places, filled - 1, None))
            yield line, filled, [_text(v).removesuffix(" 00:00:00") for v in row[: last + 1]]


def _worksheet(member: Member, name: str, _: Wanted) -> Generator[Chunk, None, None]:
    with _workbook(member) as book:
        rows, width = _filled_rows(book[name]), 0
        while block := list(islice(rows, _ROWS_A_CHUNK)):
            # Empty cells at the end of a row are not stored, and do not make it a torn one. So the
            # rows are padded to the table's width, which a note far to the right must not set.
            widths = (
                len(row) for line, filled, row in block if len(row) <= 10 * filled + _FAR_COLUMNS
            )
            width = max(width, *widths, 0)
            padded = [row + [""] * (width - len(row)) for line, filled, row in block]
            yield _chunk(_of_lists(padded), [line for line, filled, row in block])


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
                )
                line += len(batch)
    except (pa.ArrowException, KeyError, UnicodeDecodeError) as error:
        raise Unreadable(f"is not a readable Parquet file: {error}") from None


def _as_text(column: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us", column.type.tz and "UTC"), safe=False)
    return pc.fill_null(column.cast(pa.string()), "")
