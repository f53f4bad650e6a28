"""Detections that machines which run on heat share, such as absorption chillers and engines."""

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import known
from sunlake.faults import parameters
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection
from sunlake.faults.engine.thresholds import beyond
from sunlake.models import ratio
from sunlake.timeline import Array, Mask


def settled(machine: AssetContext[Asset]) -> Mask:
    """The minutes in which it has run for long enough to be in a steady state."""
    enough = parameters.MACHINE_SETTLING_MINUTES + 1
    return (
        machine.site.minutes_in(machine.name, "running", machine.samples["running"], enough)
        >= enough
    )


def hourly_ratio(machine: AssetContext[Asset], numerator: Array, denominator: Array) -> Array:
    """The ratio of two powers over the last hour; NaN unless it ran steadily through that hour."""
    timeline, steady = machine.timeline, machine.once(settled) & known(numerator, denominator)
    sums = (windows.trailing(timeline, watts, 60) for watts in (numerator, denominator))
    return np.where(windows.throughout(timeline, steady, 59), ratio(next(sums), next(sums)), np.nan)


def warm_cooling_water(machine: AssetContext[Asset], limit_c: float) -> Detection:
    return beyond(machine.sensors["cooling_temp_in"], limit_c, 0.5, "degC", machine.once(settled))
