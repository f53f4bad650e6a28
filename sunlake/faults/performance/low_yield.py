"""low_yield, and what it costs."""

import numpy as np

from sunlake.assets.channels import first_known
from sunlake.faults.engine.context import Case
from sunlake.faults.engine.intervals import Verdict
from sunlake.faults.engine.rule import Limits, rule
from sunlake.faults.performance import references, shortfall
from sunlake.faults.performance.shortfall import Assessment, Day
from sunlake.timeline import Array


def assessed(case: Case) -> Assessment:
    """Other rules price their faults by it, so it is made even where low_yield is off."""
    limits = case.watch.limits(low_yield, case.name) or low_yield.limits
    return shortfall.assess(case, limits["loss"])


def shortfall_w(case: Case) -> Array:
    """What a shortfall costs. It is scaled from the output, which follows every cloud."""
    found = case.once(assessed)
    share = found.share[case.timeline.day_index]
    scaled = np.maximum(references.output(case), 0) * (1 / share - 1)
    if case.asset.kind == "pv":
        return np.asarray(scaled)
    # Too little is left of a collector's heat to scale from.
    missing = first_known(found.healthy_w, case["expected_heat_power"]) - case["heat_power"]
    return np.where(share < 0.3, np.maximum(missing, 0) * case["running"], scaled)


@rule(
    "collector",
    severity="warning",
    what="{} gave too little",
    advice="Look for dirt, new shade or broken glass, air or a closed valve in a row, and check"
    " the flow meter and both temperature sensors.",
    limits={"loss": 0.06},
)
def low_yield(case: Case, limits: Limits) -> Verdict:
    """The asset works, but gives less than it used to, or than physics promises."""
    found, day, daylight = case.once(assessed), case.timeline.day_index, case.watch.sky.sun.up
    short = found.showed(Day.SHORT)
    return Verdict(
        faulty=((found.share < 1) & ~found.snowy & case.watch.evening)[day] & daylight,
        healthy=found.showed(Day.WELL)[day] & daylight,
        level=1 - found.share[day],
        note=lambda at: found.words[int(day[at[0]])],
        lost_w=shortfall_w(case),
        unproven=~short[day],
    )


low_yield.also(
    "pv", advice="Look for dirt and new shade, and compare the strings' currents and fuses."
)(low_yield.on["collector"].judge)
