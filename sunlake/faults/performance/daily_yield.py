"""Compares each day's output over input with the asset's past, for kinds that have no model."""

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import first_known, known
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.models import ratio
from sunlake.timeline import Array, Mask

_LEAST_DAYS, _LEAST_MINUTES = 3, 120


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

    Until three days are known, `rated` stands in for the usual value. Only days that have ended
    count. `words` complete the sentence "less than usual ...".
    """
    timeline, site = context.timeline, context.site
    judged = judged & known(output, supplied) & site.undisturbed(context.name)
    enough = timeline.closed & (timeline.count(judged) >= _LEAST_MINUTES)
    yields = ratio(timeline.total(output, judged), timeline.total(supplied, judged))
    yields = np.where(enough, yields, np.nan)
    state = site.baselines.state(context.name, "yield")
    usual, learned = np.full(len(yields), np.nan), np.zeros(len(yields), bool)
    for day, today in enumerate(yields):
        past = float(windows.quantile(state.past(day).T, 0.5, _LEAST_DAYS)[0])
        learned[day], usual[day] = past > 0, past if past > 0 else rated or np.nan
        # A short day stores the usual value again, so a long loss is never learned as normal.
        state.record(day, past if today < (1 - loss) * usual[day] else today)
    performance_index, day_of = ratio(yields, usual), timeline.day_index

    def note(at: Minutes) -> str:
        day = day_of[at[0]]
        basis = "usual" if learned[day] else "rated"
        return f": {min(1 - performance_index[day], 1):.0%} less than {basis} {words}"

    return Detection(
        faulty=judged & (performance_index < 1 - loss)[day_of],
        healthy=judged & (performance_index > 1 - loss / 2)[day_of],
        level=1 - performance_index[day_of],
        note=note,
        lost_w=np.where(judged, usual[day_of] * supplied - output, 0) if output_in_w else None,
    )


def sunny_days(context: AssetContext[Asset], kwh_m2: float = 3.0) -> Mask:
    """The minutes of bright days that were recorded whole.

    A still or a tank gives its yield hours after the sun, so only such days can be judged.
    """
    timeline, irradiance = context.timeline, context["poa_global"]
    coverage = context.site.sky.coverage(context.sensors.present(context.name) & known(irradiance))
    return np.asarray(((coverage > 0.9) & (timeline.kwh(irradiance) >= kwh_m2))[timeline.day_index])


def usual_power(context: AssetContext[Asset], power: Array, working: Mask) -> Array:
    """The W that it would give in this irradiance, going by the recent times when it worked."""
    timeline, irradiance = context.timeline, context["poa_global"]
    working = working & known(power, irradiance) & context.site.undisturbed(context.name)
    today = ratio(timeline.total(power, working), timeline.total(irradiance, working))
    state = context.site.baselines.state(context.name, "power")
    past = state.record_daily(np.where(timeline.closed, today, np.nan))
    return first_known(windows.quantile(past, 0.5), today)[timeline.day_index] * irradiance
