"""sensor_bias: a pyranometer reads too high or too low against independent references."""

import math
from collections.abc import Sequence

import numpy as np

from sunlake.assets.channels import Channel, Sensors
from sunlake.faults.catalogue import SENSOR_BIAS
from sunlake.faults.engine.context import SiteContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.faults.performance import attribution
from sunlake.faults.performance.monitor import Finding, Monitor
from sunlake.faults.performance.references import Role
from sunlake.faults.sensors import cross_checks
from sunlake.quality.marks import Mark


def _error(finding: Finding) -> float:
    """A collector's heat changes by more than the irradiance does, so a radiometer tells it."""
    ranked = sorted(finding.shown_by, key=lambda reference: reference.role is not Role.SENSOR)
    return finding.shown_by[ranked[0]].size if ranked else 0


def _detection(site: SiteContext, findings: Sequence[Finding]) -> Detection:
    day, daylight = site.timeline.day_index, site.sky.sun.up
    bias = np.array([_error(finding) for finding in findings])

    def note(at: Minutes) -> str:
        factor, shown_by = math.exp(bias[day[at[0]]]), findings[day[at[0]]].shown_by
        size = f"{factor:.1f} times" if factor >= 2 else f"{abs(factor - 1):.0%}"
        words = " and ".join(reference.words for reference in shown_by)
        return f": about {size} too {'high' if factor > 1 else 'low'}, going by {words}"

    return Detection(
        faulty=daylight & (bias != 0)[day],
        healthy=daylight & np.array([finding.healthy for finding in findings])[day],
        level=np.abs(bias)[day],
        note=note,
        unproven=np.array([not finding.is_proven for finding in findings])[day],
        severity=lambda at: findings[day[at[0]]].severity,
    )


def without_biased(
    site: SiteContext, sky: Sensors, outputs: cross_checks.Outputs, channels: Sequence[Channel]
) -> list[Channel]:
    """The site's pyranometers, marked on the days on which they are off."""
    screened = []
    for channel in channels:
        limits = site.limits(SENSOR_BIAS, channel.asset)
        if limits and channel.quantity in ("ghi", "poa_global") and channel.on_site:
            references = cross_checks.build_references(site, channel, sky, outputs, channels)
            monitor = Monitor(references, attribution.BIAS, math.log1p(limits["error"]))
            findings = monitor.follow(site.baselines, channel.name)
            site.renewals[channel.name] = site.baselines.state(channel.name, "renewed")
            renewed = np.array([finding.renewed or np.nan for finding in findings])
            site.renewals[channel.name].record_daily(renewed)
            site.report(SENSOR_BIAS, channel.name, _detection(site, findings))
            off = np.array([finding.change.is_open for finding in findings])
            screened.append(channel.without(off[site.timeline.day_index], Mark.BIASED))
    return screened
