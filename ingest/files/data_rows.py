"""A chunk's whole rows of data, by column."""

import re

import numpy as np
import pyarrow as pa

from sunlake.ingest.files import Chunk, cells
from sunlake.ingest.files.cells import Problems
from sunlake.ingest.files.layout import Layout

_SPLIT_NUMBER = re.compile(r"(?:^|,)-?(\d{1,3},\d{3})(?:\.\d+)?,")


class DataRows:
    def __init__(self, chunk: Chunk, plan: Layout, skip: int) -> None:
        # Problems are kept by the row's place in the chunk.
        self.chunk, self.problems = chunk, dict(chunk.broken)
        self._plan, self._columns = plan, chunk.columns
        # A row without a time may be a blank one, which only its other cells can tell.
        if not skip and chunk.columns and cells.filled(chunk.columns[plan.parts.columns[0]]).all():
            self.index = np.arange(len(chunk.lines))
        else:
            self._columns = None
            self._choose_rows(skip)

    def _choose_rows(self, skip: int) -> None:
        plan, bounds = self._plan, np.asarray(self.chunk.cells.offsets)
        widths = np.diff(bounds)
        filled_before = np.zeros(len(self._everything) + 1, np.int32)
        np.cumsum(cells.filled(self._everything), out=filled_before[1:])
        wanted = filled_before[bounds[1:]] > filled_before[bounds[:-1]]
        wanted[:skip] = False
        past_end = np.minimum(bounds[:-1] + plan.widest, bounds[1:])
        torn = (widths < plan.narrowest) | (filled_before[bounds[1:]] > filled_before[past_end])
        for row in np.flatnonzero(wanted & torn):
            self.problems[int(row)] = f"the line has {widths[row]} values, not {plan.widest}"
        if self.chunk.separator == "," and any(len(row) == plan.widest for row in plan.sample):
            # An empty last column hides that 1,250 has become two cells.
            for row in np.flatnonzero(wanted & (widths > plan.widest)):
                if split := _SPLIT_NUMBER.search(",".join(self.chunk.cells[row].as_py()) + ","):
                    torn[row] = True
                    self.problems[int(row)] = (
                        f"the line has {widths[row]} values, not {plan.widest}; if {split[1]} is"
                        " one number, it needs quotes"
                    )
        self.index = np.flatnonzero(wanted & ~torn)
        self._starts, self._widths = bounds[:-1][self.index], widths[self.index]

    def __len__(self) -> int:
        return len(self.index)

    @property
    def _everything(self) -> pa.Array:
        return self.chunk.cells.values

    def line(self, row: int) -> int:
        return int(self.chunk.lines[self.index[row]])

    def row(self, row: int) -> list[str]:
        return [cell.strip() for cell in self.chunk.cells[self.index[row]].as_py()]

    def column(self, column: int) -> pa.Array:
        if self._columns and column in self._columns:
            return cells.trimmed(self._columns[column])
        if self._columns:
            self._columns = None
            self._starts = np.asarray(self.chunk.cells.offsets)[:-1]
            self._widths = np.diff(self.chunk.cells.offsets)
        absent = self._widths <= column
        texts = self._everything.take(
            pa.array(self._starts + column, mask=absent if absent.any() else None)
        )
        return cells.trimmed(texts.fill_null("") if texts.null_count else texts)

    def stamps(self) -> pa.Array:
        return self._plan.parts.texts(self.column)

    def note(self, problems: Problems, about: str = "") -> None:
        for row, problem in problems.items():
            self.problems.setdefault(int(self.index[row]), about + problem)
