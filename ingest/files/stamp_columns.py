"""The columns that could hold a row's time stamp, by their headings and their cells."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sunlake.ingest import stamps, zone_names
from sunlake.ingest.files import file_names, headings, stamp_parts
from sunlake.ingest.files.stamp_parts import MIDNIGHT, NUMBER, Parts
from sunlake.ingest.numbers import shown
from sunlake.ingest.settings import Order, Time
from sunlake.ingest.stamps import DAY_US, Habits, Stamp

# Stamps outside these years are counters or noise. Microseconds since 1970, for 1980 and 2200.
EARLIEST_US, LATEST_US = 315_532_800 * 10**6, 7_258_118_400 * 10**6
# A stamp further right than this is found only by its heading.
_FIRST_COLUMNS = 32
BARE_NUMBER = re.compile(r"[+-]?\d*[.,]?\d*")
_HALF = re.compile(r"[ap]\.? ?m\.?", re.IGNORECASE)
Row = list[str]


def cell_at(row: Row, column: int) -> str:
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

    def stamp(self, text: str) -> Stamp | None:
        return None if self.problem(text) else self._read(text)

    def lacks_clock(self, text: str) -> bool:
        stamp = self.stamp(text)
        return not (stamp and stamp.has_clock) or bool(MIDNIGHT.search(text))

    def heading(self, column: int) -> str:
        return " ".join(self.above[column]) if column < len(self.above) else ""

    @cached_property
    def roles(self) -> dict[int, str]:
        roles: dict[int, str] = {}
        for column, cells in enumerate(self.above):
            role = next(filter(None, map(headings.role, cells)), None)
            if role == "month or minute":
                role = "minute" if roles.get(column - 1) == "hour" else "month"
            if role and (column in self.named or column not in self.taken):
                roles[column] = role
        return roles

    def with_role(self, role: str) -> int | None:
        columns = [column for column, its in self.roles.items() if its == role]
        return min(columns, key=lambda column: column not in self.named, default=None)

    def names_time(self, column: int) -> bool:
        return column < len(self.above) and any(map(headings.names_time, self.above[column]))

    @cached_property
    def _free(self) -> list[int]:
        """The columns that could hold a part of the stamp, the likeliest first."""
        headed = [c for c in range(len(self.above)) if c in self.roles or self.names_time(c)]
        ordered = dict.fromkeys([*self.named, 0, *headed, *range(_FIRST_COLUMNS)])
        others = (
            at for at in range(1, len(self.above)) if headings.names_other_time(self.heading(at))
        )
        unfit = {*self.taken, *others} - {*self.named}
        return [column for column in ordered if column not in unfit]

    def likeliest(self) -> tuple[int, ...]:
        """Where a person would look for the stamp."""
        return self.named or (next(filter(self.names_time, self._free), 0),)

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
            timed = list(self._clocks(row, dated)) if self.lacks_clock(dated.text(row)) else []
            sure = [parts for parts in timed if self.is_surely_clock(parts, row)]
            for parts in (*sure, *[dated] * bool(dated.columns), *timed):
                yield from self._completed(row, parts)
        # A number that is no time of day above must not pass for an hour here.
        if len(self.named) > 1 and not NUMBER.fullmatch(cell_at(row, self.named[-1])):
            yield Parts(self.named)

    def _dates(self, row: Row) -> Iterator[Parts]:
        written, numbers = [], []
        for column in self._free:
            cell = cell_at(row, column)
            if not BARE_NUMBER.fullmatch(cell):
                written += [column] * (not self.problem(cell))
            elif column in (0, *self.named) or self.names_time(column):
                numbers += [column] * (not self.problem(cell))
        # A number may be a serial number, so beside a written stamp it must say the same.
        trusted = [
            column
            for column in numbers
            if column in self.named
            or any(self._agree(cell_at(row, column), cell_at(row, other)) for other in written)
            or (not written and self.names_time(column))
        ]
        yield from (Parts((at,)) for at in self._free if at in written or at in trusted)
        year, month, day, day_of_year = map(self.with_role, ("year", "month", "day", "day of year"))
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
                others = (cell_at(row, column) for column in self._free)
                if not any(
                    re.search(r"\d\W+\w+\W+\d\d", cell.partition(":")[0]) for cell in others
                ):
                    yield Parts(from_name=name)

    def _agree(self, one: str, other: str) -> bool:
        """In any zone."""
        return abs(self._read(one).wall_us - self._read(other).wall_us) < DAY_US

    def is_surely_clock(self, parts: Parts, row: Row) -> bool:
        """Otherwise it could be the time of some event, or hours of sunshine."""
        assert parts.clock is not None
        column, is_headed = parts.clock, self.roles.get(parts.clock) in ("hour", "time")
        follows_date = column - 1 in parts.joined and ":" in cell_at(row, column)
        return is_headed or follows_date or column in self.named or not self.heading(column)

    def _clocks(self, row: Row, dated: Parts) -> Iterator[Parts]:
        beside = [column + step for column in dated.columns for step in (1, -1)]
        for column in sorted(self._free, key=lambda at: (at not in self.named, at not in beside)):
            role, cell = self.roles.get(column), cell_at(row, column)
            expected = column in self.named or role in ("hour", "perhaps hour", "period", "time")
            if column in dated.columns or role in ("minute", "second"):
                continue
            if expected and NUMBER.fullmatch(stamps.plain(cell)):
                minute = self.with_role("minute")
                # Elsewhere, "min" is a minimum and "minutes" a duration.
                if minute not in (None, column + 1, *self.named) and not self.is_minute_or_second(
                    minute
                ):
                    minute = None
                second = self.with_role("second") if minute is not None else None
                # The whole column says more of this later.
                counting = stamp_parts.counting([cell], role == "hour") or "periods"
                timed = replace(dated, clock=column, counting=counting, periods=(0, 1))
                yield replace(timed, minute=minute, second=second)
            elif stamps.is_time_of_day(cell) and (
                column in beside or self.heading(column) or not beside
            ):
                yield replace(dated, clock=column)

    def is_minute_or_second(self, column: int | None) -> bool:
        return column is not None and self.heading(column).lower() in ("minute", "second")

    def _completed(self, row: Row, parts: Parts) -> Iterator[Parts]:
        """With AM or PM, the interval's end and the zone, where those have columns."""
        cells = {
            c: cell_at(row, c) for c in self._free if c not in parts.columns and cell_at(row, c)
        }
        half = next((column for column, cell in cells.items() if _HALF.fullmatch(cell)), None)
        with_half = replace(parts, half=half)
        parts = parts if self.problem(with_half.text(row)) else with_half
        if any(headings.edge(self.heading(column)) == "start" for column in parts.columns):
            ends = (column for column in cells if headings.edge(self.heading(column)) == "end")
            end = [c for c in ends if stamps.is_time_of_day(cells[c]) or not self.problem(cells[c])]
            with_end = replace(parts, end=tuple(sorted(end)))
            parts = parts if self.problem(with_end.text(row)) else with_end
        if not any(zone_names.mentioned(self.heading(column)) for column in parts.columns):
            stamp = self.stamp(parts.text(row))
            for column, cell in cells.items() if not stamp or stamp.offset_s is None else ():
                if self._is_zone(column, cell, column == max(parts.columns) + 1):
                    yield replace(parts, zone=column)
        yield parts

    def _is_zone(self, column: int, cell: str, follows_stamp: bool) -> bool:
        role = self.roles.get(column)
        if role == "zone" or column in self.named:
            return True
        if BARE_NUMBER.fullmatch(cell):
            heading = self.heading(column).lower()
            is_named = heading in ("utc", "gmt") or (heading == "offset" and follows_stamp)
            return is_named and len(cell) < 6
        if not zone_names.is_zone(cell):
            return False
        # WEST may be a roof, and MET a mast.
        is_word = cell.isalpha() and cell not in ("UTC", "GMT", "CET", "CEST")
        return not is_word or (cell.isupper() and follows_stamp and not self.heading(column))

    def has_unread_zone(self, parts: Parts) -> bool:
        offsets = (at for at in self.roles if self.heading(at).lower() == "offset")
        return parts.zone is None and (self.with_role("zone") is not None or any(offsets))
