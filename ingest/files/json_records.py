"""JSON and JSON Lines as rows of cells. A record's values are named by their dotted paths."""

import json
import re
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from io import TextIOWrapper
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from sunlake.ingest.feed import fold
from sunlake.ingest.files import Chunk, Sheet, Unreadable, Wanted, text
from sunlake.ingest.files.containers import Member
from sunlake.ingest.files.layout import HEAD_ROWS
from sunlake.ingest.files.typed import as_text
from sunlake.ingest.numbers import shown
from sunlake.ingest.payloads import documents
from sunlake.ingest.settings import Source

_BEGINNING = re.compile(r'\s*(\{\s*["}]|\[\s*(\{|\[|\]\s*$))')
# Serial numbers key objects too, so of counts only milliseconds pass for stamps here.
_STAMP_KEY = re.compile(r"\d{4}-\d\d-\d\d|1\d{12}$")
_ROWS_A_CHUNK, _MOST_COLUMNS, _FEW_ITEMS = 5000, 200, 20
# A document is held whole, and takes ten times its size. JSON Lines are streamed.
_LARGEST_DOCUMENT_BYTES = 200_000_000
Fields = dict[str, Any]


class _Record(NamedTuple):
    # In a single document, the record's number.
    line: int
    fields: Fields
    # The line, where it has one of its own.
    original: bytes | None = None
    problem: str | None = None


Records = Callable[[], Iterator[_Record]]


def sheets(member: Member, head: bytes, source: Source, names: Sequence[str]) -> list[Sheet]:
    """Empty for a file of another kind."""
    encoding = text.encoding_of(head, (), source.file.encoding)
    sample = head.decode(encoding, "replace").lstrip("\ufeff")
    is_named = bool(re.search(r"\.(jsonl|ndjson)(\.gz)?$", member.name, re.IGNORECASE))
    if not (_BEGINNING.match(sample) or (is_named and sample.strip())):
        return []
    wanted = [*source.time.field, *names]
    lines = partial(_lines, member, encoding)
    records: Records
    if _has_a_document_a_line(sample):
        records = partial(_of_lines, lines, source, wanted)
    else:
        records = partial(iter, _of_document(lines(), source, wanted))
    useful = partial(_useful, records, set(map(fold, names)))
    # Without any such record, the others still show which names there are.
    records = useful if any(record.fields for record in useful()) else records
    return [partial(_chunks, records, _header(records, wanted))]


def _useful(records: Records, names: set[str]) -> Iterator[_Record]:
    """A log may have records of other kinds between its readings."""
    return (r for r in records() if r.problem or not names.isdisjoint(map(fold, r.fields)))


def _has_a_document_a_line(sample: str) -> bool:
    """The first line may be torn, as in the tail of a log."""
    lines = [
        line.rstrip() for line in re.split("[\r\n]+", sample, maxsplit=20)[:20] if line.strip()
    ]
    whole = [line for line in lines if line[0] + line[-1] in ("{}", "[]")]
    return len(lines) > 1 and 2 * len(whole) >= len(lines) and lines[0].strip() not in "[{"


def _lines(member: Member, encoding: str) -> Iterator[str]:
    codec = "utf-8-sig" if encoding == "utf-8" else encoding
    with member.open() as file:
        yield from (line.lstrip("\ufeff") for line in TextIOWrapper(file, codec, "replace"))


def _of_lines(
    lines: Callable[[], Iterator[str]], source: Source, wanted: Sequence[str]
) -> Iterator[_Record]:
    for number, line in enumerate(lines(), 1):
        original = line.rstrip("\n").encode()[: text.MAX_LINE_BYTES]
        try:
            document = documents.parse(line) if line.strip() else []
            found = _records(document, source, wanted, one_line=True)
        except ValueError as error:
            yield _Record(number, {}, original, str(error).replace("payload", "line"))
        else:
            yield from (_Record(number, fields, original) for fields in found)


def _of_document(lines: Iterator[str], source: Source, wanted: Sequence[str]) -> list[_Record]:
    held, size = [], 0
    for line in lines:
        held.append(line)
        if (size := size + len(line)) > _LARGEST_DOCUMENT_BYTES:
            raise Unreadable("is a JSON document of over 200 MB. Save it as JSON Lines or CSV")
    try:
        found = _records(documents.parse("".join(held)), source, wanted, one_line=False)
    except ValueError as error:
        raise Unreadable(str(error).removeprefix("the payload ")) from None
    return [_Record(number, fields) for number, fields in enumerate(found, 1)]


