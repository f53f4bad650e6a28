"""The reference of the kinds that have no hourly model: each day's output over its input."""

import math

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import first_known, known
from sunlake.faults import parameters
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection
from sunlake.faults.performance.low_yield import Assessment
from sunlake.faults.performance.references import Ratios, Reference, Role
from sunlake.models import ratio
from sunlake.timeline import Array, Mask


def short_days(
    context: AssetContext[Asset],
    output: Array,
    supplied: Array,
    judged: Mask,
    loss: float,
    words: str,
    rated: float | None = None,
    output_in_w: bool = True,
) -> Detection:
    """The days on which `output` over `supplied` lies the fraction `loss` under its usual value.

    `rated` stands in for the usual value at first. Only days that have ended count. `words`
    complete the sentence "less than usual ...".
    """
    timeline = context.timeline
    judged = judged & known(output, supplied) & context.site.undisturbed(context.name)
    enough = timeline.closed & (timeline.count(judged) >= parameters.DAILY_MINUTES)
    yields = ratio(timeline.total(output, judged), timeline.total(supplied, judged))
    # A ratio must be above 0 to have a logarithm.
    log = np.log(np.maximum(np.where(enough, yields, np.nan), 1e-30))[:, None]
    error = -math.log1p(-loss) * parameters.DAILY_ERROR
    ratios = Ratios(log, error + 0 * log, parameters.SUNNY_DAY_WH_M2 + 0 * log)
    prior = (rated, error) if rated else None
    reference = Reference("daily_yield", Role.MODEL, words, ratios, prior, expected=supplied)
    output_w = np.where(judged, output, 0) if output_in_w else None
    return Assessment(context, [reference], loss).detection(output_w, judged, judged)


def sunny_days(context: AssetContext[Asset]) -> Mask:
    """The minutes of bright days that were recorded whole.

    A still or a tank gives its yield hours after the sun, so only such days can be judged.
    """
    timeline, irradiance = context.timeline, context["poa_global"]
    coverage = context.site.sky.coverage(context.sensors.present(context.name) & known(irradiance))
    bright = timeline.kwh(irradiance) >= parameters.BRIGHT_DAY_KWH_M2
    return np.asarray((bright & (coverage > parameters.WHOLE_DAY))[timeline.day_index])


def usual_power(context: AssetContext[Asset], power: Array, working: Mask) -> Array:
    """The W that it would give in this irradiance, going by the recent times when it worked."""
    timeline, irradiance = context.timeline, context["poa_global"]
    working = working & known(power, irradiance) & context.site.undisturbed(context.name)
    today = ratio(timeline.total(power, working), timeline.total(irradiance, working))
    state = context.site.baselines.state(context.name, "power")
    past = state.record_daily(np.where(timeline.closed, today, np.nan))
    return first_known(windows.quantile(past, 0.5), today)[timeline.day_index] * irradiance
