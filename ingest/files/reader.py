"""One file's rows as readings and rejected lines."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cached_property
from itertools import islice
from operator import getitem
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunlake.ingest.feed import Feed, Tap, fold
from sunlake.ingest.files import (
    Chunk,
    Sheet,
    Unreadable,
    Wanted,
    cells,
    clock,
    delimited,
    layout,
    typed,
)
from sunlake.ingest.files.cells import Problems
from sunlake.ingest.files.clock import Micros
from sunlake.ingest.files.containers import Member
from sunlake.ingest.settings import Order
from sunlake.lake import rows
from sunlake.lake.schema import Table
from sunlake.lake.tables import READINGS, REJECTED
from sunlake.timeline import Array, Mask


class _Rows:
    """A chunk's whole data rows, by column."""

    def __init__(self, chunk: Chunk, plan: layout.Layout, skip: int) -> None:
        self.chunk, self.problems = chunk, dict(chunk.broken)
        self._plan, self._columns = plan, chunk.columns
        # A row without a time may be a blank one, which only its other cells can tell.
        if not skip and chunk.columns and cells.filled(chunk.columns[plan.time_columns[0]]).all():
            self.index = np.arange(len(chunk.lines))
        else:
            self._columns = None
            self._choose_rows(skip)

    def _choose_rows(self, skip: int) -> None:
        plan, bounds = self._plan, np.asarray(self.chunk.cells.offsets)
        widths = np.diff(bounds)
        filled_before = np.zeros(len(self.everything) + 1, np.int32)
        np.cumsum(cells.filled(self.everything), out=filled_before[1:])
        wanted = filled_before[bounds[1:]] > filled_before[bounds[:-1]]
        wanted[:skip] = False
        past_end = np.minimum(bounds[:-1] + plan.widest, bounds[1:])
        torn = (widths < plan.narrowest) | (filled_before[bounds[1:]] > filled_before[past_end])
        for row in np.flatnonzero(wanted & torn):
            self.problems[int(row)] = f"the line has {widths[row]} values, not {plan.widest}"
        self.index = np.flatnonzero(wanted & ~torn)
        self._starts, self._widths = bounds[:-1][self.index], widths[self.index]

    @property
    def everything(self) -> pa.Array:
        return self.chunk.cells.values

    def column(self, column: int) -> pa.Array:
        if self._columns:
            return cells.trimmed(self._columns[column])
        absent = self._widths <= column
        texts = self.everything.take(
            pa.array(self._starts + column, mask=absent if absent.any() else None)
        )
        return cells.trimmed(texts.fill_null("") if texts.null_count else texts)

    def has_commas(self) -> bool:
        if self._columns:
            return self.chunk.has_commas
        return cells.contains(self.everything, ",")

    def stamps(self) -> pa.Array:
        first, *others = map(self.column, self._plan.time_columns)
        return pc.binary_join_element_wise(first, *others, " ") if others else first

    def note(self, problems: Problems, about: str = "") -> None:
        for row, problem in problems.items():
            self.problems.setdefault(int(self.index[row]), about + problem)


