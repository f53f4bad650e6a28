"""Single readings that leave their neighbours and come straight back."""

import numpy as np

from sunlake.quality.align import LONGEST_BRIDGE_S, Readings
from sunlake.timeline import Array, Mask

# K that a reading must leap, at intervals of up to five minutes. A collector's pipes can swing
# a long way when the pump starts; between slower readings anything may swing three times as far.
_LEAP_K = {"temp_air": 6.0, "temp_tank": 15.0, "temp_module": 25.0}
_OTHER_LEAP_K, _QUICK_S, _SLOW_FACTOR = 30.0, 300.0, 3.0


def beside(readings: Readings, places: int) -> Array:
    """The value so many readings later; NaN across a gap."""
    time, value = np.pad([readings.time, readings.value], [(0, 0), (2, 2)], constant_values=np.nan)
    there = slice(2 + places, len(time) - 2 + places)
    return np.where(np.abs(time[there] - readings.time) <= LONGEST_BRIDGE_S, value[there], np.nan)


def leap_k(quantity: str) -> float:
    return _LEAP_K.get(quantity, _OTHER_LEAP_K)


def of_temperature(readings: Readings, quantity: str) -> Mask:
    values = readings.value
    leap = leap_k(quantity)
    if not (np.abs(np.diff(values)) > leap).any():
        return np.zeros(len(values), bool)
    before, after = beside(readings, -1), beside(readings, 1)
    least = leap * np.where(np.gradient(readings.time) <= _QUICK_S, 1, _SLOW_FACTOR)
    up, down = values - np.maximum(before, after), np.minimum(before, after) - values
    return np.asarray(np.maximum(up, down) > least)


def of_power(readings: Readings, top: Array, irradiance: Array) -> Mask:
    """The spikes in PV power that no cloud could have made.

    For each reading, `top` is the most that the array is known to sustain, and `irradiance` is what
    a pyranometer on site read. Either may be NaN.
    """
    values = readings.value
    if len(values) < 3:
        return np.zeros(len(values), bool)
    before, after = beside(readings, -1), beside(readings, 1)
    low, high = np.minimum(before, after), np.maximum(before, after)
    # Cloud edges last a minute or two, and so barely show in slower readings.
    ceiling = top * np.where(np.gradient(readings.time) <= _QUICK_S, 1.4, 1.1)
    above = (values > ceiling) & (values > 1.25 * high)
    negative = (values < -0.1 * top) & (low > -0.02 * top)
    # A cloud's shade leaves more than 15 % of the power, and also disturbs the readings around.
    around = np.array([beside(readings, -2), before, after, beside(readings, 2)])
    lone_dip = (values < 0.15 * low) & (low > 0.5 * top) & (around.min(0) > 0.7 * around.max(0))
    lit = Readings(readings.time, irradiance)
    lit_before, lit_after = beside(lit, -1), beside(lit, 1)
    above &= ~(irradiance > 1.15 * np.maximum(lit_before, lit_after))
    lone_dip &= ~(irradiance < 0.5 * np.minimum(lit_before, lit_after))
    return np.asarray(above | negative | lone_dip)
