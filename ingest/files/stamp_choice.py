"""Of the ways in which rows could have their stamps, the one that suits the whole table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from sunlake.ingest.files import headings, stamp_parts
from sunlake.ingest.files.stamp_columns import BARE_NUMBER, Row, Search, cell_at
from sunlake.ingest.files.stamp_parts import NUMBER, TO_THE_MINUTE, Parts
from sunlake.ingest.stamps import DAY_US, SECOND_US

_ROWS_COMPARED = 40


def best(search: Search, rows: Sequence[Row]) -> Parts | None:
    """The way that suits the table's first rows."""
    parts = _likeliest_way(search, rows)
    return _refined(search, parts, rows) if parts and not search.time.format else parts


def _likeliest_way(search: Search, rows: Sequence[Row]) -> Parts | None:
    ways = dict.fromkeys(way for row in _spread(rows, 3) for way in search.ways(row))
    some = _spread(rows, _ROWS_COMPARED)
    readable: dict[Parts, list[str]] = {}
    for way in ways:
        if (parts := _counted(search, way, rows)) and _is_credible(search, parts, rows):
            texts = (parts.text(row) for row in some)
            readable[parts] = [text for text in texts if not search.problem(text)]
    most = max(map(len, readable.values()), default=0)
    fitting = [parts for parts, texts in readable.items() if 2 * len(texts) >= most > 0]
    if not fitting:
        return None
    # A row without its time of day may have put the date alone in front.
    first = fitting[0]
    for parts in fitting:
        is_fuller = set(parts.columns) > set(first.columns) and parts.clock is not None
        if is_fuller and (search.is_surely_clock(parts, rows[len(rows) // 2]) or len(rows) == 1):
            first = parts
    is_daily = all(map(search.lacks_clock, readable[first]))
    if not is_daily and len(set(readable[first])) > 1:
        return first
    # It may lack its time of day, or be the time of an export or of commissioning.
    if not is_daily and any(map(search.names_time, first.columns)):
        fitting = [parts for parts in fitting if any(map(search.names_time, parts.columns))]
    return max([first, *fitting], key=lambda parts: len({parts.text(row) for row in rows}))


def _counted(search: Search, parts: Parts, rows: Sequence[Row]) -> Parts | None:
    """With the way in which the whole column's numbers give the time of day."""
    if parts.clock is None:
        return parts
    # A row of totals has the sum of the hours.
    rows = [row for row in rows if not any(map(headings.mentions_summary, row[:2]))] or rows
    role, cells = search.roles.get(parts.clock), [cell_at(row, parts.clock) for row in rows]
    minutes = set() if parts.minute is None else {cell_at(row, parts.minute) for row in rows}
    on_the_hour = parts.half is None and not parts.end and minutes <= {"", "0", "00", "60"}
    periods = stamp_parts.periods(cells) if on_the_hour else None
    counting = stamp_parts.counting(cells, role == "hour")
    heading = search.heading(parts.clock)
    ending = headings.edge(heading) == "end" or re.search(r"(?<!\d)0?1\W{1,3}24\b", heading)
    if counting == "hours" and on_the_hour and ending and "0" not in cells:
        periods = 1, 60
    # Hours from 0 are times of day, and so are minutes from 0000 to 0047.
    is_hours_from_0 = periods == (0, 60) and role != "period"
    if periods and not is_hours_from_0 and counting != "hhmm":
        return replace(parts, counting="periods", periods=periods)
    if counting is None or (role == "period" and any(map(NUMBER.fullmatch, cells))):
        return None
    return replace(parts, counting=counting, periods=Parts.periods)


def _is_credible(search: Search, parts: Parts, rows: Sequence[Row]) -> bool:
    """Numbers under another heading than a time's could be serial numbers or a counter."""
    if parts.joined != (0,) or search.named or search.time.format or search.names_time(0):
        return True
    cells = [cell_at(row, 0) for row in rows]
    if parts.clock is not None or not BARE_NUMBER.fullmatch(cells[len(cells) // 2]):
        return True
    read = filter(None, map(search.stamp, cells))
    times = sorted({stamp.wall_us for stamp in read})
    steps = sorted(later - earlier for earlier, later in pairwise(times))
    if not steps:
        return len(rows) == 1 and not search.heading(0)
    usual = steps[len(steps) // 2]
    if not search.heading(0):
        return usual <= DAY_US
    steady = sum(abs(step - usual) <= usual / 10 for step in steps) > len(steps) / 2
    return steady and usual % (5 * SECOND_US) == 0 and usual < DAY_US


def _refined(search: Search, parts: Parts, rows: Sequence[Row]) -> Parts:
    """With a column of minutes or seconds, if the written times have none."""
    written = [TO_THE_MINUTE.fullmatch(parts.text(row)) for row in _spread(rows, _ROWS_COMPARED)]
    matches = list(filter(None, written))
    minute, second = (
        at if search.is_minute_or_second(at) else None
        for at in map(search.with_role, ("minute", "second"))
    )
    if any(int(match[2] or 0) for match in matches):
        minute = None
    is_numbered = parts.clock is not None and NUMBER.fullmatch(cell_at(rows[0], parts.clock))
    if is_numbered or 2 * len(matches) <= len(written) or (minute, second) == (None, None):
        return parts
    return replace(parts, minute=minute, second=second, counting="written")


def _spread(rows: Sequence[Row], count: int) -> Sequence[Row]:
    return rows[:: -(-len(rows) // count)] if rows else rows
