"""What a healthy collector loop would give, and when it would run."""

from dataclasses import dataclass

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Sensors, first_known
from sunlake.faults import parameters
from sunlake.kinds.collector.curve import ANY_FLAT_PLATE, Curve
from sunlake.models import collector
from sunlake.timeline import STEP_S, Array, Mask

# The minutes on either side over which the rate of warming is taken.
_SLOPE_STEPS = 3


@dataclass(frozen=True)
class Loop:
    curve: Curve
    working_temp_c: float
    tank_full_c: float
    runs_from_w_m2: float

    def predicted(
        self, sensors: Sensors, effective: Array, running: Mask
    ) -> tuple[Array, Array, Array]:
        """Three series: the curve's W/m2, the working temperature, and the W/m2 after a restart.

        The first is at the measured temperatures. The working temperature is the day's mean while
        the pump ran, and the third is the curve's output at it.
        """
        timeline, curve, air = sensors.timeline, self.curve, sensors["temp_air"]
        mean = (sensors["temp_in"] + sensors["temp_out"]) / 2
        fluid = sensors["temp_in"] if curve.reference == "inlet" else mean
        # Pipe sensors show the collector's temperature only once fluid has moved for a while.
        settled = windows.throughout(timeline, running, parameters.SETTLING_MINUTES)
        usual = first_known(timeline.mean(fluid, settled)[timeline.day_index], self.working_temp_c)
        moving = np.where(settled, mean, np.nan)
        rise = timeline.shifted(moving, _SLOPE_STEPS) - timeline.shifted(moving, -_SLOPE_STEPS)
        warming = np.nan_to_num(rise) / (2 * _SLOPE_STEPS * STEP_S)
        if_started = np.maximum(curve.output(effective, usual - air), 0)
        return curve.output(effective, fluid - air, warming), usual, if_started

    def for_baselines(
        self, sensors: Sensors, effective: Array, modelled: Array, usual: Array
    ) -> Array:
        """The modelled W/m2 for baselines. Typical temperatures stand in for missing sensors."""
        if all(quantity in sensors for quantity in ("temp_in", "temp_out", "temp_air")):
            return modelled
        air = first_known(sensors["temp_air"], parameters.MILD_AIR_C)
        fluid = first_known((sensors["temp_in"] + sensors["temp_out"]) / 2, usual)
        return self.curve.output(effective, fluid - air)

    def should_run(self, sensors: Sensors, effective: Array, running: Array, usual: Array) -> Mask:
        """The minutes of a stop in strong sun, with a hot collector and room in the tank."""
        tank = sensors["temp_tank"]
        waits = sensors["temp_absorber"] < tank + parameters.CONTROLLER_ON_K
        waits |= tank >= self.tank_full_c
        sunny = effective >= parameters.KEEPS_RUNNING * self.runs_from_w_m2
        wanted = (running == 0) & sunny & ~waits
        curve = self.curve
        air = first_known(sensors["temp_air"], parameters.MILD_AIR_C)
        last_seen = (sensors["temp_in"] + sensors["temp_out"]) / 2
        timeline = sensors.timeline
        for stop in timeline.runs(running != 1):
            if not wanted[stop].any():
                continue
            first, needed = stop.start, usual[stop] - air[stop]
            ran_before = first > 0 and timeline.day_index[first - 1] == timeline.day_index[first]
            start = first_known(last_seen[first - 1], usual[first]) if ran_before else air[first]
            rise = collector.idle_rise(
                np.nan_to_num(effective[stop]),
                float(start - air[first]),
                curve.eta0,
                max(curve.a1 + curve.a2 * abs(needed[0]), 0.1),
                curve.a5 or ANY_FLAT_PLATE.a5,
                STEP_S,
            )
            # Controllers pause for minutes in weak sun; none lets the collector overheat.
            margin = parameters.OVERHEATED_K if ran_before else parameters.OVERHEATED_FROM_COLD_K
            wanted[stop] &= (rise >= needed) & (rise >= needed + margin).any()
            wanted[stop] &= ran_before | (effective[stop] >= self.runs_from_w_m2)
        return np.asarray(wanted)
