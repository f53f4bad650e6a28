"""The level at which a pump or a machine works on each day."""

import numpy as np

from sunlake import windows
from sunlake.faults import parameters
from sunlake.faults.settings.scene import Scene
from sunlake.timeline import Array, Mask


class Running:
    """When a meter runs, at what level, and whether it also rests."""

    def __init__(self, scene: Scene, values: Array) -> None:
        timeline, size = scene.timeline, abs(values)
        self.timeline = timeline
        # The highest that it holds for some minutes, which no spike does.
        ordered = -np.sort(-np.nan_to_num(windows.by_day(timeline, size)))
        top = ordered[:, parameters.SETTLING_MINUTES][timeline.day_index]
        self.minutes: Mask = (size >= parameters.RUNNING_FLOW * top) & (top > 0)
        self.level = self.median(values)
        resting = timeline.count(size <= parameters.RESTING_FLOW * top)
        # A meter at rest reads a little all the time, and never a tenth of that for long.
        self.rests: Mask = resting >= parameters.SETTING_MINUTES
        steady = windows.lasting(timeline, self.minutes, parameters.SETTLING_MINUTES)
        self.runs: Mask = timeline.count(steady) >= parameters.LEAST_MINUTES

    def median(self, values: Array, where: Mask | bool = True) -> Array:
        return windows.daily_quantile(
            self.timeline, values, 0.5, self.minutes & where, parameters.LEAST_MINUTES
        )
