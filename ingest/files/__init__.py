"""Logger files, read as people really save them, a chunk at a time."""

from collections.abc import Callable, Collection, Generator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


class Unreadable(Exception):
    """A file cannot be imported. The message is the rest of a sentence about it."""


@dataclass
class Remarks:
    """What is to be said of a file that is imported, each as the rest of a sentence about it."""

    # The file was read right, in a way that the settings did not ask for.
    notes: dict[str, None] = field(default_factory=dict)
    # The result may be wrong.
    warnings: dict[str, None] = field(default_factory=dict)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def warn(self, text: str) -> None:
        self.warnings[text] = None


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
    # What parts the cells of a text file.
    separator: str | None = None
    # Whether its numbers were stored as numbers, so that a point can only mark decimals.
    is_typed: bool = False

    @cached_property
    def cells(self) -> pa.ListArray:
        """A list of text cells for each row."""
        return self.split()


# One way of splitting a file into rows. Calling it starts from the top.
Sheet = Callable[[Wanted], Generator[Chunk, None, None]]
