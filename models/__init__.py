"""Solar physics as pure functions on arrays.

Angles are degrees, azimuths run clockwise from true north, irradiance is W/m2, temperature is degC
and time is seconds since 1970 in UTC. NaN in gives NaN out. docs/models.md gives the formulas.

pvlib takes over a second to import, so the functions that need it import it themselves.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = Array | float


def sind(degrees: Values) -> Array:
    return np.asarray(np.sin(np.radians(degrees)))


def cosd(degrees: Values) -> Array:
    return np.asarray(np.cos(np.radians(degrees)))


def cosd_or_0(degrees: Values) -> Array:
    """Of an angle from 0 to 180, and 0 from 90 on. That spares the slow cosine half the day."""
    return np.cos(
        np.radians(degrees), out=np.zeros(np.shape(degrees)), where=~np.greater_equal(degrees, 90)
    )


def ratio(numerator: Values, denominator: Values, least: float = 0.0) -> Array:
    """The quotient, or NaN where the denominator is not above `least`."""
    # A garbled reading can be as small as 1e-300.
    with np.errstate(over="ignore"):
        return np.asarray(numerator / np.where(denominator > least, denominator, np.nan))
