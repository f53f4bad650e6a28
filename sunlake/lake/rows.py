"""Rows of the lake's tables in memory."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sunlake.lake.schema import Table

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

_FEW_LABELS = 32
# From this many rows on, a stretch is copied sooner than its rows are picked.
_LONG_STRETCH = 2000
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


@cache
def schema(table: Table) -> pa.Schema:
    return pa.schema(pa.field(c.name, _TYPES[c.type], not c.required) for c in table.columns)


def build(table: Table, columns: Mapping[str, Any], length: int) -> pa.Table:
    """Rows from arrays and from single values, which repeat. NaN becomes NULL."""
    arrays = [_column(columns[field.name], field.type, length) for field in schema(table)]
    return pa.Table.from_arrays(arrays, schema=schema(table))


def labels(names: Sequence[str], places: NDArray[np.intp]) -> pa.Array:
    """A column that has `names[place]` for each place."""
    codes, distinct_names = _coded(names)
    return pa.DictionaryArray.from_arrays(codes[places], distinct_names, safe=False)


def repeated(names: Sequence[str], counts: Sequence[int]) -> pa.Array:
    """A column that has each name so many times."""
    codes, distinct_names = _coded(names)
    return pa.DictionaryArray.from_arrays(codes.repeat(counts), distinct_names, safe=False)


def _coded(names: Sequence[str]) -> tuple[NDArray[np.int32], pa.Array]:
    code_of = {name: code for code, name in enumerate(dict.fromkeys(names))}
    return np.array([code_of[name] for name in names], np.int32), pa.array(code_of, pa.string())


def _column(values: Any, kind: pa.DataType, length: int) -> pa.Array:
    if values is None:
        return pa.nulls(length, kind)
    if isinstance(values, str) and pa.types.is_dictionary(kind):
        return pa.DictionaryArray.from_arrays(
            np.zeros(length, np.int32), pa.array([values], pa.string()), safe=False
        )
    if not hasattr(values, "__len__"):
        return pa.repeat(pa.scalar(values, kind), length)
    if isinstance(values, list):
        return pa.array(values, kind)
    if isinstance(values, np.ndarray) and pa.types.is_floating(kind):
        values = np.ascontiguousarray(values, np.float32 if kind == pa.float32() else np.float64)
        known = np.packbits(~np.isnan(values), bitorder="little")
        return pa.Array.from_buffers(kind, len(values), [pa.py_buffer(known), pa.py_buffer(values)])
    array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
    return array if array.type == kind else array.cast(kind, safe=False)


def from_records(table: Table, records: Sequence[Mapping[str, Any]]) -> pa.Table:
    return pa.Table.from_pylist(list(records), schema(table))


def from_tuples(table: Table, tuples: Sequence[tuple[Any, ...]]) -> pa.Table:
    """Each tuple has the table's columns in order."""
    if not tuples:
        return _empty(table)
    columns = zip(table.types, map(list, zip(*tuples, strict=True)), strict=True)
    return build(table, dict(columns), len(tuples))


def concat(table: Table, pieces: Sequence[pa.Table]) -> pa.Table:
    pieces = [piece for piece in pieces if len(piece)] or [_empty(table)]
    return pieces[0] if len(pieces) == 1 else pa.concat_tables(pieces)


@cache
def _empty(table: Table) -> pa.Table:
    return schema(table).empty_table()


def chosen(rows: pa.Table, where: Mask) -> pa.Table:
    """Like `filter`, but quicker where they stand together."""
    if where.all():
        return rows
    edges = np.flatnonzero(np.diff(where, prepend=False, append=False))
    if len(edges) > 2 + len(rows) / _LONG_STRETCH:
        return rows.filter(where)
    return _stretches(rows, edges[::2], edges[1::2] - edges[::2])


def _taken(rows: pa.Table, order: NDArray[np.intp]) -> pa.Table:
    """Like `take`, but quicker where they stand together."""
    firsts = np.append(0, np.flatnonzero(np.diff(order) != 1) + 1)
    if len(firsts) > len(rows) / _LONG_STRETCH:
        return rows.take(order)
    return _stretches(rows, order[firsts], np.diff(firsts, append=len(order))).combine_chunks()


def _stretches(rows: pa.Table, starts: Integers, lengths: Integers) -> pa.Table:
    return pa.concat_tables([*map(rows.slice, starts, lengths)] or [rows.slice(0, 0)])


def same(one: pa.Table, other: pa.Table) -> bool:
    """However their labels are coded."""

    def plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
        return column.cast(pa.string()) if pa.types.is_dictionary(column.type) else column

    pairs = zip(reversed(one.columns), reversed(other.columns), strict=True)
    return len(one) == len(other) and all(
        a.equals(b) or plain(a).equals(plain(b)) for a, b in pairs
    )


def tidy(rows: pa.Table) -> pa.Table:
    """In one piece, and without the labels of the other sites' rows that it came with."""
    rows = rows.combine_chunks()
    for place, column in enumerate(rows.columns):
        if pa.types.is_dictionary(column.type) and len(column.chunk(0).dictionary) > _FEW_LABELS:
            coded = column.chunk(0).indices.dictionary_encode()
            used = column.chunk(0).dictionary.take(coded.dictionary)
            labels = pa.DictionaryArray.from_arrays(coded.indices, used)
            rows = rows.set_column(place, rows.field(place), labels)
    return rows


