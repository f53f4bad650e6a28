"""Finds the columns that hold a table's time stamps, by their headings and their cells."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from sunlake.ingest import stamps, zone_names
from sunlake.ingest.files import file_names, headings, stamp_parts
from sunlake.ingest.files.stamp_parts import MIDNIGHT, NUMBER, TO_THE_MINUTE, Parts
from sunlake.ingest.numbers import shown
from sunlake.ingest.settings import Order, Time
from sunlake.ingest.stamps import DAY_US, SECOND_US, Habits, Stamp

# Stamps outside these years are counters or noise. Microseconds since 1970, for 1980 and 2200.
EARLIEST_US, LATEST_US = 315_532_800 * 10**6, 7_258_118_400 * 10**6
# A stamp further right than this is found only by its heading.
_FIRST_COLUMNS = 32
_ROWS_COMPARED = 40
_BARE_NUMBER = re.compile(r"[+-]?\d*[.,]?\d*")
_HALF = re.compile(r"[ap]\.? ?m\.?", re.IGNORECASE)
Row = list[str]


def _cell(row: Row, column: int) -> str:
    return row[column].strip() if column < len(row) else ""


@dataclass(frozen=True)
class Search:
    time: Time
    file_name: str
    # The header cells above each column.
    above: Sequence[Sequence[str]]
    # The columns that `time.field` names, and those that channels name.
    named: tuple[int, ...]
    taken: Collection[int]

    def _read(self, text: str) -> Stamp:
        """In any order of day and month, and with any zone, since those are settled later."""
        try:
            return stamps.read(text, self.time, Habits("dmy", None, True))
        except zone_names.AmbiguousZone:
            return Stamp(EARLIEST_US, 0)
        except ValueError:
            order: Order = "ymd" if self.time.order == "ymd" else "mdy"
        try:
            return stamps.read(text, self.time, Habits(order, None, True))
        except zone_names.AmbiguousZone:
            return Stamp(EARLIEST_US, 0)

    def problem(self, text: str) -> str | None:
        try:
            is_likely = EARLIEST_US <= self._read(text).wall_us < LATEST_US
        except ValueError as error:
            return str(error)
        return None if is_likely else f"{shown(text)} is not a likely time"

    def _stamp(self, text: str) -> Stamp | None:
        return None if self.problem(text) else self._read(text)

    def _lacks_clock(self, text: str) -> bool:
        stamp = self._stamp(text)
        return not (stamp and stamp.has_clock) or bool(MIDNIGHT.search(text))

    def heading(self, column: int) -> str:
        return " ".join(self.above[column]) if column < len(self.above) else ""

    @cached_property
    def _roles(self) -> dict[int, str]:
        roles: dict[int, str] = {}
        for column, cells in enumerate(self.above):
            role = next(filter(None, map(headings.role, cells)), None)
            if role == "month or minute":
                role = "minute" if roles.get(column - 1) == "hour" else "month"
            if role and (column in self.named or column not in self.taken):
                roles[column] = role
        return roles

    def _with_role(self, role: str) -> int | None:
        columns = [column for column, its in self._roles.items() if its == role]
        return min(columns, key=lambda column: column not in self.named, default=None)

    def _names_time(self, column: int) -> bool:
        return column < len(self.above) and any(map(headings.names_time, self.above[column]))

    @cached_property
    def _free(self) -> list[int]:
        """The columns that could hold a part of the stamp, the likeliest first."""
        headed = [c for c in range(len(self.above)) if c in self._roles or self._names_time(c)]
        ordered = dict.fromkeys([*self.named, 0, *headed, *range(_FIRST_COLUMNS)])
        others = (
            at for at in range(1, len(self.above)) if headings.names_other_time(self.heading(at))
        )
        unfit = {*self.taken, *others} - {*self.named}
        return [column for column in ordered if column not in unfit]

    def likeliest(self) -> tuple[int, ...]:
        """Where a person would look for the stamp."""
        return self.named or (next(filter(self._names_time, self._free), 0),)

    def ways(self, row: Row) -> Iterator[Parts]:
        """Every way in which the row has a stamp, the likeliest first."""
        for parts in self._by_format(row) if self.time.format else self._by_look(row):
            if set(self.named) <= set(parts.columns) and not self.problem(parts.text(row)):
                yield parts

    def _by_format(self, row: Row) -> Iterator[Parts]:
        if len(self.named) > 1:
            yield Parts(self.named)
            return
        for column in self.named or self._free:
            if column < len(row):
                yield from (Parts((column, column + 1)), Parts((column,)))

    def _by_look(self, row: Row) -> Iterator[Parts]:
        for dated in self._dates(row):
            timed = list(self._clocks(row, dated)) if self._lacks_clock(dated.text(row)) else []
            sure = [parts for parts in timed if self._is_surely_clock(parts, row)]
            for parts in (*sure, *[dated] * bool(dated.columns), *timed):
                yield from self._completed(row, parts)
        # A number that is no time of day above must not pass for an hour here.
        if len(self.named) > 1 and not NUMBER.fullmatch(_cell(row, self.named[-1])):
            yield Parts(self.named)

    def _dates(self, row: Row) -> Iterator[Parts]:
        written, numbers = [], []
        for column in self._free:
            cell = _cell(row, column)
            if not _BARE_NUMBER.fullmatch(cell):
                written += [column] * (not self.problem(cell))
            elif column in (0, *self.named) or self._names_time(column):
                numbers += [column] * (not self.problem(cell))
        # A number may be a serial number, so beside a written stamp it must say the same.
        trusted = [
            column
            for column in numbers
            if column in self.named
            or any(self._agree(_cell(row, column), _cell(row, other)) for other in written)
            or (not written and self._names_time(column))
        ]
        yield from (Parts((at,)) for at in self._free if at in written or at in trusted)
        year, month, day, day_of_year = map(
            self._with_role, ("year", "month", "day", "day of year")
        )
        if year is not None and month is not None and day is not None:
            yield Parts(year=year, month=month, day=day)
        elif year is not None and (day_of_year, day) != (None, None):
            yield Parts(year=year, day_of_year=day if day_of_year is None else day_of_year)
        for column in numbers:
            if column not in trusted and not headings.names_identifier(self.heading(column)):
                yield Parts((column,))
        if year is None and month is None and day_of_year is None:
            if day is not None and (name := file_names.month_in(self.file_name)):
                yield Parts(from_name=name, day=day)
            elif day is None and (name := file_names.day_in(self.file_name, self.time.order)):
                # A date in the row that cannot be read must not give way to that of an export.
                others = (_cell(row, column) for column in self._free)
                if not any(
                    re.search(r"\d\W+\w+\W+\d\d", cell.partition(":")[0]) for cell in others
                ):
                    yield Parts(from_name=name)

    def _agree(self, one: str, other: str) -> bool:
        """In any zone."""
        return abs(self._read(one).wall_us - self._read(other).wall_us) < DAY_US

    def _is_surely_clock(self, parts: Parts, row: Row) -> bool:
        """Otherwise it could be the time of some event, or hours of sunshine."""
        assert parts.clock is not None
        column, is_headed = parts.clock, self._roles.get(parts.clock) in ("hour", "time")
        follows_date = column - 1 in parts.joined and ":" in _cell(row, column)
        return is_headed or follows_date or column in self.named or not self.heading(column)

    def _clocks(self, row: Row, dated: Parts) -> Iterator[Parts]:
        beside = [column + step for column in dated.columns for step in (1, -1)]
        for column in sorted(self._free, key=lambda at: (at not in self.named, at not in beside)):
            role, cell = self._roles.get(column), _cell(row, column)
            expected = column in self.named or role in ("hour", "perhaps hour", "period", "time")
            if column in dated.columns or role in ("minute", "second"):
                continue
            if expected and NUMBER.fullmatch(stamps.plain(cell)):
                minute = self._with_role("minute")
                # Elsewhere, "min" is a minimum and "minutes" a duration.
                if minute not in (None, column + 1, *self.named) and not self._is_unit(minute):
                    minute = None
                second = self._with_role("second") if minute is not None else None
                # The whole column says more of this later.
                counting = stamp_parts.counting([cell], role == "hour") or "periods"
                timed = replace(dated, clock=column, counting=counting, periods=(0, 1))
                yield replace(timed, minute=minute, second=second)
            elif stamps.is_time_of_day(cell) and (
                column in beside or self.heading(column) or not beside
            ):
                yield replace(dated, clock=column)

    def _is_unit(self, column: int | None) -> bool:
        return column is not None and self.heading(column).lower() in ("minute", "second")

    def _refined(self, parts: Parts, rows: Sequence[Row]) -> Parts:
        """With a column of minutes or seconds, if the written times have none."""
        written = [
            TO_THE_MINUTE.fullmatch(parts.text(row)) for row in _spread(rows, _ROWS_COMPARED)
        ]
        matches = list(filter(None, written))
        minute, second = (
            at if self._is_unit(at) else None for at in map(self._with_role, ("minute", "second"))
        )
        if any(int(match[2] or 0) for match in matches):
            minute = None
        is_numbered = parts.clock is not None and NUMBER.fullmatch(_cell(rows[0], parts.clock))
        if is_numbered or 2 * len(matches) <= len(written) or (minute, second) == (None, None):
            return parts
        return replace(parts, minute=minute, second=second, counting="written")

    def _completed(self, row: Row, parts: Parts) -> Iterator[Parts]:
        """With AM or PM, the interval's end and the zone, where those have columns."""
        cells = {c: _cell(row, c) for c in self._free if c not in parts.columns and _cell(row, c)}
        half = next((column for column, cell in cells.items() if _HALF.fullmatch(cell)), None)
        with_half = replace(parts, half=half)
        parts = parts if self.problem(with_half.text(row)) else with_half
        if any(headings.edge(self.heading(column)) == "start" for column in parts.columns):
            ends = (column for column in cells if headings.edge(self.heading(column)) == "end")
            end = [c for c in ends if stamps.is_time_of_day(cells[c]) or not self.problem(cells[c])]
            with_end = replace(parts, end=tuple(sorted(end)))
            parts = parts if self.problem(with_end.text(row)) else with_end
        if not any(zone_names.mentioned(self.heading(column)) for column in parts.columns):
            stamp = self._stamp(parts.text(row))
            for column, cell in cells.items() if not stamp or stamp.offset_s is None else ():
                if self._is_zone(column, cell, column == max(parts.columns) + 1):
                    yield replace(parts, zone=column)
        yield parts

    def _is_zone(self, column: int, cell: str, follows_stamp: bool) -> bool:
        role = self._roles.get(column)
        if role == "zone" or column in self.named:
            return True
        if _BARE_NUMBER.fullmatch(cell):
            heading = self.heading(column).lower()
            is_named = heading in ("utc", "gmt") or (heading == "offset" and follows_stamp)
            return is_named and len(cell) < 6
        if not zone_names.is_zone(cell):
            return False
        # WEST may be a roof, and MET a mast.
        is_word = cell.isalpha() and cell not in ("UTC", "GMT", "CET", "CEST")
        return not is_word or (cell.isupper() and follows_stamp and not self.heading(column))

    def has_unread_zone(self, parts: Parts) -> bool:
        offsets = (at for at in self._roles if self.heading(at).lower() == "offset")
        return parts.zone is None and (self._with_role("zone") is not None or any(offsets))

    def best(self, rows: Sequence[Row]) -> Parts | None:
        """The way that suits the table's first rows."""
        parts = self._likeliest_way(rows)
        return self._refined(parts, rows) if parts and not self.time.format else parts

    def _likeliest_way(self, rows: Sequence[Row]) -> Parts | None:
        ways = dict.fromkeys(way for row in _spread(rows, 3) for way in self.ways(row))
        some = _spread(rows, _ROWS_COMPARED)
        readable: dict[Parts, list[str]] = {}
        for way in ways:
            if (parts := self._counted(way, rows)) and self._is_credible(parts, rows):
                texts = (parts.text(row) for row in some)
                readable[parts] = [text for text in texts if not self.problem(text)]
        most = max(map(len, readable.values()), default=0)
        fitting = [parts for parts, texts in readable.items() if 2 * len(texts) >= most > 0]
        if not fitting:
            return None
        # A row without its time of day may have put the date alone in front.
        first = fitting[0]
        for parts in fitting:
            is_fuller = set(parts.columns) > set(first.columns) and parts.clock is not None
            if is_fuller and (self._is_surely_clock(parts, rows[len(rows) // 2]) or len(rows) == 1):
                first = parts
        is_daily = all(map(self._lacks_clock, readable[first]))
        if not is_daily and len(set(readable[first])) > 1:
            return first
        # It may lack its time of day, or be the time of an export or of commissioning.
        if not is_daily and any(map(self._names_time, first.columns)):
            fitting = [parts for parts in fitting if any(map(self._names_time, parts.columns))]
        return max([first, *fitting], key=lambda parts: len({parts.text(row) for row in rows}))

    def _counted(self, parts: Parts, rows: Sequence[Row]) -> Parts | None:
        """With the way in which the whole column's numbers give the time of day."""
        if parts.clock is None:
            return parts
        # A row of totals has the sum of the hours.
        rows = [row for row in rows if not any(map(headings.mentions_summary, row[:2]))] or rows
        role, cells = self._roles.get(parts.clock), [_cell(row, parts.clock) for row in rows]
        minutes = set() if parts.minute is None else {_cell(row, parts.minute) for row in rows}
        on_the_hour = parts.half is None and not parts.end and minutes <= {"", "0", "00", "60"}
        periods = stamp_parts.periods(cells) if on_the_hour else None
        counting = stamp_parts.counting(cells, role == "hour")
        heading = self.heading(parts.clock)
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

    def _is_credible(self, parts: Parts, rows: Sequence[Row]) -> bool:
        """Numbers under another heading than a time's could be serial numbers or a counter."""
        if parts.joined != (0,) or self.named or self.time.format or self._names_time(0):
            return True
        cells = [_cell(row, 0) for row in rows]
        if parts.clock is not None or not _BARE_NUMBER.fullmatch(cells[len(cells) // 2]):
            return True
        read = filter(None, map(self._stamp, cells))
        times = sorted({stamp.wall_us for stamp in read})
        steps = sorted(later - earlier for earlier, later in pairwise(times))
        if not steps:
            return len(rows) == 1 and not self.heading(0)
        usual = steps[len(steps) // 2]
        if not self.heading(0):
            return usual <= DAY_US
        steady = sum(abs(step - usual) <= usual / 10 for step in steps) > len(steps) / 2
        return steady and usual % (5 * SECOND_US) == 0 and usual < DAY_US


def _spread(rows: Sequence[Row], count: int) -> Sequence[Row]:
    return rows[:: -(-len(rows) // count)] if rows else rows
