"""soiling: output sinks so slowly that the baseline follows, until rain or a cleaning lifts it."""

import numpy as np

from sunlake.assets.asset import Asset
from sunlake.assets.channels import known
from sunlake.faults import parameters
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import INFO, WARNING
from sunlake.faults.performance.low_yield import Assessment
from sunlake.timeline import Array
from sunlake.windows import quantile


def _latest(levels: Array, days: int) -> float:
    return float(quantile(levels[known(levels)][-days:], 0.5, days))


def detect(
    context: AssetContext[Asset],
    assessment: Assessment,
    output_w: Array,
    loss: float,
    season: float,
) -> Detection:
    """The bright hours are `loss` under the last clean level. At twice that it is a warning.

    The clean level sinks by `season` a day, which is as much as the time of year could explain.
    """
    ratios, findings, site = assessment.references[0].ratios, assessment.findings, context.site
    sharp = (ratios.light >= parameters.DRIFT_LIGHT_W_M2) & (ratios.noise <= parameters.DRIFT_NOISE)
    # The best hours are the last that the winter's shadows reach.
    best = quantile(
        np.where(sharp, ratios.log, np.nan), parameters.BEST_HOURS, parameters.LEAST_HOURS
    )
    best[[finding.frozen for finding in findings]] = np.nan
    levels, cleans = (
        site.baselines.state(context.name, key, 1, assessment.renewals)
        for key in ("level", "clean_level")
    )
    levels.record_daily(best)
    below = np.full(len(best), np.nan)
    for day, finding in enumerate(findings):
        recent, clean = (
            np.append(levels.past(day), float(np.float32(best[day]))),
            cleans.yesterday(day) - season,
        )
        if finding.change.is_open and not finding.frozen:
            # A small step has been told as such, and is being learned as the new level.
            clean = _latest(recent, parameters.PRESENT_DAYS)
        else:
            clean = np.fmax(clean, _latest(recent, parameters.CLEAN_DAYS))
        cleans.record(day, clean)
        # A day that is clean by itself is the first after the rain.
        below[day] = -np.expm1(
            np.maximum(_latest(recent, parameters.PRESENT_DAYS), best[day]) - clean
        )
    dirt, daylight = below[context.timeline.day_index], site.sky.sun.up
    return Detection(
        faulty=daylight & (dirt > loss),
        healthy=daylight & (dirt < loss / 2),
        level=dirt,
        note=median_note(": {:.0%} less than when it was last clean", dirt),
        lost_w=np.maximum(output_w, 0) * dirt / (1 - dirt),
        severity=lambda at: WARNING if dirt[at[0]] > 2 * loss else INFO,
    )
