"""Where an inverter's power is capped."""

import numpy as np

from sunlake import windows
from sunlake.timeline import Array, Mask, Timeline

# Each pair is a time in minutes, and the fraction within which clipped power stays for that long. A
# clear noon stays within the first fraction for only half an hour, and within the second for an
# hour.
_FLAT = ((70, 0.0025), (150, 0.01))
_LEAST_MINUTES = 40


def clipped(
    timeline: Timeline, power: Array, irradiance: Array, cap_w: float, least_w: float, tracks: bool
) -> Mask:
    """The minutes at a known limit, or flat at the day's top while the irradiance changes.

    A tracker's day is nearly flat by nature, so its irradiance has to change by more.
    """
    capped = np.abs(power - cap_w) <= 0.01 * cap_w
    smooth = windows.smoothed(timeline, power, 2)
    top = windows.daily_quantile(timeline, smooth, 0.98)[timeline.day_index]
    high = np.where(smooth >= np.fmax(0.97 * top, least_w), smooth, np.nan)
    done = np.zeros(len(power), bool)
    for minutes, within in _FLAT:
        flat = windows.steady(timeline, high, minutes, within)
        if flat.any():
            flat &= ~windows.steady(timeline, irradiance, minutes, (12 if tracks else 2) * within)
            level = windows.daily_quantile(timeline, high, 0.5, flat & ~done)[timeline.day_index]
            there = np.fmin(np.abs(power - level), np.abs(smooth - level)) <= 0.6 * within * level
            capped |= windows.lasting(timeline, there, _LEAST_MINUTES)
            done |= ~np.isnan(level)
    return np.asarray(capped)