class FileReader:
    """Studies a file when it is made, and raises Unreadable if it cannot be imported."""

    def __init__(self, feed: Feed, member: Member, import_id: str, now_us: int) -> None:
        self._feed, self._member, self._id, self._now_us = feed, member, import_id, now_us
        needs = {tap: tap.channel.names for tap in feed.taps}
        names = list(dict.fromkeys(name for needed in needs.values() for name in needed))
        self._sheet, self._layout = self._study(names)
        located = self._layout.columns
        self._taps = [
            tap for tap, needed in needs.items() if all(name in located for name in needed)
        ]
        fed = {(tap.asset, tap.quantity) for tap in self._taps}
        self.missing = {
            name: self._layout.hint(name)
            for tap, needed in needs.items()
            for name in needed
            if name not in located and (tap.asset, tap.quantity) not in fed
        }

    def _study(self, names: list[str]) -> tuple[Sheet, layout.Layout]:
        source = self._feed.source
        with self._member.open() as file:
            head = file.read(delimited.HEAD_BYTES)
        values = [value for tap in self._feed.taps for value in tap.channel.where.values()]
        words = [*source.time.field, *names, *values]
        fitting, errors = [], []
        sheets = typed.sheets(self._member, head, source.file.sheet)
        for sheet in sheets or delimited.sheets(self._member, head, words, source.file):
            with closing(sheet(Wanted())) as chunks:
                rows_of_cells = (row.as_py() for chunk in chunks for row in chunk.cells)
                top = list(islice(rows_of_cells, layout.HEAD_ROWS))
            try:
                fitting.append((sheet, layout.find(top, source.time, names)))
            except Unreadable as error:
                errors.append(error)
            if fitting and not sheets:
                break
        if len(fitting) > 1:
            raise Unreadable("has these columns on several sheets. Name one as file.sheet")
        if not fitting:
            raise errors[0]
        return fitting[0]

    def _data(self) -> Iterator[_Rows]:
        plan, skip = self._layout, self._layout.first_row
        columns = {*plan.time_columns, *plan.columns.values()}
        for chunk in self._sheet(Wanted(columns, range(plan.narrowest, plan.widest + 1))):
            yield _Rows(chunk, plan, skip)
            skip = max(skip - len(chunk.lines), 0)

    @cached_property
    def _order(self) -> Order | None:
        setting = self._feed.source.time.order or self._layout.stated_order
        return cells.day_order((data.stamps() for data in self._data()), setting)

    @cached_property
    def _decimal(self) -> str:
        wanted = {self._layout.columns[name] for tap in self._taps for name in tap.fields}
        return cells.decimal_mark(
            (pa.concat_arrays([data.column(column) for column in wanted]), data.everything)
            for data in self._data()
        )

    def read(self) -> Iterator[tuple[Table, pa.Table]]:
        repeated: dict[Tap, list[tuple[Micros, Micros, Array]]] = defaultdict(list)
        forwards = 0
        for data in self._data():
            times = cells.to_times(data.stamps(), self._feed.source.time, lambda: self._order)
            earlier, later = clock.to_utc(times, self._feed.zone, self._now_us)
            data.note(times.problems)
            timed = np.ones(len(earlier), bool)
            timed[list(times.problems)] = False
            forwards += np.sign(np.diff(earlier[timed])).sum()
            decimal = self._feed.source.file.decimal or (
                self._decimal if data.has_commas() else "."
            )
            by_tap = []
            for tap in self._taps:
                wanted = timed & (earlier >= tap.start_us) & (earlier < tap.end_us)
                wanted &= self._selected(tap, data)
                values = self._values(tap, data, wanted, decimal)
                first, second = earlier[wanted], later[wanted]
                if (twice := first != second).any():
                    repeated[tap].append((first[twice], second[twice], values[twice]))
                    first, values = first[~twice], values[~twice]
                by_tap.append((tap, first, values))
            if by_tap:
                yield READINGS, self._readings(by_tap)
            yield REJECTED, self._rejected(data)
        for tap, pieces in repeated.items():
            first, second, values = (np.concatenate(part) for part in zip(*pieces, strict=True))
            yield (
                READINGS,
                self._readings([(tap, clock.settle(first, second, forwards < 0), values)]),
            )

    def _selected(self, tap: Tap, data: _Rows) -> Mask:
        chosen = np.ones(len(data.index), bool)
        for name, wanted in tap.channel.where.items():
            coded = data.column(self._layout.columns[name]).dictionary_encode()
            same = [fold(cell[:200]) == fold(wanted) for cell in coded.dictionary.to_pylist()]
            chosen &= np.array(same, bool)[np.asarray(coded.indices)]
        return chosen

    def _values(self, tap: Tap, data: _Rows, wanted: Mask, decimal: str) -> Array:
        def numbers(name: str) -> Array:
            column = data.column(self._layout.columns[name])
            column = column if wanted.all() else column.filter(wanted)
            values, problems = cells.to_numbers(column, tap.quantity, decimal)
            if problems:
                place = np.flatnonzero(wanted)
                data.note({place[row]: text for row, text in problems.items()}, f"{name}: ")
            return values

        channel = tap.channel
        raw = channel.raw(numbers)
        cold = numbers(channel.cold_junction) if channel.cold_junction else raw
        with np.errstate(over="ignore", invalid="ignore"):
            return channel.stored(tap.quantity, np.where(np.isinf(raw), np.nan, raw), cold)

    def _readings(self, by_tap: Sequence[tuple[Tap, Micros, Array]]) -> pa.Table:
        taps, times, values = zip(*by_tap, strict=True)
        known = [np.isfinite(numbers) for numbers in values]
        counts = [int(np.count_nonzero(finite)) for finite in known]
        columns = {
            "site": self._feed.site,
            "asset": rows.repeated([tap.asset for tap in taps], counts),
            "quantity": rows.repeated([tap.quantity for tap in taps], counts),
            "time": np.concatenate(list(map(getitem, times, known))),
            "value": np.concatenate(list(map(getitem, values, known))),
            "source": self._feed.name,
            "clock": "device",
            "via": self._id,
        }
        return rows.build(READINGS, columns, sum(counts))

    def _rejected(self, data: _Rows) -> pa.Table:
        rejected: list[tuple[Any, ...]] = []
        start = (self._feed.site, self._feed.name, time.time_ns() // 1000, self._member.name)
        for row, reason in sorted(data.problems.items()):
            line = int(data.chunk.lines[row])
            if row in data.chunk.broken or not self._is_aside(data.chunk.cells[row].as_py(), line):
                rejected.append((*start, line, reason, data.chunk.original(row), self._id))
        return rows.from_tuples(REJECTED, rejected)

    def _is_aside(self, row: list[str], line: int) -> bool:
        """A comment, or the header again, as in files that were joined."""
        plan, folded = self._layout, [fold(cell[:200]) for cell in row]
        headers = [[fold(cell[:200]) for cell in header] for header in plan.header]
        if folded in headers:
            return True
        names = {fold(name): at for name, at in plan.columns.items() if not name.isdecimal()}
        at_time = slice(plan.time_columns[0], plan.time_columns[0] + 1)
        heads_time = any(folded[at_time]) and folded[at_time] in (h[at_time] for h in headers)
        # Rows of another width are rejected anyway; those of the same would be misread.
        fits = plan.narrowest <= len(row) and layout.extent(row) <= plan.widest
        moved = any(folded[at : at + 1] != [name] for name, at in names.items())
        if fits and moved and (heads_time or names.keys() & set(folded)):
            raise Unreadable(
                f"has a second header in line {line}, with other columns. Split the file there"
            )
        return folded[0].startswith("#")
