"""Judges a site's sensors before its plant, so that no bad reading is blamed on the plant."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from sunlake.assets import wiring
from sunlake.assets.channels import Channel, Sensors
from sunlake.assets.irradiance.sky import Comparison
from sunlake.faults.catalogue import RULES
from sunlake.faults.engine.context import AssetContext, SiteContext
from sunlake.faults.engine.intervals import Detection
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


class Detector:
    def __init__(self, site: SiteContext, channels: Mapping[Key, Channel]) -> None:
        self.site, self.channels = site, dict(channels)
        self.comparisons: dict[str, Comparison] = {}
        self._contexts: dict[str, AssetContext] = {}
        self._wired: dict[str | None, wiring.Wiring] = {
            None: wiring.for_sky(site.assets, channels),
            **{name: wiring.for_asset(name, site.assets, channels) for name in site.assets},
        }

    def sensors(self, asset: str | None = None) -> Sensors:
        """An asset's, or the sky's."""
        assets, channels, wired = self.site.assets, self.channels, self._wired[asset]
        feeder = self.comparisons.get(assets[asset].fed_by or "") if asset else None
        ours = {q: channels[owner, q] for q, owner in wired.items()}
        return Sensors(self.site.timeline, ours, feeder.samples if feeder else _NO_FEED)

    def run(self, sources: Sequence[Sequence[Key]]) -> None:
        """`sources` are the channels that share a clock. Each step relies on those before it."""
        site = self.site
        self._each(lambda each: sensor_range.without_erratic(site, each))
        self._each(lambda each: power_peaks.without_spikes(site, each, self.sensors(each.asset)))
        self._each(lambda each: sensor_stuck.without_runs(site, each, self.sensors(each.asset)))
        clock_offset.check(
            site, [[self.channels[key] for key in keys] for keys in sources], self._all()
        )
        self._each(lambda each: sensor_range.without_too_bright(site, each))
        daylight = sensor_stuck.sunlit(site, self._all())
        self._each(lambda each: sensor_stuck.without_dead(site, each, daylight))
        self._compare()
        for context in list(self._contexts.values()):
            self._replace(sensors_swapped.without_swapped(context))
        self._compare()
        self._replace(sensor_bias.without_biased(site, self.sensors(), self._contexts, self._all()))
        self._replace(sensor_range.without_inconsistent(site, self.sensors()))
        self._compare()
        for channel in self._all():
            for sensor_rule in (sensor_range, sensor_stuck):
                sensor_rule.report(site, channel)
            site.record(no_data.RULE.kind, channel.name, no_data.heard(channel.aligned))
        for context in self._contexts.values():
            self._judge(context)
        # They refer to each other, and would hold their arrays until a full garbage collection.
        self._contexts.clear()

    def _judge(self, context: AssetContext) -> None:
        site = self.site
        for rule in RULES.values():
            way, limits = rule.on.get(context.asset.kind), site.limits(rule, context.name)
            if way and limits is not None and (detection := way.detect(context, limits)):
                site.report(rule, context.name, detection)
        maintained, balance = site.maintained[context.name], context.balance
        lost = None if balance is None else balance[0] - balance[1]
        upkeep = Detection(maintained, np.zeros(len(maintained), bool), lost_w=lost)
        site.record(MAINTENANCE, context.name, upkeep)

    def _all(self) -> list[Channel]:
        return list(self.channels.values())

    def _each(self, screen: Callable[[Channel], Channel]) -> None:
        for key in self.channels:
            self.channels[key] = screen(self.channels[key])

    def _replace(self, channels: Iterable[Channel]) -> None:
        self.channels |= {(each.asset, each.quantity): each for each in channels}

    def _compare(self) -> None:
        """Compares each asset with its model, or again if one of its channels has been masked."""
        for name, asset in sorted(self.site.assets.items(), key=lambda pair: bool(pair[1].fed_by)):
            now, context = self.sensors(name), self._contexts.get(name)
            if (
                context
                and now.feed is context.sensors.feed
                and all(now.channels[q] is was for q, was in context.sensors.channels.items())
            ):
                continue
            if comparison := asset.compare(name, now, self.site.sky):
                self.comparisons[name] = comparison
                self._contexts[name] = AssetContext(
                    self.site,
                    name,
                    asset,
                    now,
                    comparison.samples,
                    comparison.balance,
                    self._contexts,
                )
