"""What the rules can consult while they judge one site over a run of days."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeGuard, TypeVar

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import Sensors
from sunlake.assets.irradiance.sky import Sky
from sunlake.faults import parameters
from sunlake.faults.engine.baseline_store import BaselineStore, DailyState
from sunlake.faults.engine.intervals import Detection, FaultInterval, to_intervals
from sunlake.faults.engine.rule import Limits, Rule
from sunlake.quality import spikes
from sunlake.quality.marks import Mark
from sunlake.timeline import Array, Mask, Timeline

Result = TypeVar("Result")
A = TypeVar("A", bound=Asset)
A_co = TypeVar("A_co", bound=Asset, covariant=True)


class SiteContext:
    def __init__(
        self,
        name: str,
        sky: Sky,
        assets: Mapping[str, Asset],
        faults: Mapping[str, Mapping[str, Any]],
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
        # For each asset, the minutes in which its logger's clock was wrong.
        self.clock_wrong = {asset: np.zeros(len(time), bool) for asset in assets}
        # The minutes in which the site's coordinates are wrong, and an asset's azimuth.
        self.misplaced = np.zeros(len(time), bool)
        self.misdirected = {asset: np.zeros(len(time), bool) for asset in assets}
        # The minutes in which either is in doubt, by asset, and a unit, by channel.
        self.misset = {asset: np.zeros(len(time), bool) for asset in assets}
        self.misread: dict[str, Mask] = {}
        # For each channel whose unit is wrong: its readings in the right one, and when that is so.
        self.mended: dict[str, tuple[Array, Mask]] = {}
        # For each pyranometer, the days on which it was seen to have been cleaned or replaced.
        self.renewals: dict[str, DailyState] = {}
        sunset = windows.daily_quantile(self.timeline, time, 1, sky.sun.up)
        latest = time[self.timeline.elapsed].max(initial=0)
        # For each day, whether its sun has set, so that it can be judged as a whole.
        self.evening: Mask = self.timeline.closed | (latest >= sunset + parameters.DUSK_S)

    def limits(self, rule: Rule, asset: str) -> Limits | None:
        """None where the rule is switched off."""
        return rule.limits_for(self.assets[asset], self._faults[asset])

    def undisturbed(self, asset: str) -> Mask:
        """The minutes without maintenance or a wrong clock or azimuth. Only they are judged."""
        return ~(self.maintained[asset] | self.clock_wrong[asset] | self.misdirected[asset])

    def whole_days(self, asset: str) -> Mask:
        """The undisturbed minutes of the days whose sun has set."""
        return self.undisturbed(asset) & self.evening[self.timeline.day_index]

    def report(self, rule: Rule, subject: str, detection: Detection) -> None:
        """Stores what a rule saw outside maintenance. `subject` is an asset or a channel."""
        asset = subject.partition(".")[0]
        if self.limits(rule, asset) is None:
            return
        counts = ~self.maintained[asset] & self.timeline.elapsed
        if rule.needs_mount:
            counts &= ~self.misdirected[asset]
        if subject in self.mended and not rule.stands_in:
            counts &= ~self.mended[subject][1]
        lost = None if detection.lost_w is None else np.where(counts, detection.lost_w, np.nan)
        faulty, healthy = detection.faulty & counts, detection.healthy & counts
        detection = replace(detection, faulty=faulty, healthy=healthy, lost_w=lost)
        self.intervals += to_intervals(self.name, rule.kind, subject, detection, self.timeline)

    def latest(self, subject: str, key: str, values: Array) -> Array:
        """Each minute's value or else the last before it, however many days ago that was."""
        state, timeline = self.baselines.state(subject, key), self.timeline
        at = np.maximum.accumulate(np.where(np.isnan(values), -1, np.arange(len(values))))
        # Rounded as they are stored, so that it does not matter where a batch of days begins.
        held = np.where(at < 0, state.yesterday(0), values[at].astype(np.float32))
        state.record_daily(held[timeline.starts[1:] - 1])
        return held

    def minutes_in(self, subject: str, key: str, holds: Mask, most: int) -> Array:
        """For how long something has held at each minute, also across midnight, up to `most`."""
        state, minute = self.baselines.state(subject, key), np.arange(len(holds))
        began = np.maximum.accumulate(
            np.where(holds, -1 - np.nan_to_num(state.yesterday(0)), minute)
        )
        lasted = np.minimum(minute - began, most)
        state.record_daily(np.where(holds, lasted, np.nan)[self.timeline.starts[1:] - 1])
        return lasted

    def record(self, kind: str, subject: str, detection: Detection) -> None:
        """Stores the exact intervals of something that is no fault, such as maintenance."""
        self.intervals += to_intervals(
            self.name, kind, subject, detection, self.timeline, unbroken=True
        )


