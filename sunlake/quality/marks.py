"""Why a sample is left out of the figures, or makes them suspect."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Marks = NDArray[np.int8]


class Mark(IntEnum):
    NONE = 0
    OUT_OF_RANGE = 1
    SPIKE = 2
    STUCK = 3
    INTERPOLATED = 4
    ABOVE_LIMIT = 5
    CLOSURE = 6
    BIASED = 7
    SWAPPED = 8
    # The one mark whose samples are true, and stay in.
    CLIPPED = 9
    SATURATED = 10
    # Its unit, scale or rating is probably set wrongly.
    MISREAD = 11


# These readings may be wrong, but are not impossible. The rules do not rely on them. The figures
# keep them where nothing better is known, and are then suspect.
DOUBTS = (Mark.CLOSURE, Mark.BIASED, Mark.SWAPPED, Mark.SATURATED, Mark.MISREAD)
