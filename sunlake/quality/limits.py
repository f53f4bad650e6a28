"""Readings that cannot be true."""

import numpy as np

from sunlake.timeline import Array, Mask

# What loggers write for "no value". A power has no lower limit that would catch them.
_CODES = (-999, -999.9, -6999, -7999, -9999, -9999.9, -99_999)


def impossible(values: Array, limits: tuple[float, float]) -> Mask:
    low, high = limits
    return (values < low) | (values > high) | np.isin(values, _CODES)
