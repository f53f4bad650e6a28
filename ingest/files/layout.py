"""Finds, in a file's first rows, where the data begin and which column is which."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from sunlake.errors import suggest
from sunlake.ingest import stamps
from sunlake.ingest.feed import fold
from sunlake.ingest.files import Unreadable, file_names, stamp_choice
from sunlake.ingest.files.stamp_columns import Row, Search
from sunlake.ingest.files.stamp_parts import Parts
from sunlake.ingest.numbers import shown
from sunlake.ingest.settings import Time

HEAD_ROWS, _TITLE_ROWS = 500, 30
# The row of names and those below it, which hold units and the like.
_HEADING_ROWS = 6


@dataclass(frozen=True)
class Layout:
    first_row: int
    parts: Parts
    columns: dict[str, int]
    # All rows above the data, titles included.
    header: list[Row]
    # For each column, the cells that head it.
    above: Sequence[Sequence[str]]
    # The first rows of data.
    sample: list[Row]
    # A whole row has at least `narrowest` cells, and nothing in those past `widest`.
    narrowest: int
    widest: int
    # Whether there is a column of time zones that the stamps do not use.
    has_unread_zone: bool

    def headings(self, column: int) -> Sequence[str]:
        return self.above[column] if column < len(self.above) else ()

    def name(self, column: int) -> str:
        """What a setting would call the column."""
        first = [self.headings(at)[:1] for at in range(len(self.above))]
        is_own = self.headings(column) and first.count(first[column]) == 1
        return first[column][0] if is_own else str(column + 1)

    def hint(self, name: str) -> str:
        return _hint(name, self.header)


def _hint(name: str, header: Sequence[Row]) -> str:
    cells = (cell.strip()[:60] for row in header for cell in row)
    names = dict.fromkeys(cell for cell in cells if cell and cell.isprintable())
    if not names:
        return "It has no header, so name columns by number, starting at 1."
    return suggest(name, names)


def extent(row: Row) -> int:
    """Cells up to the last that holds something."""
    return next((count for count in range(len(row), 0, -1) if row[count - 1].strip()), 0)


def find(rows: list[Row], time: Time, names: Sequence[str], file_name: str) -> Layout:
    """The data begin at the first row with a time that has the most names standing above it."""
    best: tuple[int, Search, dict[str, list[int]]] | None = None
    header: list[Row] = []
    header_length, last_way = 0, None
    width = Counter(len(row) for row in rows[len(rows) // 2 :] if extent(row)).most_common(1)
    columns = _Columns([*time.field, *names], width[0][0] if width else 0)
    titled = file_names.day_in_title(rows[:_TITLE_ROWS], time.order)
    if titled and not file_names.day_in(file_name, time.order):
        file_name = titled
    search = columns.search(time, file_name, header)
    for index, row in enumerate(rows):
        if not (search and last_way and not search.problem(last_way.text(row))):
            last_way = _way(search, rows, index) if search else None
        if search and last_way:
            located = {name: columns.found[name] for name in names if name in columns.found}
            if best is None or len(located) > len(best[2]):
                best, header_length = (index, search, located), len(header)
            if len(located) == len(names):
                break
        else:
            header.append(row)
            columns.take(row)
            search = columns.search(time, file_name, header)
    if best and not best[2] and columns.source.keys() & set(names):
        # That was a date in the title, and the rows below the names have none.
        best = None
    if best is None:
        if absent := [name for name in time.field if name not in columns.found]:
            raise Unreadable(f'has no time column "{absent[0]}". {_hint(absent[0], rows[:5])}')
        raise _without_time(search, rows)
    plan = _checked(rows, header[:header_length], names, columns.source, *best)
    named = plan.parts.from_name if plan.parts.day is None else None
    if titled and named and not file_names.is_same_day(titled, named):
        raise Unreadable(
            f"has the date {named} in its name and {titled} in its title. Put the day of its"
            " readings into both"
        )
    return plan


def _way(search: Search, rows: list[Row], index: int) -> Parts | None:
    """How a row of data has its stamp. A date far right in a header is no such thing."""
    for way in search.ways(rows[index]):
        if search.named or 0 in way.columns:
            return way
        below = list(islice(filter(extent, rows[index + 1 :]), 4))
        if 2 * sum(not search.problem(way.text(row)) for row in below) >= len(below) - 1:
            return way
    return None


def _without_time(search: Search | None, rows: list[Row]) -> Unreadable:
    columns = search.likeliest() if search else ()
    for line, row in reversed(list(enumerate(rows, 1))):
        text = Parts(columns).text(row)
        if search and any(letter.isdigit() for letter in text) and (line > 1 or len(rows) == 1):
            if stamps.is_time_of_day(text):
                return Unreadable(
                    f"has times such as {shown(text)} in row {line}, but no date beside them or in"
                    " its name. Put one date such as 2026-05-13 into the name, or set time.field"
                )
            why = search.problem(text) or f"{shown(text)} could be a serial number or a count"
            return Unreadable(
                f"has no readable time: in row {line}, {why}. Set time.field or time.format"
            )
    return Unreadable("has no row with a date and time. Check time.field")


class _Columns:
    """Where each name stands, by the nearest header row that has it."""

    def __init__(self, names: list[str], width: int) -> None:
        self._names, self._width = names, width
        self.found = {n: [int(n) - 1] for n in names if n.isdecimal() and 0 < int(n) <= width}
        self.source: dict[str, list[Row]] = {}

    def take(self, row: Row) -> None:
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

    def search(self, time: Time, file_name: str, header: list[Row]) -> Search | None:
        """For the stamps of the rows below this header. None while a time field is missing."""
        if any(name not in self.found for name in time.field):
            return None
        named = tuple(self.found[name][0] for name in time.field)
        taken = {columns[0] for columns in self.found.values()}
        return Search(time, file_name, self._above(header), named, taken)

    def _above(self, header: list[Row]) -> list[list[str]]:
        naming = {id(rows[-1]) for rows in self.source.values()}
        filled = [row for row in header[-HEAD_ROWS // 10 :] if any(row)]
        top = next((at for at, row in enumerate(filled) if id(row) in naming), len(filled) - 1)
        rows = filled[top : top + _HEADING_ROWS]
        above: list[list[str]] = [[] for _ in range(max(map(len, rows), default=0))]
        for row in rows:
            for column, cell in enumerate(row):
                if cell.strip():
                    above[column].append(cell.strip()[:200])
        # A heading that spans two rows stands in the upper one.
        for column, cell in enumerate(filled[top - 1][: len(above)] if top > 0 else []):
            if not above[column] and cell.strip() and extent(filled[top - 1]) > 1:
                above[column].append(cell.strip()[:200])
        return above


def _checked(
    rows: list[Row],
    header: list[Row],
    names: Sequence[str],
    source: dict[str, list[Row]],
    first: int,
    search: Search,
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
    parts = stamp_choice.best(search, data)
    if parts is None:
        raise _without_time(search, rows)
    # A row with numbers where readings stand, just above the first good one, is a bad line.
    while first and rows[first - 1] not in naming and _has_numbers(rows[first - 1], places):
        first -= 1
    zone = search.has_unread_zone(parts)
    return Layout(first, parts, places, header[:first], search.above, data, narrowest, named, zone)


def _has_numbers(row: Row, places: dict[str, int]) -> bool:
    cells = (row[column].strip() for column in places.values() if column < len(row))
    return any(re.fullmatch(r"[+-]?[\d.,]*\d", cell) for cell in cells)