def relabelled(rows: pa.Table, column: str, rename: Callable[[str], str]) -> pa.Table:
    """With other words in a column of labels or text. The very same rows if none changes."""
    values = _whole(rows, column)
    coded = values if pa.types.is_dictionary(values.type) else values.dictionary_encode()
    before = coded.dictionary.to_pylist()
    if (after := list(map(rename, before))) == before:
        return rows
    codes, distinct_names = _coded(after)
    renamed = pa.DictionaryArray.from_arrays(pa.array(codes).take(coded.indices), distinct_names)
    place = rows.column_names.index(column)
    return rows.set_column(place, rows.field(place), renamed.cast(values.type))


def _whole(rows: pa.Table, column: str) -> pa.Array:
    chunks = rows[column]
    return chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()


def integers(rows: pa.Table, column: str) -> Integers:
    """A column as numbers that sort and compare as its values do."""
    values = _whole(rows, column)
    if pa.types.is_dictionary(values.type):
        labels = values.dictionary.to_pylist()
        rank = {label: place for place, label in enumerate(sorted(set(labels) - {None}))}
        ranks = np.array([*(rank.get(label, -1) for label in labels), -1], np.int64)
        return ranks.take(_filled(values.indices))
    if pa.types.is_floating(values.type):
        return np.unique(values.to_numpy(zero_copy_only=False), return_inverse=True)[1]
    plain = values.view(pa.int32() if pa.types.is_date32(values.type) else pa.int64())
    return _filled(plain).astype(np.int64, copy=False)


def _filled(values: pa.Array) -> Integers:
    return np.asarray((values.fill_null(-1) if values.null_count else values).to_numpy())


def distinct(values: Integers) -> Integers:
    """Quick where equal values stand together."""
    return np.unique(np.append(values[:1], values[1:][values[1:] != values[:-1]]))


def matching(rows: pa.Table, column: str, value: str) -> Mask:
    """For a column of labels."""
    values = _whole(rows, column)
    hits = np.array([*(label == value for label in values.dictionary.to_pylist()), False])
    return np.asarray(hits[_filled(values.indices)]) if hits.any() else np.zeros(len(rows), bool)


def days(table: Table, rows: pa.Table) -> Integers:
    """Each row's day, counted from 1970. Times go by the UTC day."""
    if table.dated_by is None:
        return np.zeros(len(rows), np.int64)
    values = integers(rows, table.dated_by)
    return values // 86_400_000_000 if table.types[table.dated_by] == "time" else values


def _one_key(rows: pa.Table, key: Sequence[str]) -> Integers:
    """A number for each row that sorts as its key does."""
    joined, size = np.zeros(len(rows), np.int64), 1
    for column in (integers(rows, name) for name in key if not _has_one_label(rows[name])):
        if (span := int(column.max()) - (low := int(column.min())) + 1) == 1:
            continue
        if size * span >= 2**63:
            joined, column = (
                np.unique(numbers, return_inverse=True)[1] for numbers in (joined, column)
            )
            size, span, low = len(rows), len(rows), 0
        joined *= span
        joined += column - low
        size *= span
    return joined


def _has_one_label(column: pa.ChunkedArray) -> bool:
    if column.null_count or not pa.types.is_dictionary(column.type):
        return False
    first = column.chunk(0).dictionary
    return len(first) == 1 and all(chunk.dictionary.equals(first) for chunk in column.chunks)


def sort(rows: pa.Table, key: Sequence[str]) -> tuple[pa.Table, NDArray[np.intp], Mask]:
    """Stably sorted rows, where each stood before, and which is the last of its key."""
    order, last = np.arange(len(rows)), np.ones(len(rows), bool)
    if len(rows) > 1:
        joined = _one_key(rows, key)
        if (joined[1:] < joined[:-1]).any():
            order = np.argsort(joined, kind="stable")
            rows, joined = _taken(rows, order), joined[order]
        last[:-1] = joined[1:] != joined[:-1]
    return rows, order, last


def places(
    rows: pa.Table, key: Sequence[str]
) -> Iterator[tuple[tuple[str, ...], NDArray[np.intp]]]:
    """Where the rows of each key stand."""
    ordered, order, last = sort(rows.select(key), key)
    ends = np.flatnonzero(last)
    names = zip(*(ordered[name].take(ends).to_pylist() for name in key), strict=True)
    for name, (start, end) in zip(names, pairwise([0, *ends + 1]), strict=True):
        yield name, order[start:end]


def groups(rows: pa.Table, key: Sequence[str]) -> Iterator[tuple[tuple[str, ...], pa.Table]]:
    """The rows of each key, in the order in which they stood."""
    by_key = dict(places(rows, key))
    ordered = rows if len(by_key) < 2 else rows.take(np.concatenate(list(by_key.values())))
    start = 0
    for name, at in by_key.items():
        yield name, ordered.slice(start, len(at))
        start += len(at)


def latest(rows: pa.Table, key: Sequence[str]) -> pa.Table:
    """Of the rows that share a key, the one that comes last."""
    ordered, _, last = sort(rows, key)
    return chosen(ordered, last)
