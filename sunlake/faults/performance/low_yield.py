"""low_yield: an asset works, but gives less than it used to, or than its data sheet promises."""

import math
from collections.abc import Sequence

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import first_known, known
from sunlake.faults import parameters
from sunlake.faults.catalogue import LOW_YIELD
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.faults.performance import attribution
from sunlake.faults.performance.monitor import Monitor
from sunlake.faults.performance.references import HOURS, Reference, irradiance_sensor, solar_hour
from sunlake.timeline import Array, Mask


def smallest_loss(context: AssetContext[Asset]) -> float:
    """Other rules estimate their losses from the assessment, so it also serves if this is off."""
    return (context.site.limits(LOW_YIELD, context.name) or LOW_YIELD.limits)["loss"]


class Assessment:
    """An asset's output against its references, day by day."""

    def __init__(
        self, context: AssetContext[Asset], references: Sequence[Reference], loss: float
    ) -> None:
        """The first of the `references` that follows the clouds gives the healthy output."""
        self._sky, self.references = context.site.sky, references
        monitor = Monitor(references, attribution.LOSS, -math.log1p(-loss))
        # What was learned against a pyranometer is no guide once that has been cleaned.
        sensor = context.sensors.channels.get(irradiance_sensor(context) or "")
        self.renewals = context.site.renewals.get(sensor.name) if sensor else None
        self.findings = monitor.follow(context.site.baselines, context.name, self.renewals)
        # For each minute: the healthy output over the model's, and the healthy output.
        self.usual, self.healthy = context.timeline.blank(), context.timeline.blank()
        for reference in reversed(references):
            if reference.expected is not None:
                table = np.array([finding.usual[reference] for finding in self.findings])
                typical = windows.quantile(table, 0.5)[:, None]
                self.usual = np.exp(self._by_minute(first_known(table, typical)))
                self.healthy = first_known(self.usual * reference.expected, self.healthy)

    def _by_minute(self, table: Array) -> Array:
        by_hour = np.broadcast_to(table, (len(table), HOURS))
        return by_hour[self._sky.timeline.day_index, solar_hour(self._sky)]

    def detection(self, output_w: Array | None, judged: Mask, working: Mask) -> Detection:
        """It shows in the `judged` minutes of the short hours.

        Only the `working` ones count as lost, since stops and clipping are faults of their own.
        """
        day, findings = self._sky.timeline.day_index, self.findings
        sizes, hours = np.zeros((len(findings), HOURS)), np.arange(HOURS)
        for row, finding in zip(sizes, findings, strict=True):
            # A day that could not be judged is taken to be like those before it.
            row[:] = np.nan_to_num(finding.change.size)
            if residual := next(iter(finding.shown_by.values()), None):
                # So is an hour, to the nearest that could.
                seen = np.flatnonzero(known(residual.by_hour))
                row[:] = residual.by_hour[seen[abs(hours[:, None] - seen).argmin(axis=1)]]
                row[row > parameters.NEGLIGIBLE * residual.size] = 0
        size, lost = self._by_minute(sizes), None
        if output_w is not None:
            scaled = np.maximum(output_w, 0) * np.expm1(-size)
            missing = first_known(np.maximum(self.healthy - output_w, 0), scaled)
            lost = np.where(size < -parameters.LARGE_LOSS, missing * working, scaled)

        def note(at: Minutes) -> str:
            less = -math.expm1(np.median(size[at]))
            for lead, residual in findings[day[at[0]]].shown_by.items():
                basis = "usual" if residual.learned else "rated"
                return f": {less:.0%} less than {basis} {lead.words}"
            return ""

        return Detection(
            faulty=judged & (size < 0),
            healthy=judged & np.array([finding.healthy for finding in findings])[day],
            level=-size,
            note=note,
            lost_w=lost,
            unproven=np.array([not finding.is_proven for finding in findings])[day],
            severity=lambda at: findings[day[at[0]]].severity,
            deepens=np.array([finding.deepens for finding in findings])[day],
        )
