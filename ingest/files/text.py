"""A text file's encoding and its lines."""

import codecs
from collections.abc import Iterator, Sequence
from typing import IO

from sunlake.ingest.feed import fold

MAX_LINE_BYTES = 1_048_576
_BLOCK_BYTES = 4 * MAX_LINE_BYTES
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp850", "cp437", "mac-roman", "iso8859-2", "cp932", "gbk", "cp949", "big5"),
)


def encoding_of(head: bytes, names: Sequence[str], declared: str | None) -> str:
    """A code page matters only for the names being looked for, so they choose it."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if declared and not is_wide(declared):
        return declared
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4 > 2 * head[1 - offset :: 2].count(0):
            return encoding
    foreign = [fold(name) for name in names if not name.isascii()]
    if not foreign:
        return "utf-8"

    lines = b"\n".join(line for line in head.splitlines() if not line.isascii())

    def found(encoding: str) -> int:
        text = fold.__wrapped__(lines.decode(encoding, "replace"))
        return sum(name in text for name in foreign)

    return max(("utf-8", *_CODE_PAGES), key=found)


def is_wide(encoding: str) -> bool:
    return encoding.startswith(("utf-16", "utf-32"))


def blocks(file: IO[bytes], encoding: str, first_block: int) -> Iterator[bytes]:
    """Each of whole lines. UTF-16 and UTF-32 come as UTF-8; overlong lines are cut."""
    decoder = codecs.getincrementaldecoder(encoding)("replace") if is_wide(encoding) else None
    rest, at_start, block = b"", True, file.read(first_block)
    while block:
        text = rest + (decoder.decode(block).encode() if decoder else block)
        if at_start:
            text, at_start = text.removeprefix(codecs.BOM_UTF8), False
        if block := file.read(_BLOCK_BYTES):
            # A CR at the end may be the first half of a CRLF.
            end = text.rfind(b"\n") + 1
            end = max(end, text.rfind(b"\r", end, -1) + 1)
            text, rest = text[:end], text[end:]
            if len(rest) > MAX_LINE_BYTES + 1:
                rest = rest[: MAX_LINE_BYTES + 1] + (b"\r" if rest.endswith(b"\r") else b"")
        if text:
            yield text
