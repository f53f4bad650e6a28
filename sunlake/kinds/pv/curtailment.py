"""When an inverter is held at the limit that a grid operator or an energy manager has set."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel, Sensors
from sunlake.timeline import Array, Mask

# Limits come in whole percent.
_STEP = 0.01
# An inverter keeps to its limit within this share of its rating.
_TOLERANCE = 0.03
# An inverter of unknown size has at least this share of the modules' rating.
_SMALLEST_INVERTER = 0.6
# Then it is at its limit if the model exceeds its power by this factor, or if its power stays
# within this fraction for so many minutes. A clear noon does not stay as flat.
_HELD_BACK, _FLAT, _FLAT_MINUTES = 1.1, 0.001, 30


def in_force(sensors: Sensors) -> Mask:
    """The minutes in which less than the full rating is allowed."""
    return np.asarray(sensors["power_limit"] <= 1 - _STEP)


def binding(
    sensors: Sensors, meter: Channel, modelled: Array, ac_rating_w: float, dc_rating_w: float
) -> Mask:
    """The minutes in which the limit, and not the light, sets the power. Ratings may be NaN.

    An inverter that is allowed half of its rating and gives nothing is not curtailed, but off.
    """
    timeline, limit, power = sensors.timeline, sensors["power_limit"], meter.aligned.values
    if not (limited := in_force(sensors)).any():
        return limited
    rating_w = dc_rating_w if np.isnan(ac_rating_w) else ac_rating_w
    reached = (power >= (limit - _TOLERANCE) * rating_w) | (limit < _STEP)
    if np.isnan(ac_rating_w):
        within_reach = power > np.nan_to_num(_SMALLEST_INVERTER * limit * dc_rating_w)
        flat = windows.steady(timeline, power, _FLAT_MINUTES, _FLAT)
        reached |= within_reach & (flat | (modelled > _HELD_BACK * power))
    held = limited & reached
    # Between two readings the power is a straight line, while the limit takes effect at once.
    for run in timeline.runs(held):
        day = timeline.span(timeline.day_index[run.start])
        minutes = int(meter.aligned.cadence[run.start] // 60) - 1
        held[max(run.start - minutes, day.start) : min(run.stop + minutes, day.stop)] |= minutes > 0
    return held
