"""Delimited text as rows of cells."""

import csv
import io
import re
from collections.abc import Generator, Sequence
from functools import cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from sunlake.ingest.files import Chunk, Sheet, Unreadable, Wanted, text
from sunlake.ingest.files.cells import contains
from sunlake.ingest.files.containers import Member
from sunlake.ingest.settings import FileForm

HEAD_BYTES = 262_144
_SEPARATORS = "\t;|, "
# How many lines a quoted cell may run over.
_QUOTE_LINES = 20
_OPEN_QUOTE = "a quote is not closed"


def sheets(member: Member, head: bytes, names: Sequence[str], form: FileForm) -> list[Sheet]:
    """The ways to split a file, the likeliest first."""
    encoding = text.encoding_of(head, names, form.encoding)
    sample = head.decode(encoding, "replace").lstrip("\ufeff")
    if not sample.strip():
        raise Unreadable("is empty")
    if re.match(r"\s*<(!doctype|html|table|\?xml|meta|head)", sample, re.IGNORECASE):
        raise Unreadable("is a web page or XML. Open it in a spreadsheet, and save it as CSV")
    if stated := re.match(r'"?sep=(.)"?\s', sample, re.IGNORECASE):
        return [partial(_chunks, member, encoding, stated[1])]
    lines = [line for line in sample.splitlines() if line.strip()][:300]
    usual = [m for m in _SEPARATORS if sum(m in line for line in lines) >= min(len(lines) / 2, 2)]
    separators = form.separator or usual
    if not separators:
        raise Unreadable("is not a table: no tab, semicolon, comma, bar or space parts its lines")
    return [partial(_chunks, member, encoding, separator) for separator in separators]


def _split(line: str, separator: str) -> list[str] | None:
    """None when a quote is left open."""
    if '"' not in line:
        return line.split(None if separator == " " else separator)
    line = line.strip(" ")
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        if "unexpected end" in str(error):
            return None
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None


def _chunks(
    member: Member, encoding: str, separator: str, wanted: Wanted
) -> Generator[Chunk, None, None]:
    with member.open() as file:
        number, held = 1, list[bytes]()
        for block in text.blocks(file, encoding, HEAD_BYTES):
            if not held and (chunk := _by_columns(block, number, encoding, separator, wanted)):
                yield chunk
                number += len(chunk.lines)
                continue
            lines = held + block.splitlines()
            chunk = _chunk(lines, number, encoding, separator)
            # A quoted cell may go on in the next block.
            opened = [row for row, why in chunk.broken.items() if why == _OPEN_QUOTE]
            end = min((r for r in opened if r >= len(lines) - _QUOTE_LINES), default=len(lines))
            if end:
                yield _chunk(lines[:end], number, encoding, separator) if lines[end:] else chunk
            number, held = number + end, lines[end:]
        if held:
            yield _chunk(held, number, encoding, separator)


def _by_columns(
    block: bytes, number: int, encoding: str, separator: str, wanted: Wanted
) -> Chunk | None:
    """Three times as quick as `_chunk`, for plain lines of one width. None for any others."""
    is_plain = (text.is_wide(encoding) or encoding == "utf-8") and block.isascii()
    if not (is_plain and separator in _SEPARATORS.strip(" ")) or b'"' in block:
        return None
    width = io.BytesIO(block).readline().partition(b"\r")[0].count(separator.encode()) + 1
    if width not in wanted.widths or max(wanted.columns) >= width:
        return None
    names = [str(column) for column in range(width)]
    kinds = {names[column]: pa.string() for column in wanted.columns}
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            # Arrow refuses a line that reaches over three blocks, and so any that is too long.
            pyarrow.csv.ReadOptions(
                column_names=names, block_size=text.MAX_LINE_BYTES // 2, use_threads=False
            ),
            pyarrow.csv.ParseOptions(
                delimiter=separator, quote_char=False, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=kinds, include_columns=list(kinds), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    whole = cache(lambda: _chunk(block.splitlines(), number, encoding, separator))
    return Chunk(
        lambda: whole().cells,
        np.arange(number, number + len(table)),
        lambda row: whole().original(row),
        {},
        {int(name): table[name].combine_chunks() for name in kinds},
        separator,
    )


def _chunk(lines: list[bytes], number: int, encoding: str, separator: str) -> Chunk:
    wide = text.is_wide(encoding)
    broken: dict[int, str] = {}
    cells = _plainly(lines, separator) if wide or encoding == "utf-8" else None
    if cells is None:
        cells = _carefully(lines, "utf-8" if wide else encoding, separator, broken)

    def original(row: int) -> bytes:
        line = lines[row][: text.MAX_LINE_BYTES]
        return line.decode("utf-8", "replace").encode(encoding) if wide else line

    numbers = np.arange(number, number + len(lines))
    return Chunk(lambda: cells, numbers, original, broken, separator=separator)


def _plainly(lines: list[bytes], separator: str) -> pa.ListArray | None:
    """None unless the lines are short, sound UTF-8 without quotes."""
    try:
        texts = pa.array(lines, pa.binary()).cast(pa.string())
    except pa.ArrowInvalid:
        return None
    if separator == " " or contains(texts, '"') or max(map(len, lines)) > text.MAX_LINE_BYTES:
        return None
    return pc.split_pattern(texts, separator)


def _carefully(
    lines: list[bytes], encoding: str, separator: str, broken: dict[int, str]
) -> pa.ListArray:
    texts = [line.decode(encoding, "replace") for line in lines]
    for row in (row for row, line in enumerate(lines) if len(line) > text.MAX_LINE_BYTES):
        texts[row] = ""
        broken[row] = f"the line is longer than {text.MAX_LINE_BYTES:,} bytes"
    if separator == " " or any('"' in line for line in texts):
        return pa.array(_quoted(texts, separator, broken), pa.list_(pa.string()))
    return pc.split_pattern(pa.array(texts, pa.string()), separator)


def _quoted(texts: list[str], separator: str, broken: dict[int, str]) -> list[list[str]]:
    rows: list[list[str]] = []
    while (row := len(rows)) < len(texts):
        cells, taken = _split(texts[row], separator), 1
        # A torn line must not swallow the whole rows after it, which have as many separators.
        width = max(len(rows[-1]) if rows else 0, 2)
        while cells is None and taken < _QUOTE_LINES and row + taken < len(texts):
            following = texts[row + taken]
            whole = following.count('"') % 2 == 0 and following.count(separator) >= width - 1
            if whole and row:
                break
            taken += 1
            cells = _split("\n".join(texts[row : row + taken]), separator)
        if cells is None:
            broken[row], taken = _OPEN_QUOTE, 1
        rows += [cells or [], *([] for _ in range(taken - 1))]
    return rows
