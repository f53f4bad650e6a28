"""Finds, in a file's first rows, where the data begin and which column is which."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sunlake.errors import suggest
from sunlake.ingest import stamps
from sunlake.ingest.feed import fold
from sunlake.ingest.files import Unreadable
from sunlake.ingest.numbers import shown
from sunlake.ingest.settings import Order, Time

HEAD_ROWS = 500
# Stamps outside these years are counters or noise. Microseconds since 1970, for 1980 and 2200.
EARLIEST_US, LATEST_US = 315_532_800 * 10**6, 7_258_118_400 * 10**6
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)?(z|[+-][\d:]+)?", re.I)
_Row = list[str]


@dataclass(frozen=True)
class Layout:
    first_row: int
    time_columns: tuple[int, ...]
    columns: dict[str, int]
    header: list[_Row]
    # A whole row has at least `narrowest` cells, and nothing in those past `widest`.
    narrowest: int
    widest: int

    @property
    def stated_order(self) -> Order | None:
        """From a header such as "Date (MM/DD/YYYY)"."""
        column = self.time_columns[0]
        cells = " ".join(row[column] for row in self.header if column < len(row)).lower()
        if re.search(r"\bdd?\W?mm?\W?yy", cells):
            return "dmy"
        return "mdy" if re.search(r"\bmm?\W?dd?\W?yy", cells) else None

    def hint(self, name: str) -> str:
        return _hint(name, self.header)


def _hint(name: str, header: Sequence[_Row]) -> str:
    cells = (cell.strip()[:60] for row in header for cell in row)
    names = dict.fromkeys(cell for cell in cells if cell and cell.isprintable())
    if not names:
        return "It has no header, so name columns by number, starting at 1."
    return suggest(name, names)


def extent(row: _Row) -> int:
    """Cells up to the last that holds something."""
    return max((column + 1 for column, cell in enumerate(row) if cell.strip()), default=0)


def find(rows: list[_Row], time: Time, names: Sequence[str]) -> Layout:
    """The data begin at the first row with a time that has the most names standing above it."""
    best: tuple[int, tuple[int, ...], dict[str, list[int]]] | None = None
    header: list[_Row] = []
    header_length, unreadable = 0, ""
    width = Counter(len(row) for row in rows[len(rows) // 2 :] if extent(row)).most_common(1)
    columns = _Columns([*time.field, *names], width[0][0] if width else 0)
    for index, row in enumerate(rows):
        time_columns = _time_columns(row, time, columns.found)
        problem = _time_problem(row, time_columns, time) if time_columns else "no time"
        if problem is None:
            located = {name: columns.found[name] for name in names if name in columns.found}
            if best is None or len(located) > len(best[2]):
                best, header_length = (index, time_columns, located), len(header)
            if len(located) == len(names):
                break
        else:
            if time_columns and any(letter.isdigit() for letter in row[time_columns[0]]):
                unreadable = problem
            header.append(row)
            columns.take(row)
    if best is None:
        if absent := [name for name in time.field if name not in columns.found]:
            raise Unreadable(f'has no time column "{absent[0]}". {_hint(absent[0], rows[:5])}')
        if unreadable:
            raise Unreadable(f"has no readable time: {unreadable}. Set time.field or time.format")
        raise Unreadable("has no row with a date and time. Check time.field")
    return _checked(rows, header[:header_length], names, columns.source, *best)


class _Columns:
    """Where each name stands, by the nearest header row that has it."""

    def __init__(self, names: list[str], width: int) -> None:
        self._names, self._width = names, width
        self.found = {n: [int(n) - 1] for n in names if n.isdecimal() and 0 < int(n) <= width}
        self.source: dict[str, list[_Row]] = {}

    def take(self, row: _Row) -> None:
        folded = [fold(cell[:200]).lstrip("# ") for cell in row]
        for name in self._names:
            # A number in a title or a torn line is not a column's name.
            if name.isdecimal() and len(row) != self._width:
                continue
            exact = [column for column, cell in enumerate(row) if cell.strip() == name]
            alike = [column for column, cell in enumerate(folded) if cell == fold(name).lstrip("#")]
            if exact or alike:
                self.found[name] = exact or alike
                self.source.setdefault(name, []).append(row)


def _time_columns(row: _Row, time: Time, located: dict[str, list[int]]) -> tuple[int, ...]:
    if any(name not in located for name in time.field):
        return ()
    columns = tuple(located[name][0] for name in time.field) or (0,)
    if max(columns) >= len(row):
        return ()
    if len(columns) == 1 and ":" not in row[columns[0]]:
        following = "".join(row[columns[0] + 1 : columns[0] + 2]).strip()
        if _TIME_OF_DAY.fullmatch(following):
            both = (columns[0], columns[0] + 1)
            return both if _time_problem(row, both, time) is None else columns
    return columns


def _time_problem(row: _Row, columns: tuple[int, ...], time: Time) -> str | None:
    text = " ".join(row[column] for column in columns)
    try:
        stamp = stamps.parse(text, time, None, spreadsheet=True)
    except stamps.OpenOrder:
        return None
    except ValueError as error:
        return str(error)
    return (
        None if EARLIEST_US <= stamp.wall_us < LATEST_US else f"{shown(text)} is not a likely time"
    )


def _checked(
    rows: list[_Row],
    header: list[_Row],
    names: Sequence[str],
    source: dict[str, list[_Row]],
    first: int,
    time_columns: tuple[int, ...],
    located: dict[str, list[int]],
) -> Layout:
    if not located:
        raise Unreadable(f'has no column "{names[0]}". {_hint(names[0], header)}')
    for name, columns in located.items():
        if len(columns) > 1:
            numbers = " or ".join(str(column + 1) for column in columns)
            raise Unreadable(f'has several columns "{name}". Name one by its number: {numbers}')
    data = [row for row in rows[first:] if extent(row)]
    usual = Counter(map(len, data)).most_common(1)[0][0]
    filled = Counter(map(extent, data)).most_common(1)[0][0]
    naming = [row for name in located for row in source.get(name, []) if row in header]
    named = max(map(len, naming), default=usual)
    if filled > named:
        raise Unreadable(
            f"has {named} names in its header and {filled} values in its rows, so they cannot be"
            " matched. Check file.separator, or name columns by number"
        )
    narrowest = min(usual, max(map(extent, naming), default=usual))
    places = {name: columns[0] for name, columns in located.items()}
    # A row with numbers where readings stand, just above the first good one, is a bad line.
    while first and rows[first - 1] not in naming and _has_numbers(rows[first - 1], places):
        first -= 1
    return Layout(first, time_columns, places, header[:first], narrowest, named)


def _has_numbers(row: _Row, places: dict[str, int]) -> bool:
    cells = (row[column].strip() for column in places.values() if column < len(row))
    return any(re.fullmatch(r"[+-]?[\d.,]*\d", cell) for cell in cells)
