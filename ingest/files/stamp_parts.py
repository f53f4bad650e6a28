"""A stamp whose parts stand in several columns, put together as one text."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from sunlake.ingest import stamps

# How a bare number gives the time of day. A `written` time lacks only its minutes or seconds.
Counting = Literal["hours", "hh.mm", "hhmm", "hhmmss", "days", "periods", "written"]
# How many periods a day may be cut into, and their minutes.
_PERIOD_MINUTES = {24: 60, 48: 30, 96: 15, 144: 10, 288: 5}

NUMBER = re.compile(r"\d{1,6}(?:[.,]\d{1,20})?", re.ASCII)
MIDNIGHT = re.compile(r"[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$")
TO_THE_MINUTE = re.compile(r"((?:.*[ T])?\d\d?)(?: ?h|:(\d\d)(?::00)?)")
# A row with a date and no time beside it is often the day's total, so it must not read as 00:00.
_NO_TIME = "(no time)"
_SIGNED = re.compile(r"[+-]?\d{1,5}(?:[.,]\d{1,2})?", re.ASCII)


@dataclass(frozen=True)
class Parts:
    """The columns of a stamp's parts, counted from 0."""

    # Columns that make a date, or a whole stamp, when they are joined with spaces.
    joined: tuple[int, ...] = ()
    # The date, or the year and month, from the file's name.
    from_name: str = ""
    year: int | None = None
    month: int | None = None
    day: int | None = None
    day_of_year: int | None = None
    clock: int | None = None
    minute: int | None = None
    second: int | None = None
    # AM or PM.
    half: int | None = None
    zone: int | None = None
    # Where the row's interval ends.
    end: tuple[int, ...] = ()
    counting: Counting = "hours"
    # With periods: the number of the day's first, and their length.
    periods: tuple[int, int] = (1, 60)

    @cached_property
    def columns(self) -> tuple[int, ...]:
        single = (getattr(self, field.name) for field in fields(self))
        return (*self.joined, *(at for at in single if isinstance(at, int)), *self.end)

    def texts(self, column: Callable[[int], pa.Array]) -> pa.Array:
        """The stamps of many rows, whose trimmed cells `column` gives."""
        if self.columns == self.joined:
            first, *others = map(column, self.joined)
            return pc.binary_join_element_wise(first, *others, " ") if others else first
        if len(self.joined) == 1 and self.columns == (*self.joined, self.clock):
            day, clock = map(column, self.columns)
            # The usual case needs no rewriting: a written date, and a time such as 10:00.
            if _all_match(clock, ":") and _all_match(day, r"^\d+[-./]\d+[-./]\d+$"):
                return pc.binary_join_element_wise(day, clock, " ")
        rows = zip(*(column(at).to_pylist() for at in self.columns), strict=True)
        texts = [self._text(dict(zip(self.columns, row, strict=True))) for row in rows]
        return pa.array(texts, pa.string())

    def text(self, row: Sequence[str]) -> str:
        return self._text({at: row[at].strip() if at < len(row) else "" for at in self.columns})

    def _text(self, cells: dict[int, str]) -> str:
        try:
            words = [self._date(cells)]
            if self.clock is not None:
                words = [_written_out(MIDNIGHT.sub("", words[0])), self._clock(cells)]
            if self.counting == "written":
                words[-1] = self._refined(words[-1], cells)
            if self.half is not None:
                words.append(cells[self.half])
            if self.end and cells[self.end[0]]:
                words += ["-", *(cells[at] for at in self.end)]
            if self.zone is not None:
                words.append(_zone(cells[self.zone]))
            return " ".join(words).strip()
        except (ValueError, OverflowError):
            # Whoever reads this finds that it is no time, and shows it.
            return ", ".join(cells.values()) + ","

    def _date(self, cells: dict[int, str]) -> str:
        if self.joined:
            return " ".join(cells[at] for at in self.joined)
        if self.year is None:
            day = "" if self.day is None else f"-{_whole(cells[self.day]):02}"
            return self.from_name + day
        year = _whole(cells[self.year])
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        if self.day_of_year is not None:
            day_of_year = date(year, 1, 1) + timedelta(_whole(cells[self.day_of_year]) - 1)
            if day_of_year.year != year:
                raise ValueError
            return day_of_year.isoformat()
        assert self.month is not None
        assert self.day is not None
        month = cells[self.month]
        month = month if month.isalpha() else f"{_whole(month):02}"
        return f"{year}-{month}-{_whole(cells[self.day]):02}"

    def _refined(self, text: str, cells: dict[int, str]) -> str:
        """A written time, with the minutes or seconds that stand beside it."""
        match = TO_THE_MINUTE.fullmatch(text)
        if match is None:
            raise ValueError
        minute = int(match[2] or 0) if self.minute is None else _whole(cells[self.minute])
        second = 0 if self.second is None else _whole(cells[self.second])
        return f"{match[1]}:{minute:02}:{second:02}"

    def _clock(self, cells: dict[int, str]) -> str:
        assert self.clock is not None
        cell = stamps.plain(cells[self.clock])
        if not NUMBER.fullmatch(cell):
            return cells[self.clock] or _NO_TIME
        number = float(cell.replace(",", "."))
        if self.counting == "periods":
            first, length = self.periods
            edges = ((_whole(cell) - first + step) * length for step in (0, 1))
            return " - ".join(f"{minutes // 60:02}:{minutes % 60:02}" for minutes in edges)
        if self.counting in ("hours", "days"):
            seconds = number * (3600 if self.counting == "hours" else 86_400)
            # 10.017 hours is 10:01 with its last digits cut off.
            seconds = round(seconds / 60) * 60 if len(cell) < 7 else round(seconds)
            for at, length in ((self.minute, 60), (self.second, 1)):
                if at is not None:
                    if not 0 <= (count := _whole(cells[at])) <= 60:
                        raise ValueError
                    seconds += count * length
            return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        digits = round(number * {"hh.mm": 10_000, "hhmm": 100, "hhmmss": 1}[self.counting])
        return f"{digits // 10_000:02}:{digits // 100 % 100:02}:{digits % 100:02}"


