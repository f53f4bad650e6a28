"""Logger files, read as people really save them, a chunk at a time."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


class Unreadable(Exception):
    """A file cannot be imported. The message is the rest of a sentence about it."""


@dataclass(frozen=True)
class Chunk:
    """Consecutive rows of a file."""

    # A list of text cells for each row.
    cells: pa.ListArray
    lines: NDArray[np.int64]
    original: Callable[[int], bytes]
    # Rows that could not be split into cells, and why.
    broken: dict[int, str]


# One way of splitting a file into rows. Calling it starts from the top.
Sheet = Callable[[], Generator[Chunk, None, None]]
