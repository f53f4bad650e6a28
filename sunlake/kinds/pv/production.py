"""Signs that a PV array gives nothing, and that snow is the reason."""

import numpy as np

from sunlake import windows
from sunlake.faults.engine.context import Case
from sunlake.models import pv
from sunlake.timeline import Array, Mask

# Melting snow holds a module near 0 degC.
_THAW_C = 4.0
# How much colder than in free sun a covered module is, at least.
_SHADED_K = 12.0
_FROST_C = 2.0


def next_to_nothing(array: Case) -> Array:
    """Without a rating and a pyranometer, only a few watts can be told from poor weather."""
    rating = array["rating_w"]
    trusted = array.sensors.on_site("poa_global") or array.sensors.on_site("ghi")
    in_this_light = rating * array["light"] / 1000 * (1 if trusted else 0.2)
    return np.asarray(np.fmax(0.03 * in_this_light, np.fmax(0.001 * rating, 5)))


def frosty(array: Case) -> Mask:
    """The minutes of days that began in frost, as far as any thermometer tells."""
    coldest = np.fmin(array.sensors["temp_air"], array.sensors["temp_module"])
    morning = array.watch.sky.sun.solar_time < 12
    daily = windows.daily_quantile(array.timeline, coldest, 0.1, morning & array.watch.sky.sun.up)
    return np.asarray((daily <= _FROST_C)[array.timeline.day_index])


def snowed_under(array: Case) -> Mask:
    """From dawn until the array first gives half of what it should, on a day that shows snow."""
    timeline, power, light = array.timeline, array["measured_power"], array["light"]
    cold = frosty(array)
    if not cold.any():
        return cold
    module, air = array.sensors["temp_module"], array.sensors["temp_air"]
    should = np.where(np.isnan(array["rating_w"]), np.nan, array["rating_w"] * light / 1000)
    bright = light >= 200
    free = bright & np.where(
        np.isnan(should), power > 20 * next_to_nothing(array), power > should / 2
    )
    waiting = cold & (windows.so_far(timeline, free) == 0)
    night = windows.daily_quantile(timeline, module, 0)[timeline.day_index]
    in_free_sun = pv.cell_temperature(light, np.where(np.isnan(air), night, air))
    kept_cold = (module <= _THAW_C) & (module <= in_free_sun - _SHADED_K)
    # Light that filters through snow gives a trickle, where a dead inverter gives none at all.
    trickle = np.isnan(module) & (air <= _FROST_C + 3) & (power > 0) & (power < should / 5)
    signs = timeline.count(waiting & bright & (kept_cold | trickle))
    return np.asarray(waiting & (signs >= 20)[timeline.day_index])


def producing(array: Case) -> Mask:
    """Neither off, capped nor covered, which are faults of their own."""
    power = array["measured_power"]
    free = (power > 3 * next_to_nothing(array)) & ~array.samples["clipped"]
    return windows.throughout(array.timeline, free & ~array.once(snowed_under), 5, 5)
