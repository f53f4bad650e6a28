"""What the rules can consult while they judge one site over a run of days."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import Sensors
from sunlake.assets.irradiance.sky import Sky
from sunlake.faults.engine.baseline_store import BaselineStore
from sunlake.faults.engine.intervals import Detection, FaultInterval, to_intervals
from sunlake.faults.engine.rule import Limits, Rule
from sunlake.timeline import Array, Mask, Timeline

# A day can be judged as a whole from this long after sunset.
_DUSK_S = 1800
Result = TypeVar("Result")


class SiteContext:
    def __init__(
        self,
        name: str,
        sky: Sky,
        assets: Mapping[str, Asset],
        faults: Mapping[str, Any],
        maintenance: Mapping[str, Sequence[tuple[float, float]]],
        baselines: BaselineStore,
    ) -> None:
        self.name, self.sky, self.timeline, self.assets = name, sky, sky.timeline, assets
        self.baselines, self._faults = baselines, faults
        self.intervals: list[FaultInterval] = []
        time = self.timeline.time
        self.maintained = {asset: np.zeros(len(time), bool) for asset in assets}
        for asset, periods in maintenance.items():
            for start, end in periods:
                self.maintained[asset] |= (time >= start) & (time < end)
        # For each asset, the minutes whose stamps cannot be set against the sun.
        self.clock_wrong = {asset: np.zeros(len(time), bool) for asset in assets}
        sunset = windows.daily_quantile(self.timeline, time, 1, sky.sun.up)
        latest = time[self.timeline.elapsed].max(initial=0)
        # For each day, whether the rules that need all of it may speak.
        self.evening: Mask = self.timeline.closed | (latest >= sunset + _DUSK_S)

    def limits(self, rule: Rule, asset: str) -> Limits | None:
        """None where the rule is switched off."""
        return rule.limits_for(self.assets[asset], self._faults)

    def undisturbed(self, asset: str) -> Mask:
        """The minutes from which something may be concluded or learned."""
        return ~(self.maintained[asset] | self.clock_wrong[asset])

    def whole_days(self, asset: str) -> Mask:
        return self.undisturbed(asset) & self.evening[self.timeline.day_index]

    def report(self, rule: Rule, subject: str, detection: Detection) -> None:
        asset = subject.partition(".")[0]
        if self.limits(rule, asset) is None:
            return
        counts = ~self.maintained[asset] & self.timeline.elapsed
        lost = None if detection.lost_w is None else np.where(counts, detection.lost_w, np.nan)
        faulty, healthy = detection.faulty & counts, detection.healthy & counts
        detection = replace(detection, faulty=faulty, healthy=healthy, lost_w=lost)
        self.intervals += to_intervals(self.name, rule.kind, subject, detection, self.timeline)

    def record(self, kind: str, subject: str, detection: Detection) -> None:
        """Keeps the exact stretches of something that is not a fault in itself."""
        self.intervals += to_intervals(
            self.name, kind, subject, detection, self.timeline, unbroken=True
        )


@dataclass(frozen=True, eq=False)
class AssetContext:
    """One asset before the rules. `case["flow"]` is a column of its comparison."""

    site: SiteContext
    name: str
    asset: Any
    sensors: Sensors
    samples: Mapping[str, Any]
    # Expected and measured power in W, if it gives any.
    balance: tuple[Array, Array] | None
    # The site's cases, this one among them.
    peers: Mapping[str, "AssetContext"]
    _shared: dict[Any, Any] = field(default_factory=dict)

    def __getitem__(self, column: str) -> Array:
        return np.asarray(self.samples[column])

    @property
    def timeline(self) -> Timeline:
        return self.site.timeline

    @property
    def clock_right(self) -> Mask:
        return ~self.site.clock_wrong[self.name]

    def once(self, work: Callable[["AssetContext"], Result]) -> Result:
        """For what several rules need."""
        if work not in self._shared:
            self._shared[work] = work(self)
        result: Result = self._shared[work]
        return result

    def inside_horizon(self, working: Mask) -> Mask:
        """False at the ends of the day in which it has lately never worked, as behind a hill."""
        timeline, hour = self.timeline, self.site.sky.sun.solar_time
        working = working & self.site.sky.sun.up & self.site.whole_days(self.name)
        seen = timeline.count(self.sensors.present(self.name) & self.site.sky.sun.up)
        complete = seen >= 0.8 * timeline.count(self.site.sky.sun.up)
        ends = []
        for name, share in (("starts", 0), ("stops", 1)):
            today = np.where(
                complete, windows.daily_quantile(timeline, hour, share, working), np.nan
            )
            past = self.site.baselines.state(self.name, name).record_daily(today)
            ends.append(windows.quantile(past[:, -14:], share, 3)[timeline.day_index])
        # The margin lets the shade grow with the season. No horizon hides the middle of the day.
        return ~((hour < np.minimum(ends[0] + 0.25, 11)) | (hour > np.maximum(ends[1] - 0.25, 13)))
