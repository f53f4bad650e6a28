"""low_yield: an asset works, but gives less than it used to, or than its data sheet promises."""

import math

import numpy as np

from sunlake.assets.asset import Asset
from sunlake.faults.catalogue import LOW_YIELD
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection
from sunlake.faults.performance.shortfall import Assessment, Day
from sunlake.timeline import Array


def threshold(context: AssetContext[Asset]) -> float:
    """The smallest loss that counts, as a logarithm.

    Other rules estimate their losses from the assessment, so it has a value even where low_yield
    is switched off.
    """
    limits = context.site.limits(LOW_YIELD, context.name) or LOW_YIELD.limits
    return -math.log1p(-limits["loss"])


def scaled_loss_w(context: AssetContext[Asset], assessment: Assessment, output_w: Array) -> Array:
    """The day's relative loss applied to the measured output, which follows every cloud."""
    performance_index = assessment.performance_index[context.timeline.day_index]
    return np.asarray(np.maximum(output_w, 0) * (1 / performance_index - 1))


def detect(context: AssetContext[Asset], assessment: Assessment, lost_w: Array) -> Detection:
    day, daylight = context.timeline.day_index, context.site.sky.sun.up
    below = (assessment.performance_index < 1) & ~assessment.snowy & context.site.evening
    return Detection(
        faulty=below[day] & daylight,
        healthy=assessment.showed(Day.WELL)[day] & daylight,
        level=1 - assessment.performance_index[day],
        note=lambda at: assessment.words[int(day[at[0]])],
        lost_w=lost_w,
        unproven=~assessment.showed(Day.SHORT)[day],
    )
