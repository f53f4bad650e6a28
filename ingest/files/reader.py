"""One file's rows as each channel's readings, and the lines that give none."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from sunlake.ingest.feed import Feed, Tap, fold
from sunlake.ingest.files import Remarks, Unreadable, Wanted, clock, headings, layout, study
from sunlake.ingest.files.clashes import Rival
from sunlake.ingest.files.clock import Micros
from sunlake.ingest.files.containers import Member
from sunlake.ingest.files.data_rows import DataRows
from sunlake.ingest.files.labels import Labels
from sunlake.ingest.files.ledger import Key
from sunlake.ingest.files.timing import Timing
from sunlake.ingest.files.values import Values
from sunlake.ingest.stamps import HOUR_US
from sunlake.timeline import Array

_MOST_RIVALS = 100
_SKIPPED = "the time does not exist"


class Series(NamedTuple):
    """Readings of one channel, in the file's order."""

    key: Key
    times: Micros
    values: Array


class BadLine(NamedTuple):
    line: int
    reason: str
    original: bytes


class Piece(NamedTuple):
    series: list[Series]
    bad_lines: list[BadLine]


class _Found(NamedTuple):
    """What one chunk has for a channel. The two times differ in the hour that repeats."""

    rows: Micros
    earlier: Micros
    later: Micros
    values: Array

    def only(self, kept: np.ndarray) -> "_Found":
        return _Found(*(column[kept] for column in self))

    def at(self, times: Micros) -> np.ndarray:
        return np.isin(self.earlier, times) | np.isin(self.later, times)


def _in_one(pieces: list[_Found]) -> _Found:
    return _Found._make(map(np.concatenate, zip(*pieces, strict=True)))


def _joined(one: _Found, other: _Found) -> _Found:
    """Of a channel's two fields or periods. In a row that has both, the other holds."""
    one = one.only(~np.isin(one.rows, other.rows))
    both = _in_one([one, other])
    return both.only(np.argsort(both.rows, kind="stable"))


