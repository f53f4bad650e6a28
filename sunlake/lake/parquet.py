"""Writes and reads the lake's Parquet files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from sunlake.lake.damage import Damaged
from sunlake.lake.rows import concat, schema
from sunlake.lake.schema import Table
from sunlake.lake.store import Store

ROW_GROUP = 122_880
_ENCODINGS = {"time": "DELTA_BINARY_PACKED", "float": "BYTE_STREAM_SPLIT"}


def _conformed(table: Table, rows: pa.Table, columns: Sequence[str] | None = None) -> pa.Table:
    """A file's rows in today's columns. A column that was added since the file is all NULL."""
    wanted = pa.schema(map(schema(table).field, columns)) if columns else schema(table)
    if rows.schema == wanted:
        return rows
    if lacking := set(table.key) & set(wanted.names) - set(rows.column_names):
        raise ValueError(f"it has no column {min(lacking)}")
    arrays = [
        rows[field.name] if field.name in rows.column_names else pa.nulls(len(rows), field.type)
        for field in wanted
    ]
    return pa.table(arrays, wanted.names).cast(wanted)


def writer(table: Table, file: BinaryIO, lasting: bool = True) -> pq.ParquetWriter:
    """A file that is not `lasting` is written sooner, and is a little larger."""
    encodings = _ENCODINGS if lasting else _ENCODINGS | {"double": "BYTE_STREAM_SPLIT"}
    special = {name: encodings[kind] for name, kind in table.types.items() if kind in encodings}
    return pq.ParquetWriter(
        file,
        schema(table),
        compression="zstd",
        use_dictionary=[name for name in table.types if name not in special],
        column_encoding=special,
        write_page_checksum=True,
        write_statistics=lasting and [n for n in table.types if n in (*table.key, "day")],
        # Values with more digits than a sensor resolves seldom repeat, and are stored as they are.
        dictionary_pagesize_limit=131_072,
        write_batch_size=65_536,
    )


@contextmanager
def _opened(store: Store, key: str) -> Iterator[pq.ParquetFile]:
    try:
        with store.reading(key) as source:
            yield pq.ParquetFile(source, page_checksum_verification=True)
    except FileNotFoundError:
        raise Damaged(store, key, "is missing") from None
    except (pa.ArrowException, OSError, ValueError) as error:
        # An error of the system, such as a refused permission, says nothing about the content.
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise
        raise Damaged(store, key, f"cannot be read ({str(error).strip().rstrip('.')})") from None


def read(table: Table, store: Store, key: str, columns: Sequence[str] | None = None) -> pa.Table:
    with _opened(store, key) as file:
        return _conformed(table, file.read(columns, use_threads=False), columns)


def read_in_groups(table: Table, store: Store, key: str) -> Iterator[pa.Table]:
    """For a file that may be larger than memory."""
    with _opened(store, key) as file:
        for group in range(file.num_row_groups):
            yield _conformed(table, file.read_row_group(group, use_threads=False))


def salvage(table: Table, store: Store, key: str) -> pa.Table:
    """The row groups of a damaged file that still pass their checksums."""
    groups = []
    with suppress(Damaged), _opened(store, key) as file:
        for group in range(file.num_row_groups):
            with suppress(pa.ArrowException, OSError, ValueError):
                groups.append(_conformed(table, file.read_row_group(group, use_threads=False)))
    return concat(table, groups)


def extremes(store: Store, key: str, column: str) -> tuple[float, float]:
    """The first and last time of a file's column, in seconds, from its statistics."""
    with _opened(store, key) as file:
        place, groups = file.schema.names.index(column), range(file.num_row_groups)
        statistics = [file.metadata.row_group(group).column(place).statistics for group in groups]
        return min(s.min_raw for s in statistics) / 1e6, max(s.max_raw for s in statistics) / 1e6
