"""What the rules of several kinds share: a limit that is passed, and a day that falls short."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known, known
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.models import ratio
from sunlake.timeline import Array, Mask

_LEAST_DAYS, _LEAST_MINUTES = 3, 120


def beyond(
    values: Array, limit: float, hysteresis: float, unit: str, judged: Mask | bool = True
) -> Detection:
    """Above the limit, or below it if the hysteresis is negative."""
    excess = np.sign(hysteresis) * (values - limit)

    def note(at: Minutes) -> str:
        worst = values[at[excess[at].argmax()]]
        way = "up" if hysteresis > 0 else "down"
        return f": {way} to {round(worst, 1):g} {unit}, against a limit of {round(limit, 1):g}"

    return Detection((excess > 0) & judged, (excess <= -abs(hysteresis)) & judged, excess, note)


def short_days(
    context: AssetContext,
    gain: Array,
    cost: Array,
    judged: Mask,
    loss: float,
    words: str,
    rated: float | None = None,
    with_loss: bool = True,
) -> Detection:
    """Days on which `gain` over `cost` is `loss` under its usual value, or its rated one.

    Only days that have ended count, and a short day is no guide to later ones.
    """
    timeline, site = context.timeline, context.site
    judged = judged & known(gain, cost) & site.undisturbed(context.name)
    able = timeline.closed & (timeline.count(judged) >= _LEAST_MINUTES)
    found = ratio(timeline.total(gain, judged), timeline.total(cost, judged))
    found = np.where(able, found, np.nan)
    state = site.baselines.state(context.name, "yield")
    usual, learned = np.full(len(found), np.nan), np.zeros(len(found), bool)
    for day, today in enumerate(found):
        past = float(windows.quantile(state.past(day).T, 0.5, _LEAST_DAYS)[0])
        learned[day], usual[day] = past > 0, past if past > 0 else rated or np.nan
        # Repeating the usual value keeps it known through a shortfall of any length.
        state.record(day, past if today < (1 - loss) * usual[day] else today)
    share, day_of = ratio(found, usual), timeline.day_index

    def note(at: Minutes) -> str:
        day = day_of[at[0]]
        basis = "usual" if learned[day] else "rated"
        return f": {min(1 - share[day], 1):.0%} less than {basis} {words}"

    return Detection(
        judged & (share < 1 - loss)[day_of],
        judged & (share > 1 - loss / 2)[day_of],
        1 - share[day_of],
        note,
        np.where(judged, usual[day_of] * cost - gain, 0) if with_loss else None,
    )


def sunny_days(context: AssetContext, kwh_m2: float = 3.0) -> Mask:
    """For yields that lag the light by hours, and so need all of a day with much of it."""
    timeline = context.timeline
    whole = (
        context.site.sky.coverage(
            context.sensors.present(context.name) & known(context["poa_global"])
        )
        > 0.9
    )
    return np.asarray((whole & (timeline.kwh(context["poa_global"]) >= kwh_m2))[timeline.day_index])


def usual_gain(context: AssetContext, name: str, gain: Array, cost: Array, working: Mask) -> Array:
    """For each minute, what it has lately given for its cost while it worked. It prices a stop."""
    timeline, working = (
        context.timeline,
        working & known(gain, cost) & context.site.undisturbed(context.name),
    )
    today = ratio(timeline.total(gain, working), timeline.total(cost, working))
    past = context.site.baselines.state(context.name, name).record_daily(
        np.where(timeline.closed, today, np.nan)
    )
    return first_known(windows.quantile(past, 0.5), today)[timeline.day_index]