class FileReader:
    """Studies a file when it is made, and raises Unreadable if it cannot be imported."""

    def __init__(self, feed: Feed, member: Member, now_us: int) -> None:
        self.remarks = Remarks()
        self._sheet, self.layout = study.table(feed, member, self.remarks)
        plan, located = self.layout, self.layout.columns
        needs = {tap: tap.channel.names for tap in feed.taps}
        self._taps = [tap for tap, needed in needs.items() if located.keys() >= set(needed)]
        fed = {(tap.asset, tap.quantity) for tap in self._taps}
        self.missing = {
            name: plan.hint(name)
            for tap, needed in needs.items()
            for name in needed
            if name not in located and (tap.asset, tap.quantity) not in fed
        }
        self._labels = Labels(plan, self._taps)
        self._columns = {*plan.parts.columns, *located.values(), *self._labels.columns}
        quantities = {tap.quantity for tap in self._taps}
        self._timing = Timing(feed, plan, quantities, self._data, now_us, self.remarks)
        self.are_days = self._timing.intervals.are_days
        hourly = self._timing.intervals.usual_us == HOUR_US
        self._values = Values(feed, plan, self._taps, self._data, hourly, self.remarks)
        self._columns |= self._values.unit_columns
        self._totals: set[int] = set()

    def _data(self) -> Iterator[DataRows]:
        plan, skip = self.layout, self.layout.first_row
        for chunk in self._sheet(Wanted(self._columns, range(plan.narrowest, plan.widest + 1))):
            yield DataRows(chunk, plan, skip)
            skip = max(skip - len(chunk.lines), 0)

    def _found(self) -> Iterator[tuple[DataRows, dict[Key, _Found], int]]:
        """With each chunk, by how many more of its rows the time rises than falls."""
        for data in self._data():
            earlier, later, timed = self._timing.of(data)
            totals = self._labels.totals(data)
            self._totals.update(map(data.line, np.flatnonzero(totals).tolist()))
            timed &= ~totals
            by_channel: dict[Key, _Found] = {}
            for tap in self._taps:
                found = self._of_tap(tap, data, earlier, later, timed)
                if before := by_channel.get(key := (tap.asset, tap.quantity)):
                    found = _joined(before, found)
                by_channel[key] = found
            yield data, by_channel, int(np.sign(np.diff(earlier[timed])).sum())

    def _of_tap(
        self, tap: Tap, data: DataRows, earlier: Micros, later: Micros, timed: np.ndarray
    ) -> _Found:
        wanted = timed
        if math.isfinite(tap.start_us) or math.isfinite(tap.end_us):
            wanted = wanted & (earlier >= tap.start_us) & (earlier < tap.end_us)
        wanted = self._labels.selected(tap, data, wanted)
        values, kept = self._values.of(tap, data, wanted)
        rows = np.flatnonzero(wanted)[kept]
        self._labels.watch(tap, data, rows)
        if len(rows) == len(data):
            return _Found(rows, earlier, later, values)
        return _Found(rows, earlier[rows], later[rows], values[kept])

    def read(self, left_out: Mapping[Key, Micros]) -> Iterator[Piece]:
        """The lines that give a channel one of the times in `left_out` are bad ones."""
        repeated: dict[Key, list[_Found]] = defaultdict(list)
        forwards = 0
        for data, by_channel, rises in self._found():
            forwards += rises
            series = []
            for key, found in by_channel.items():
                if key in left_out:
                    clashing = found.at(left_out[key])
                    why = f"another line gives {'.'.join(key)} a different value for this time"
                    data.note(dict.fromkeys(found.rows[clashing].tolist(), why))
                    found = found.only(~clashing)
                if (twice := found.earlier != found.later).any():
                    repeated[key].append(found.only(twice))
                    found = found.only(~twice)
                series.append(Series(key, found.earlier, found.values))
            yield Piece(series, self._bad_lines(data))
        for key, pieces in repeated.items():
            _, earlier, later, values = _in_one(pieces)
            yield Piece([Series(key, clock.settle(earlier, later, forwards < 0), values)], [])
        self._labels.warn(self.remarks)
        if self._totals:
            rows = "a row" if len(self._totals) == 1 else f"{len(self._totals):,} rows"
            self.remarks.note(
                f"has {rows} of totals or averages, from line {min(self._totals)} on, left out."
            )

    def why_empty(self) -> str:
        """After a reading that gave nothing."""
        absent = (f'has no column "{name}". {hint}' for name, hint in self.missing.items())
        nothing = "gives no reading: its columns are empty, or no row meets all of a `where`"
        return next(absent, None) or next(iter(self._labels.unmatched()), nothing)

    def rivals(self, key: Key, times: Micros) -> list[list[Rival]]:
        """For each of these times, the rows that give the channel a value for it."""
        groups: dict[int, list[Rival]] = defaultdict(list)
        for data, by_channel, _ in self._found():
            found = by_channel[key].only(by_channel[key].at(times))
            for row, time_us, _, value in zip(*(column.tolist() for column in found), strict=True):
                # A label's first values say enough, and no value equals NaN.
                if (
                    len(group := groups[time_us]) < _MOST_RIVALS
                    or len({r.value for r in group}) < 2
                ):
                    value = math.inf if math.isnan(value) else value
                    group.append(Rival(data.line(row), data.row(row), value))
        return list(groups.values())

    def _bad_lines(self, data: DataRows) -> list[BadLine]:
        # The cells of a matrix share their line.
        bad: dict[int, BadLine] = {}
        for row, reason in sorted(data.problems.items()):
            line = int(data.chunk.lines[row])
            if row not in data.chunk.broken:
                cells = data.chunk.cells[row].as_py()
                if self._is_aside(cells, line) or line in self._totals:
                    continue
                if self._is_summary(cells):
                    self._totals.add(line)
                    continue
                if reason.startswith(_SKIPPED) and not self._has_values(cells):
                    continue
            bad.setdefault(line, BadLine(line, reason, data.chunk.original(row)))
        return list(bad.values())

    def _has_values(self, row: list[str]) -> bool:
        """Tables with 24 hours for every day leave empty the one that the clocks skip."""
        columns = (self.layout.columns[name] for tap in self._taps for name in tap.fields)
        return any(row[column].strip() for column in columns if column < len(row))

    def _is_summary(self, row: list[str]) -> bool:
        """Whether it says "Total" or "Average" in the place of its time, or with no time at all."""
        stamp = [row[at].strip() for at in self.layout.parts.columns if at < len(row)]
        first = next((cell for cell in row if cell.strip()), "")
        return any(map(headings.mentions_summary, stamp if any(stamp) else [first]))

    def _is_aside(self, row: list[str], line: int) -> bool:
        """A comment, or the header again, as in files that were joined."""
        plan, folded = self.layout, [fold(cell[:200]) for cell in row]
        headers = [[fold(cell[:200]) for cell in header] for header in plan.header]
        if folded in headers:
            return True
        names = {fold(name): at for name, at in plan.columns.items() if not name.isdecimal()}
        at_time = slice(plan.parts.columns[0], plan.parts.columns[0] + 1)
        heads_time = any(folded[at_time]) and folded[at_time] in (h[at_time] for h in headers)
        # Rows of another width are rejected anyway; those of the same would be misread.
        fits = plan.narrowest <= len(row) and layout.extent(row) <= plan.widest
        moved = any(folded[at : at + 1] != [name] for name, at in names.items())
        if fits and moved and (heads_time or names.keys() & set(folded)):
            raise Unreadable(
                f"has a second header in line {line}, with other columns. Split the file there"
            )
        return folded[0].startswith("#")
