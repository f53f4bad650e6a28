"""Whole columns of text cells, and the numbers in them."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sunlake.ingest import numbers
from sunlake.timeline import Array, Mask

Problems = dict[int, str]

# A unit is letters, with at most one slash and two powers, so that no formula can pass for one.
_POWER = r"(?:\^?[23²³])?"
_UNIT = re.compile(
    rf"[%\u2103\u2109]|[°º\ufffd] ?[CF]?|deg ?[CF]"
    rf"|[A-Za-zµμ]{{1,8}}{_POWER}(?:/[a-z]{{1,4}}{_POWER})?"
)
_WITH_UNIT = re.compile(rf"(?P<number>.*?\d\.?)\s*(?P<unit>{_UNIT.pattern})")
_LONGEST_NUMBER = 60


class Numbers(NamedTuple):
    values: Array
    problems: Problems
    # For each unit that cells state, which of them do.
    units: dict[str, Mask]


def _bytes(cells: pa.Array) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Where each cell of a column without NULLs begins, and all their text."""
    _, offsets, data = cells.buffers()
    starts = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    return starts, np.frombuffer(data or b"", np.uint8)


def contains(cells: pa.Array, letter: str) -> bool:
    starts, data = _bytes(cells)
    return bool((data[starts[0] : starts[-1]] == ord(letter)).any())


def filled(cells: pa.Array) -> Mask:
    """Which hold more than spaces, tabs and the end-of-file mark."""
    starts, data = _bytes(cells)
    nonempty = starts[1:] > starts[:-1]
    if nonempty.any():
        doubtful = np.flatnonzero(nonempty & (data.take(starts[:-1], mode="clip") <= ord(" ")))
        nonempty[doubtful] = pc.not_equal(pc.utf8_trim(cells.take(doubtful), " \t\x1a"), "")
    return nonempty


def trimmed(cells: pa.Array) -> pa.Array:
    """Looking at the ends is quicker than copying the cells."""
    starts, data = _bytes(cells)
    if not len(data):
        return cells
    ends = data.take([starts[:-1], starts[1:] - 1], mode="clip").view(np.int8)
    # The bytes of any letter beyond ASCII are negative.
    return pc.utf8_trim_whitespace(cells) if (ends <= ord(" ")).any() else cells


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text))


def lengths(cells: pa.Array) -> NDArray[np.int32]:
    return np.diff(_bytes(cells)[0])


def to_numbers(cells: pa.Array, quantity: str, decimal: str) -> Numbers:
    given = lengths(cells) > 0
    plain, values = cells if given.all() else cells.filter(given), np.full(len(cells), np.nan)
    try:
        if decimal == ",":
            plain = pc.replace_substring(pc.replace_substring(plain, ".", "?"), ",", ".")
        values[given] = plain.cast(pa.float64()).to_numpy()
        return Numbers(values, {}, {})
    except pa.ArrowInvalid:
        pass
    coded = cells.dictionary_encode()
    values, bad = np.full(len(coded.dictionary), np.nan), {}
    codes_of: dict[str, list[int]] = {}
    for code, cell in enumerate(coded.dictionary.to_pylist()):
        try:
            values[code], unit = _number(cell, quantity, decimal)
        except ValueError as error:
            bad[code] = str(error)
        else:
            if unit:
                codes_of.setdefault(unit, []).append(code)
    codes = np.asarray(coded.indices)
    rows = np.flatnonzero(np.isin(codes, list(bad)))
    units = {unit: np.isin(codes, its) for unit, its in codes_of.items()}
    return Numbers(values[codes], {int(row): bad[codes[row]] for row in rows}, units)


def _number(cell: str, quantity: str, decimal: str) -> tuple[float, str | None]:
    try:
        return numbers.number(cell, quantity, decimal), None
    except ValueError as error:
        match = _WITH_UNIT.fullmatch(cell) if len(cell) <= _LONGEST_NUMBER else None
        if match is None:
            raise
        try:
            return numbers.number(match["number"], quantity, decimal), match["unit"]
        except ValueError:
            raise error from None
