"""Rows of the lake's tables in memory and in Parquet."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray

from sunlake.errors import SunlakeError
from sunlake.lake.tables import Table

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

ROW_GROUP = 122_880
_TYPES = {
    "label": pa.dictionary(pa.int32(), pa.string()),
    "text": pa.string(),
    "bytes": pa.binary(),
    "time": pa.timestamp("us", "UTC"),
    "date": pa.date32(),
    "double": pa.float64(),
    "float": pa.float32(),
    "int": pa.int64(),
    "bool": pa.bool_(),
}
_ENCODINGS = {"time": "DELTA_BINARY_PACKED", "float": "BYTE_STREAM_SPLIT"}


@cache
def schema(table: Table) -> pa.Schema:
    return pa.schema([(name, _TYPES[kind]) for name, kind in table.columns.items()])


def build(table: Table, columns: Mapping[str, Any], length: int) -> pa.Table:
    """Rows from arrays and from single values, which repeat. NaN becomes NULL."""
    arrays = [_column(columns[field.name], field.type, length) for field in schema(table)]
    return pa.Table.from_arrays(arrays, schema=schema(table))


def _column(values: Any, kind: pa.DataType, length: int) -> pa.Array:
    if values is None:
        return pa.nulls(length, kind)
    if isinstance(values, str) and pa.types.is_dictionary(kind):
        return pa.DictionaryArray.from_arrays(np.zeros(length, np.int32), [values])
    if not hasattr(values, "__len__"):
        return pa.repeat(pa.scalar(values, kind), length)
    if isinstance(values, list):
        return pa.array(values, kind)
    array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
    return array.cast(kind, safe=False)


def from_records(table: Table, records: Sequence[Mapping[str, Any]]) -> pa.Table:
    return pa.Table.from_pylist(list(records), schema(table))


def from_tuples(table: Table, tuples: Sequence[tuple[Any, ...]]) -> pa.Table:
    """Each tuple has the table's columns in order."""
    if not tuples:
        return schema(table).empty_table()
    columns = zip(table.columns, map(list, zip(*tuples, strict=True)), strict=True)
    return build(table, dict(columns), len(tuples))


def concat(table: Table, pieces: Sequence[pa.Table]) -> pa.Table:
    return pa.concat_tables(pieces or [schema(table).empty_table()])


def integers(rows: pa.Table, column: str) -> Integers:
    """A column as numbers that sort and compare as its values do."""
    values = rows[column].combine_chunks()
    if pa.types.is_dictionary(values.type):
        ranks = pc.rank(values.dictionary, tiebreaker="dense").cast(pa.int64())
        values = ranks.take(values.indices)
    elif pa.types.is_date32(values.type):
        values = values.cast(pa.int32())
    elif pa.types.is_floating(values.type):
        values = pc.rank(values, tiebreaker="dense")
    return np.asarray(values.cast(pa.int64()).fill_null(-1))


def matching(rows: pa.Table, column: str, value: str) -> Mask:
    return np.asarray(pc.equal(rows[column], value).to_numpy(), bool)


def days(table: Table, rows: pa.Table) -> Integers:
    """Each row's day, counted from 1970. Times go by the UTC day."""
    if table.dated_by is None:
        return np.zeros(len(rows), np.int64)
    values = integers(rows, table.dated_by)
    return values // 86_400_000_000 if table.columns[table.dated_by] == "time" else values


def sort(rows: pa.Table, key: Sequence[str]) -> tuple[pa.Table, NDArray[np.intp], Mask]:
    """Stably sorted rows, where each stood before, and which is the last of its key."""
    columns = [integers(rows, name) for name in key]
    order = np.lexsort(columns[::-1])
    last = np.ones(len(rows), bool)
    last[:-1] = np.any([np.diff(column[order]) != 0 for column in columns], axis=0)
    return rows.take(order), order, last


def groups(rows: pa.Table, key: Sequence[str]) -> Iterator[tuple[tuple[str, ...], pa.Table]]:
    """The rows of each key, in the order in which they stood."""
    ordered, _, last = sort(rows, key)
    for start, end in pairwise([0, *(np.flatnonzero(last) + 1)]):
        yield tuple(ordered[name][start].as_py() for name in key), ordered.slice(start, end - start)


def latest(rows: pa.Table, key: Sequence[str]) -> pa.Table:
    """Of the rows that share a key, the one that comes last."""
    ordered, _, last = sort(rows, key)
    return ordered.filter(last)


def writer(table: Table, file: BinaryIO) -> pq.ParquetWriter:
    special = {name: _ENCODINGS[kind] for name, kind in table.columns.items() if kind in _ENCODINGS}
    return pq.ParquetWriter(
        file,
        schema(table),
        compression="zstd",
        use_dictionary=[name for name in table.columns if name not in special],
        column_encoding=special,
        write_page_checksum=True,
    )


def read(table: Table, address: str) -> pa.Table:
    try:
        with pq.ParquetFile(address, page_checksum_verification=True) as file:
            return file.read().cast(schema(table))
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = str(error).strip().rstrip(".")
        raise SunlakeError(
            f"{address} cannot be read ({cause}). Restore it from a backup."
        ) from None