def _records(document: Any, source: Source, wanted: Sequence[str], one_line: bool) -> list[Fields]:
    """The records stand at `records`, or else in the one array that has the wanted names."""
    if not isinstance(document, dict | list):
        raise ValueError("the payload is a bare value")
    if isinstance(document, list):
        is_one_row = one_line and not all(isinstance(item, dict) for item in document)
        found = []
        for item in [document] if is_one_row else document:
            if isinstance(item, dict):
                found += _records(item, source, wanted, True)
            elif isinstance(item, list) and item and all(isinstance(i, dict) for i in item):
                # Home Assistant's API gives an array of records for each entity.
                found += (_flat(inner, source.root) for inner in item)
            elif isinstance(item, list):
                found.append(_flat(item, source.root))
        return found
    shared: Fields = {}
    arrays = dict(_arrays(document, "", shared))
    shared = _rooted(shared, source.root)
    if source.records and source.records not in arrays:
        known = ", ".join(map(shown, list(arrays)[:5])) or "none"
        raise ValueError(f'the payload has no records at "{source.records}". It has: {known}')
    asked = set(map(fold, wanted))
    if not source.records and (not arrays or asked <= set(map(fold, shared))):
        return [shared]
    fitting = [source.records] if source.records else _fitting(arrays, asked, source.root)
    if len(fitting) > 1:
        paths = " and ".join(map(shown, fitting[:2]))
        raise ValueError(f"the payload has records in both {paths}. Name one as `records`")
    if not fitting and (one_line or len(arrays) > 1):
        return [_flat(document, source.root)]
    # What stands outside the array, such as a serial number or a unit, belongs to every record.
    own = (_flat(item, source.root) for item in arrays[(fitting or list(arrays))[0]])
    return [fields | {k: v for k, v in shared.items() if k not in fields} for fields in own]


def _fitting(arrays: dict[str, list[Any]], asked: set[str], root: str | None) -> list[str]:
    def count(items: list[Any]) -> int:
        return len(asked & {fold(name) for item in items[:50] for name in _flat(item, root)})

    counts = {path: count(items) for path, items in arrays.items()}
    return [path for path, found in counts.items() if found == max(counts.values()) > 0]


def _arrays(node: Any, prefix: str, shared: Fields) -> Iterator[tuple[str, list[Any]]]:
    """Each array of records, by its path. Single values are put into `shared`."""
    if prefix.count(".") > documents.MAX_DEPTH:
        raise ValueError(f"the payload is nested deeper than {documents.MAX_DEPTH} levels")
    path = prefix.removesuffix(".")
    if node and all(map(_STAMP_KEY.match, node)):
        name = path.rpartition(".")[2] or "value"
        items = ((key, v if isinstance(v, dict) else {name: v}) for key, v in node.items())
        yield path, [{"time": key} | fields for key, fields in items]
        return
    columns = {}
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _arrays(value, f"{prefix}{key}.", shared)
        elif not isinstance(value, list):
            shared[f"{prefix}{key}"] = value
        elif all(isinstance(item, dict | list) for item in value):
            yield f"{prefix}{key}", value
            if len(value) <= _FEW_ITEMS:
                # Such as an API's list of meters, each with its array of values.
                for place, item in enumerate(value):
                    if isinstance(item, dict):
                        yield from _arrays(item, f"{prefix}{key}.{place}.", {})
        else:
            columns[key] = value
    # Some services give an array for each column.
    if len(columns) > 1 and len(set(map(len, columns.values()))) == 1:
        rows = zip(*columns.values(), strict=True)
        yield path, [dict(zip(columns, row, strict=True)) for row in rows]


def _flat(item: Any, root: str | None) -> Fields:
    fields = documents.flatten(item)
    return _rooted({k: v for k, v in fields.items() if not isinstance(v, dict | list)}, root)


def _rooted(fields: Fields, root: str | None) -> Fields:
    """With the values under `root` by their short names too."""
    prefix = f"{root}."
    inner = {k.removeprefix(prefix): v for k, v in fields.items() if root and k.startswith(prefix)}
    return fields | inner if inner else fields


def _header(records: Records, wanted: Sequence[str]) -> list[str]:
    """The first records' names, and the wanted ones wherever they first stand."""
    names: dict[str, None] = {}
    absent = set(map(fold, wanted))
    for count, record in enumerate(records()):
        if count >= HEAD_ROWS and not absent:
            break
        for name in (name for name in record.fields if name not in names):
            if fold(name) in absent or (count < HEAD_ROWS and len(names) < _MOST_COLUMNS):
                names[name] = None
                absent.discard(fold(name))
    return list(names)


def _chunks(records: Records, header: list[str], _: Wanted) -> Generator[Chunk, None, None]:
    yield _chunk([_Record(0, dict(zip(header, header, strict=True)))], header)
    remaining = records()
    while block := list(islice(remaining, _ROWS_A_CHUNK)):
        yield _chunk(block, header)


def _chunk(block: list[_Record], header: list[str]) -> Chunk:
    def cell(fields: Fields, name: str) -> str:
        # A null says that there is no value, which an absent field does not.
        value = fields.get(name, "")
        return "null" if value is None else as_text(value).encode(errors="replace").decode()

    rows = [[cell(record.fields, name) for name in header] for record in block]
    return Chunk(
        partial(pa.array, rows, pa.list_(pa.string())),
        np.array([record.line for record in block], np.int64),
        lambda row: block[row].original or json.dumps(block[row].fields).encode(),
        {row: record.problem for row, record in enumerate(block) if record.problem},
    )
