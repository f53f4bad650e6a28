"""Whether a PV array is producing, is off, or is covered by snow."""

import numpy as np

from sunlake import windows
from sunlake.faults.engine.context import AssetContext
from sunlake.kinds.pv.array import Pv
from sunlake.models import pv
from sunlake.timeline import Array, Mask

# Melting snow holds a module near 0 degC.
_THAW_C = 4.0
# How much colder than in free sun a covered module is, at least.
_SHADED_K = 12.0
_FROST_C = 2.0


def off_threshold_w(array: AssetContext[Pv]) -> Array:
    """The power up to which the inverter counts as off.

    It is 3 % of what the irradiance should give. Without a rating and a pyranometer, only a few
    watts can be told from poor weather.
    """
    rating = array["rating_w"]
    trusted = array.sensors.on_site("poa_global") or array.sensors.on_site("ghi")
    at_this_irradiance = rating * array["irradiance"] / 1000 * (1 if trusted else 0.2)
    return np.asarray(np.fmax(0.03 * at_this_irradiance, np.fmax(0.001 * rating, 5)))


def frost_days(array: AssetContext[Pv]) -> Mask:
    """The minutes of days that began in frost, as far as any thermometer tells."""
    coldest = np.fmin(array.sensors["temp_air"], array.sensors["temp_module"])
    morning = array.site.sky.sun.solar_time < 12
    daily = windows.daily_quantile(array.timeline, coldest, 0.1, morning & array.site.sky.sun.up)
    return np.asarray((daily <= _FROST_C)[array.timeline.day_index])


def snow_covered(array: AssetContext[Pv]) -> Mask:
    """From dawn until the array first gives half of what it should, on a day that shows snow."""
    timeline, power, irradiance = array.timeline, array["measured_power"], array["irradiance"]
    cold = frost_days(array)
    if not cold.any():
        return cold
    module, air = array.sensors["temp_module"], array.sensors["temp_air"]
    should = np.where(np.isnan(array["rating_w"]), np.nan, array["rating_w"] * irradiance / 1000)
    bright = irradiance >= 200
    free = bright & np.where(
        np.isnan(should), power > 20 * off_threshold_w(array), power > should / 2
    )
    waiting = cold & (windows.so_far(timeline, free) == 0)
    night = windows.daily_quantile(timeline, module, 0)[timeline.day_index]
    in_free_sun = pv.cell_temperature(irradiance, np.where(np.isnan(air), night, air))
    kept_cold = (module <= _THAW_C) & (module <= in_free_sun - _SHADED_K)
    # Light that filters through snow gives a trickle, where a dead inverter gives none at all.
    trickle = np.isnan(module) & (air <= _FROST_C + 3) & (power > 0) & (power < should / 5)
    signs = timeline.count(waiting & bright & (kept_cold | trickle))
    return np.asarray(waiting & (signs >= 20)[timeline.day_index])


def producing(array: AssetContext[Pv]) -> Mask:
    """The minutes in which it is neither off, clipped nor covered, which are other faults."""
    power = array["measured_power"]
    free = (power > 3 * off_threshold_w(array)) & ~array.samples["clipped"]
    return windows.throughout(array.timeline, free & ~array.once(snow_covered), 5, 5)
