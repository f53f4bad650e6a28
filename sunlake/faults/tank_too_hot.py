"""tank_too_hot: a store is near boiling."""

import numpy as np

from sunlake.assets.asset import Asset
from sunlake.faults import parameters
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection
from sunlake.faults.engine.thresholds import beyond


def detect(context: AssetContext[Asset], above_c: float, full_c: float) -> Detection:
    """A store that is meant to be hotter, under pressure or of oil, says so by `full_c`."""
    hottest = np.fmax(context.possible("temp_tank"), context.possible("temp_tank_top"))
    limit = max(above_c, full_c + parameters.ABOVE_FULL_K)
    return beyond(hottest, limit, parameters.COOLED_K / 2, "degC")
