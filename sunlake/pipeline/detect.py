"""Judges a site's sensors before its plant, so that no bad reading is blamed on the plant."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from sunlake.assets import wiring
from sunlake.assets.channels import Channel, Sensors
from sunlake.assets.irradiance.sky import Comparison
from sunlake.faults.catalogue import RULES
from sunlake.faults.engine.context import Case, Watch
from sunlake.faults.engine.intervals import Verdict
from sunlake.faults.sensors import (
    clock_offset,
    no_data,
    power_peaks,
    sensor_bias,
    sensor_range,
    sensor_stuck,
)
from sunlake.kinds.collector import sensors_swapped
from sunlake.timeline import Array

Key = tuple[str, str]
MAINTENANCE = "maintenance"
_NO_FEED: dict[str, Array] = {}


class Screening:
    def __init__(self, watch: Watch, channels: Mapping[Key, Channel]) -> None:
        self.watch, self.channels = watch, dict(channels)
        self.comparisons: dict[str, Comparison] = {}
        self._cases: dict[str, Case] = {}
        self._wired: dict[str | None, wiring.Wiring] = {
            None: wiring.for_sky(watch.assets, channels),
            **{name: wiring.for_asset(name, watch.assets, channels) for name in watch.assets},
        }

    def sensors(self, asset: str | None = None) -> Sensors:
        """An asset's, or the sky's."""
        assets, channels, wired = self.watch.assets, self.channels, self._wired[asset]
        feeder = self.comparisons.get(assets[asset].fed_by or "") if asset else None
        ours = {q: channels[owner, q] for q, owner in wired.items()}
        return Sensors(self.watch.timeline, ours, feeder.samples if feeder else _NO_FEED)

    def run(self, sources: Sequence[Sequence[Key]]) -> None:
        """`sources` are the channels that share a clock. Each step relies on those before it."""
        watch = self.watch
        self._each(lambda each: sensor_range.without_erratic(watch, each))
        self._each(lambda each: power_peaks.without_spikes(watch, each, self.sensors(each.asset)))
        self._each(lambda each: sensor_stuck.without_runs(watch, each, self.sensors(each.asset)))
        clock_offset.check(
            watch, [[self.channels[key] for key in keys] for keys in sources], self._all()
        )
        self._each(lambda each: sensor_range.without_too_bright(watch, each))
        daylight = sensor_stuck.sunlit(watch, self._all())
        self._each(lambda each: sensor_stuck.without_dead(watch, each, daylight))
        self._compare()
        for case in list(self._cases.values()):
            self._replace(sensors_swapped.without_swapped(case))
        self._compare()
        self._replace(sensor_bias.without_biased(watch, self.sensors(), self._cases, self._all()))
        self._replace(sensor_range.without_inconsistent(watch, self.sensors()))
        self._compare()
        for channel in self._all():
            for sensor_rule in (sensor_range, sensor_stuck):
                sensor_rule.report(watch, channel)
            watch.record(no_data.RULE.kind, channel.name, no_data.heard(channel.aligned))
        for case in self._cases.values():
            self._judge(case)
        # They refer to each other, and would hold their arrays until a full garbage collection.
        self._cases.clear()

    def _judge(self, case: Case) -> None:
        watch = self.watch
        for rule in RULES.values():
            way, limits = rule.on.get(case.asset.kind), watch.limits(rule, case.name)
            if way and limits is not None and (verdict := way.judge(case, limits)):
                watch.report(rule, case.name, verdict)
        maintained, balance = watch.maintained[case.name], case.balance
        lost = None if balance is None else balance[0] - balance[1]
        upkeep = Verdict(maintained, np.zeros(len(maintained), bool), lost_w=lost)
        watch.record(MAINTENANCE, case.name, upkeep)

    def _all(self) -> list[Channel]:
        return list(self.channels.values())

    def _each(self, screen: Callable[[Channel], Channel]) -> None:
        for key in self.channels:
            self.channels[key] = screen(self.channels[key])

    def _replace(self, channels: Iterable[Channel]) -> None:
        self.channels |= {(each.asset, each.quantity): each for each in channels}

    def _compare(self) -> None:
        """Compares each asset with its model, or again if one of its channels has been masked."""
        for name, asset in sorted(self.watch.assets.items(), key=lambda pair: bool(pair[1].fed_by)):
            now, case = self.sensors(name), self._cases.get(name)
            if (
                case
                and now.feed is case.sensors.feed
                and all(now.channels[q] is was for q, was in case.sensors.channels.items())
            ):
                continue
            if comparison := asset.compare(name, now, self.watch.sky):
                self.comparisons[name] = comparison
                self._cases[name] = Case(
                    self.watch,
                    name,
                    asset,
                    now,
                    comparison.samples,
                    comparison.balance,
                    self._cases,
                )
