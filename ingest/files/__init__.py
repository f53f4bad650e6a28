"""Logger files, read as people really save them, a chunk at a time."""

from collections.abc import Callable, Collection, Generator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


class Unreadable(Exception):
    """A file cannot be imported. The message is the rest of a sentence about it."""


class Wanted(NamedTuple):
    """What a reader will ask of the rows."""

    columns: Collection[int] = ()
    # How many cells a row may have.
    widths: range = range(0)


@dataclass(frozen=True)
class Chunk:
    """Consecutive rows of a file."""

    split: Callable[[], pa.ListArray]
    lines: NDArray[np.int64]
    original: Callable[[int], bytes]
    # Rows that could not be split into cells, and why.
    broken: dict[int, str]
    # Where all rows are alike and whole, the wanted columns, so that the others need no splitting.
    columns: Mapping[int, pa.Array] | None = None
    # With `columns`: whether a cell of any column holds one.
    has_commas: bool = False

    @cached_property
    def cells(self) -> pa.ListArray:
        """A list of text cells for each row."""
        return self.split()


# One way of splitting a file into rows. Calling it starts from the top.
Sheet = Callable[[Wanted], Generator[Chunk, None, None]]