def _all_match(cells: pa.Array, pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(cells, pattern)).as_py())


def _whole(cell: str) -> int:
    """Tables that have gaps are often saved with 10.0 for 10."""
    return int(re.sub(r"[.,]0*$", "", cell[:20]))


def _written_out(day: str) -> str:
    """A spreadsheet's count of days, or 20260513, as a date that a time can follow."""
    if not re.fullmatch(r"(\d{5}|\d{8})([.,]0*)?", day):
        return day
    number = _whole(day)
    if number > 99_999:
        return date.fromisoformat(str(number)).isoformat()
    return (date(1899, 12, 30) + timedelta(number)).isoformat()


def _zone(cell: str) -> str:
    """A bare number counts hours, minutes or seconds east of UTC, unless it is +0200."""
    if not _SIGNED.fullmatch(cell) or re.fullmatch(r"[+-](0\d|1[0-4])(00|30|45)", cell):
        return cell
    number = float(cell.replace(",", "."))
    minutes = round(
        abs(number) * (60 if abs(number) <= 14 else 1 if abs(number) <= 840 else 1 / 60)
    )
    return f"{'-' if number < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"


def periods(cells: Iterable[str]) -> tuple[int, int] | None:
    """The first number and the minutes, if the cells number the periods of a day, as 1 to 96 do."""
    numbers = {_whole(cell) for cell in cells if re.fullmatch(r"\d{1,3}([.,]0*)?", cell)}
    first = 0 if 0 in numbers else 1
    count = max(numbers, default=0) + 1 - first
    for usual, minutes in _PERIOD_MINUTES.items():
        # The day on which the clocks go back has 25 hours.
        is_full = count in (usual, usual * 25 // 24) and 2 * len(numbers) > usual
        if is_full or (usual, count, first) == (24, 24, 1):
            return first, minutes
    return None


def counting(cells: Iterable[str], is_hour: bool) -> Counting | None:
    """How a column's numbers give the time of day, or None if they cannot.

    `is_hour` is whether its heading says that they are hours.
    """
    written = [text for text in map(stamps.plain, cells) if NUMBER.fullmatch(text)]
    numbers = {float(text.replace(",", ".")) for text in written}
    if not numbers:
        return "hours"
    if not all(number.is_integer() for number in numbers):
        if max(numbers) <= 1 and not is_hour:
            return "days"
        hundredths = {round(number % 1 * 100, 6) for number in numbers}
        # 10.25 and 10.50 are quarters of an hour, and 10.15 and 10.30 are minutes.
        as_minutes = hundredths <= set(range(60)) and not hundredths <= {0, 25, 50}
        return None if max(numbers) > 24 else "hh.mm" if as_minutes else "hours"
    if max(numbers) <= 25 and not any(text.isdigit() and len(text) > 2 for text in written):
        return "hours"
    if any(number % 100 > 59 for number in numbers):
        return None
    if max(numbers) <= 2400 and not any(text.isdigit() and len(text) > 4 for text in written):
        # Smaller ones may count half hours.
        return "hhmm" if max(numbers) >= 100 or len(written[0]) == 4 else None
    valid = all(number <= 240_000 and number // 100 % 100 < 60 for number in numbers)
    return "hhmmss" if valid else None
