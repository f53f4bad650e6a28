"""low_yield, and what it costs."""

import numpy as np

from sunlake.assets.channels import first_known
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection
from sunlake.faults.engine.rule import Limits, rule
from sunlake.faults.performance import references, shortfall
from sunlake.faults.performance.shortfall import Assessment, Day
from sunlake.timeline import Array


def assessed(context: AssetContext) -> Assessment:
    """Other rules price their faults by it, so it is made even where low_yield is off."""
    limits = context.site.limits(low_yield, context.name) or low_yield.limits
    return shortfall.assess(context, limits["loss"])


def shortfall_w(context: AssetContext) -> Array:
    """What a shortfall costs. It is scaled from the output, which follows every cloud."""
    found = context.once(assessed)
    share = found.share[context.timeline.day_index]
    scaled = np.maximum(references.output(context), 0) * (1 / share - 1)
    if context.asset.kind == "pv":
        return np.asarray(scaled)
    # Too little is left of a collector's heat to scale from.
    missing = first_known(found.healthy_w, context["expected_heat_power"]) - context["heat_power"]
    return np.where(share < 0.3, np.maximum(missing, 0) * context["running"], scaled)


@rule(
    "collector",
    severity="warning",
    what="{} gave too little",
    advice="Look for dirt, new shade or broken glass, air or a closed valve in a row, and check"
    " the flow meter and both temperature sensors.",
    limits={"loss": 0.06},
)
def low_yield(context: AssetContext, limits: Limits) -> Detection:
    """The asset works, but gives less than it used to, or than physics promises."""
    found, day, daylight = (
        context.once(assessed),
        context.timeline.day_index,
        context.site.sky.sun.up,
    )
    short = found.showed(Day.SHORT)
    return Detection(
        faulty=((found.share < 1) & ~found.snowy & context.site.evening)[day] & daylight,
        healthy=found.showed(Day.WELL)[day] & daylight,
        level=1 - found.share[day],
        note=lambda at: found.words[int(day[at[0]])],
        lost_w=shortfall_w(context),
        unproven=~short[day],
    )


low_yield.also(
    "pv", advice="Look for dirt and new shade, and compare the strings' currents and fuses."
)(low_yield.on["collector"].detect)
