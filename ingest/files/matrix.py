"""A table with a row for each day and a column for each time of day, or the other way round."""

import re
from collections.abc import Generator, Sequence
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa

from sunlake.ingest import stamps
from sunlake.ingest.files import Chunk, Sheet, Wanted, units
from sunlake.ingest.files.layout import extent
from sunlake.ingest.files.stamp_columns import Row
from sunlake.ingest.files.stamp_parts import MIDNIGHT
from sunlake.ingest.settings import Time
from sunlake.ingest.stamps import Habits

_HEADER_ROWS = 30
_HOUR = re.compile(r"(?:h|he|hr|hour)?[ _]?(\d\d?)", re.IGNORECASE)
_ZERO_HOURS = re.compile(r"0?0:00(:00)?|12:00(:00)? ?am", re.IGNORECASE)
# For each column that holds readings, its time of day or its date.
Across = dict[int, str]


def _is_date(cell: str) -> bool:
    try:
        stamp = stamps.read(MIDNIGHT.sub("", cell), Time(), Habits())
    except ValueError as error:
        return isinstance(error, stamps.OpenOrder)
    return not stamp.has_clock


def _across(row: Row) -> tuple[str, Across] | None:
    """What the row's cells are, if it heads a matrix."""
    cells = {column: cell.strip() for column, cell in enumerate(row) if cell.strip()}
    times = {column: cell for column, cell in cells.items() if stamps.is_time_of_day(cell)}
    if len(times) > 2:
        if _ZERO_HOURS.fullmatch(times[max(times)]):
            times[max(times)] = "24:00"
        return "time", times
    hours = {at: match[1] for at, cell in cells.items() if (match := _HOUR.fullmatch(cell))}
    if list(map(int, hours.values())) in (list(range(24)), list(range(1, 25)), list(range(1, 26))):
        return "hour", hours
    days = {column: cell for column, cell in cells.items() if column and _is_date(cell)}
    return ("date", days) if len(days) > 1 else None


def unfolded(sheet: Sheet, top: Sequence[Row], field: str) -> Sheet | None:
    """The sheet with a row for each cell of its matrix, whose values are called `field`."""
    for index, row in enumerate(top[:_HEADER_ROWS]):
        if found := _across(row):
            return partial(_chunks, sheet, index, *found, field)
    return None


def _chunks(
    sheet: Sheet, header_row: int, heading: str, across: Across, field: str, _: Wanted
) -> Generator[Chunk, None, None]:
    index, header, beside = 0, Row(), list[int]()
    for chunk in sheet(Wanted()):
        rows: list[tuple[int, Row]] = []
        cells: list[tuple[int, Row]] = []
        broken: dict[int, str] = {}
        for place, row in enumerate(chunk.cells.to_pylist()):
            if index < header_row:
                rows.append((place, row))
            elif index == header_row:
                # What stands right of the matrix is a total or a remark.
                header, beside = row, list(range(min(across)))
                names = [row[at] for at in beside]
                if heading == "date" and len(names) == 1:
                    # The corner may name either direction.
                    names = ["time"]
                rows.append((place, [*names, heading, field]))
                stated = (unit for unit, is_sure in units.in_header(row[:1]) if is_sure)
                rows += [(place, [*[""] * len(names), "", unit]) for unit in islice(stated, 1)]
            elif place in chunk.broken or (extent(row) and not max(across) < len(row)):
                broken[place] = chunk.broken.get(place) or _torn(row, header)
            elif extent(row) > len(header):
                broken[place] = _torn(row, header)
            elif extent(row) and row != header:
                left = [row[at] for at in beside]
                cells += [(place, [*left, label, row[at]]) for at, label in across.items()]
            index += 1
        if heading == "date":
            # A day's rows go together, since their order settles the hour that repeats.
            cells = [cell for day in range(len(across)) for cell in cells[day :: len(across)]]
        rows += cells
        rows += [(place, []) for place in broken]
        places = [place for place, row in rows]
        yield Chunk(
            partial(pa.array, [row for place, row in rows], pa.list_(pa.string())),
            chunk.lines[np.array(places, np.intp)],
            partial(_original, chunk, places),
            dict(enumerate(broken.values(), len(rows) - len(broken))),
            separator=chunk.separator,
            is_typed=chunk.is_typed,
        )


def _torn(row: Row, header: Row) -> str:
    return f"the line has {len(row)} values, not {len(header)}"


def _original(chunk: Chunk, places: list[int], row: int) -> bytes:
    return chunk.original(places[row])