@dataclass(frozen=True, eq=False)
class AssetContext(Generic[A_co]):
    """One asset as the rules see it. `context["flow"]` gives a column of its samples."""

    site: SiteContext
    name: str
    asset: A_co
    sensors: Sensors
    samples: Mapping[str, Any]
    # Expected and measured power in W, if it gives any.
    balance: tuple[Array, Array] | None
    # All of the site's assets by name, this one among them.
    peers: Mapping[str, "AssetContext[Asset]"]
    _shared: dict[Any, Any] = field(default_factory=dict)

    def __getitem__(self, column: str) -> Array:
        return np.asarray(self.samples[column])

    @property
    def timeline(self) -> Timeline:
        return self.site.timeline

    @property
    def clock_right(self) -> Mask:
        return ~self.site.clock_wrong[self.name]

    def possible(self, quantity: str) -> Array:
        """All its readings that could be true. Rules against harm heed no lesser suspicion.

        A temperature that is held counts too, unless it leapt there, as an open circuit does.
        One whose unit is set wrongly is given in the right one.
        """
        if not (channel := self.sensors.channels.get(quantity)):
            return self.timeline.blank()
        # A logger that writes means spreads a leap over two readings.
        stuck = channel.marked(Mark.STUCK)
        leaping = windows.near(self.timeline, stuck, 0, parameters.SPIKE_MINUTES)
        sound = np.where(leaping, np.nan, channel.aligned.values)
        before = self.site.latest(channel.name, "last_sound", sound)
        leapt = stuck & (abs(channel.raw - before) > spikes.leap_k(quantity))
        values = np.where(
            leapt | channel.marked(Mark.OUT_OF_RANGE, Mark.SPIKE), np.nan, channel.raw
        )
        if channel.name not in self.site.mended:
            return values
        mended, misread = self.site.mended[channel.name]
        low, high = self.asset.limits(quantity)
        return np.where(
            misread, np.where((mended >= low) & (mended <= high), mended, np.nan), values
        )

    def once(self, work: Callable[[Self], Result]) -> Result:
        """Computes something that several rules need, and keeps it for the others."""
        if work not in self._shared:
            self._shared[work] = work(self)
        result: Result = self._shared[work]
        return result

    def peers_of_class(self, asset_class: type[A]) -> dict[str, "AssetContext[A]"]:
        def fits(peer: AssetContext[Asset]) -> TypeGuard[AssetContext[A]]:
            return isinstance(peer.asset, asset_class)

        return {name: peer for name, peer in self.peers.items() if fits(peer)}

    def inside_horizon(self, working: Mask) -> Mask:
        """False at the hours of morning and evening in which it has not worked lately.

        A hill or a building may shade it then, so standing still is no fault.
        """
        timeline, hour = self.timeline, self.site.sky.sun.solar_time
        working = working & self.site.sky.sun.up & self.site.whole_days(self.name)
        seen = timeline.count(self.sensors.present(self.name) & self.site.sky.sun.up)
        complete = seen >= parameters.HORIZON_COVERAGE * timeline.count(self.site.sky.sun.up)
        ends = []
        for key, quantile in (("starts", 0), ("stops", 1)):
            today = np.where(
                complete, windows.daily_quantile(timeline, hour, quantile, working), np.nan
            )
            past = self.site.baselines.state(self.name, key).record_daily(today)
            ends.append(
                windows.quantile(
                    past[:, -parameters.HORIZON_DAYS :], quantile, parameters.LEAST_DAYS
                )[timeline.day_index]
            )
        margin, (before_noon, after_noon) = parameters.HORIZON_MARGIN_H, parameters.MIDDAY
        first, last = (
            np.minimum(ends[0] + margin, before_noon),
            np.maximum(ends[1] - margin, after_noon),
        )
        return ~((hour < first) | (hour > last))
