"""Whole columns of text as numbers and times, and the conventions that a file follows."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sunlake.ingest import numbers, stamps
from sunlake.ingest.files import Unreadable
from sunlake.ingest.settings import Order, Time
from sunlake.timeline import Array, Mask

Problems = dict[int, str]

# A mark is surely the decimal one unless one to three digits precede it and three follow.
_DECIMAL = r"^[+-]?(\d*{0}(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}){0}\d+|\d+({1}\d{{3}})+{0}\d+)$"
_EITHER = r"^[+-]?[1-9]\d{0,2},\d{3}$"


class Times(NamedTuple):
    wall_us: NDArray[np.int64]
    # NaN where the stamp states none.
    offset_s: Array
    problems: Problems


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


def to_numbers(cells: pa.Array, quantity: str, decimal: str) -> tuple[Array, Problems]:
    given = np.diff(_bytes(cells)[0]) > 0
    plain, values = cells if given.all() else cells.filter(given), np.full(len(cells), np.nan)
    try:
        if decimal == ",":
            plain = pc.replace_substring(pc.replace_substring(plain, ".", "?"), ",", ".")
        values[given] = plain.cast(pa.float64()).to_numpy()
        return values, {}
    except pa.ArrowInvalid:
        pass
    coded = cells.dictionary_encode()
    values, bad = np.full(len(coded.dictionary), np.nan), {}
    for code, cell in enumerate(coded.dictionary.to_pylist()):
        try:
            values[code] = numbers.number(cell, quantity, decimal)
        except ValueError as error:
            bad[code] = str(error)
    codes = np.asarray(coded.indices)
    rows = np.flatnonzero(np.isin(codes, list(bad)))
    return values[codes], {int(row): bad[codes[row]] for row in rows}


def to_times(cells: pa.Array, time: Time, order: Callable[[], Order | None]) -> Times:
    for zone, offset in () if time.format else ((None, np.nan), ("UTC", 0.0)):
        try:
            wall = cells.cast(pa.timestamp("us", zone)).cast(pa.int64())
        except pa.ArrowInvalid:
            continue
        return Times(np.array(wall), np.full(len(cells), offset), {})
    times = Times(np.zeros(len(cells), np.int64), np.full(len(cells), np.nan), {})
    for row, cell in enumerate(cells.to_pylist()):
        # The order is looked for only when needed, since that can take a pass over the file.
        needed = not time.format and stamps.order_shown(cell) is not None
        try:
            stamp = stamps.parse(cell, time, order() if needed else None, spreadsheet=True)
        except ValueError as error:
            times.problems[row] = str(error)
            continue
        times.wall_us[row] = stamp.wall_us
        if stamp.offset_s is not None:
            times.offset_s[row] = stamp.offset_s
    return times


def day_order(columns: Iterable[pa.Array], setting: Order | None) -> Order | None:
    """What the file's own dates prove, else the setting."""
    seen: Counter[str | None] = Counter()
    example = ""
    for cells in columns:
        for cell in cells.to_pylist():
            seen[shown := stamps.order_shown(cell)] += 1
            if shown == "open" and not example:
                example = cell
        if max(seen["dmy"], seen["mdy"]) >= 100:
            break
    proven: Order = "dmy" if seen["dmy"] >= seen["mdy"] else "mdy"
    # A lone date among hundreds is more likely a damaged line than proof.
    if seen[proven] >= min(3, seen.total() / 100) and seen[proven]:
        if min(seen["dmy"], seen["mdy"]) > seen[proven] / 20 + 2:
            raise Unreadable("has dates with the day first and others with the month first")
        return proven
    if setting is None and example:
        raise Unreadable(
            f"has dates such as {numbers.shown(example)}, which could be day first or month"
            " first. Set time.order to dmy or mdy"
        )
    return setting


def decimal_mark(groups: Iterable[tuple[pa.Array, pa.Array]]) -> str:
    """From each chunk's wanted cells if they show it, else from all of its cells."""
    example = None
    for wanted, everything in groups:
        for cells in (wanted, pc.utf8_trim_whitespace(everything)):
            comma, point = (
                pc.sum(pc.match_substring_regex(cells, _DECIMAL.format(*marks))).as_py() or 0
                for marks in ((",", r"[. ]"), (r"\.", "[, ]"))
            )
            if comma or point:
                return "," if comma > point else "."
        if len(doubtful := wanted.filter(pc.match_substring_regex(wanted, _EITHER))):
            example = example or doubtful[0].as_py()
    if example:
        raise Unreadable(
            f'has numbers such as "{example}", whose comma could mark decimals or thousands.'
            ' Set file.decimal to "," or "."'
        )
    return "."
