"""Faults of a wind turbine, against its power curve."""

import numpy as np

from sunlake import windows
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.performance import daily_yield
from sunlake.faults.performance.low_yield import low_yield
from sunlake.kinds.pv.rules import outage
from sunlake.timeline import Mask

# Near either end of its range, a gust decides whether it turns.
_ABOVE_CUT_IN, _UNDER_CUT_OUT, _RESTART_MINUTES = 2.0, 5.0, 60


def _in_good_wind(turbine: AssetContext) -> Mask:
    speed, asset = turbine["wind_speed"], turbine.asset
    storm = windows.near(
        turbine.timeline, speed > asset.cut_out_m_s - _UNDER_CUT_OUT, _RESTART_MINUTES
    )
    windy = (speed >= asset.cut_in_m_s + _ABOVE_CUT_IN) & (turbine["expected_ac_power"] > 0)
    return np.asarray(windy & ~storm)


def _turning(turbine: AssetContext) -> Mask:
    return turbine["ac_power"] > 0.03 * turbine["expected_ac_power"]


@outage.also("wind_turbine", advice="Check its brake, its controller and the grid.", minutes=60)
def _stands_in_the_wind(turbine: AssetContext, limits: Limits) -> Detection:
    power, expected = turbine["ac_power"], turbine["expected_ac_power"]
    windy, turning = turbine.once(_in_good_wind), turbine.once(_turning)
    down, note = (
        windy & ~turning & ~np.isnan(power),
        median_note(" in {:.1f} m/s", turbine["wind_speed"]),
    )
    return Detection(down, windy & turning, None, note, np.where(turning, 0, expected - power))


@low_yield.also(
    "wind_turbine",
    advice="Check the blades for ice or damage, the yaw, and the anemometer.",
    loss=0.3,
)
def _below_its_curve(turbine: AssetContext, limits: Limits) -> Detection:
    power, expected = turbine["ac_power"], turbine["expected_ac_power"]
    steady = turbine.once(_in_good_wind) & turbine.once(_turning)
    # A rotor's diameter says little about what it should give.
    rated = 1.0 if turbine.asset.power_curve_kw else None
    return daily_yield.short_days(
        turbine, power, expected, steady, limits["loss"], "in this wind", rated
    )
