"""Readings that cannot be true."""

import numpy as np

from sunlake.quality.align import LONGEST_BRIDGE_S, Readings
from sunlake.quantities import QUANTITIES
from sunlake.timeline import Mask

# What loggers write for "no value". A power has no lower limit that would catch them.
_CODES = (-999, -999.9, -6999, -7999, -9999, -9999.9, -99_999)
# A DS18B20 reports this after losing power. It is also a real temperature.
_POWER_ON_C, _JUMP_K = 85.0, 10.0


def impossible(readings: Readings, quantity: str, limits: tuple[float, float]) -> Mask:
    values, (low, high) = readings.value, limits
    refuse = (values < low) | (values > high)
    if (values <= max(_CODES)).any():
        refuse |= np.isin(values, _CODES)
    return refuse | _power_on(readings) if QUANTITIES[quantity].unit == "degC" else refuse


def _power_on(readings: Readings) -> Mask:
    """Exactly 85 degC, as a jump away from the readings beside it."""
    values = readings.value
    exact = np.abs(values - _POWER_ON_C) < 1e-6
    if not exact.any():
        return exact
    steps = np.where(np.diff(readings.time) <= LONGEST_BRIDGE_S, np.diff(values), np.nan)
    rises = np.append(np.nan, steps), np.append(-steps, np.nan)
    return np.asarray(exact & ((np.fmin(*rises) > _JUMP_K) | (np.fmax(*rises) < -_JUMP_K)))
