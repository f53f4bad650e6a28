"""Judges a site's settings, then its sensors, then its plant, so that the first cause is blamed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from sunlake.assets import wiring
from sunlake.assets.asset import Asset
from sunlake.assets.channels import Channel, Sensors
from sunlake.assets.irradiance.sky import Comparison
from sunlake.faults.catalogue import NO_DATA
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
from sunlake.faults.settings.review import Review
from sunlake.faults.settings.scene import Scene
from sunlake.ingest.channels import Channel as ChannelSettings
from sunlake.kinds.registry import KIND_NAMED, variants_for
from sunlake.quality.align import Readings
from sunlake.quantities import QUANTITIES
from sunlake.timeline import Array, Mask

Key = tuple[str, str]
MAINTENANCE = "maintenance"
_NO_FEED: dict[str, Array] = {}


class Detector:
    def __init__(
        self,
        site: SiteContext,
        channels: Mapping[Key, Channel],
        readings: Mapping[Key, Readings],
        settings: Mapping[Key, Mapping[str, ChannelSettings]],
    ) -> None:
        """Begins by checking the settings, which each channel has by the sources that feed it."""
        self.site = site
        self.comparisons: dict[str, Comparison] = {}
        self._contexts: dict[str, AssetContext[Asset]] = {}
        self._wired: dict[str | None, wiring.Wiring] = {
            None: wiring.for_sky(site.assets, channels),
            **{name: wiring.for_asset(name, site.assets, channels) for name in site.assets},
        }
        self.review = Review(Scene(site, channels, readings, settings, self._wired))
        self.channels = self.review.channels

    def sensors(self, asset: str | None = None) -> Sensors:
        """The channels that an asset draws on, or those that describe the sky."""
        assets, wired = self.site.assets, self._wired[asset]
        feeder = self.comparisons.get(assets[asset].fed_by or "") if asset else None
        channels = {quantity: self.channels[owner, quantity] for quantity, owner in wired.items()}
        return Sensors(self.site.timeline, channels, feeder.samples if feeder else _NO_FEED)

    def run(self, sources: Sequence[Sequence[Key]]) -> None:
        """`sources` are the groups of channels that share a clock."""
        self._screen_channels(sources)
        self._cross_check_channels()
        self.review.report(self.comparisons)
        for channel in self._all():
            sensor_range.report(self.site, channel)
            sensor_stuck.report(self.site, channel)
            self.site.record(NO_DATA.kind, channel.name, no_data.heard(channel.aligned))
        for context in self._contexts.values():
            self._apply_rules(context)
        # They refer to each other, and would hold their arrays until a full garbage collection.
        self._contexts.clear()

    def _screen_channels(self, sources: Sequence[Sequence[Key]]) -> None:
        """Masks the samples that need no model to be refused. Each step relies on those before."""
        site = self.site
        self._mask(lambda channel: sensor_range.without_erratic(site, channel))
        self._mask(lambda c: power_peaks.without_spikes(site, c, self.sensors(c.asset)))
        self._mask(lambda c: sensor_stuck.without_runs(site, c, self.sensors(c.asset)))
        by_source = [[self.channels[key] for key in keys] for keys in sources]
        clock_offset.check(site, by_source, self._all())
        self._mask(lambda channel: sensor_range.without_too_bright(site, channel))
        daylight = sensor_stuck.sunlit(site, self._all())
        self._mask(lambda channel: sensor_stuck.without_dead(site, channel, daylight))

    def _cross_check_channels(self) -> None:
        """Masks the samples that contradict an asset's model or the other sensors."""
        self._compare()
        for context in self._contexts.values():
            if screen := KIND_NAMED[context.asset.kind].screen_sensors:
                self._replace(screen(context))
        self._compare()
        outputs = {
            context: context.once(build) if build else None
            for context in self._contexts.values()
            for build in [KIND_NAMED[context.asset.kind].irradiance_reference]
        }
        self._replace(sensor_bias.without_biased(self.site, self.sensors(), outputs, self._all()))
        self._replace(sensor_range.without_inconsistent(self.site, self.sensors()))
        self._compare()

    def _apply_rules(self, context: AssetContext[Asset]) -> None:
        site = self.site
        for variant in variants_for(context.asset.kind).values():
            limits = site.limits(variant.rule, context.name)
            if limits is not None and (detection := variant.detect(context, limits)):
                site.report(variant.rule, context.name, detection)
        maintained, balance = site.maintained[context.name], context.balance
        lost = None if balance is None else balance[0] - balance[1]
        maintenance = Detection(maintained, np.zeros(len(maintained), bool), lost_w=lost)
        site.record(MAINTENANCE, context.name, maintenance)

    def in_doubt(self, asset: str | None) -> Mask:
        """The minutes in which the clock or a setting of an asset, or of the sky, may be wrong."""
        site, channels = self.site, self.sensors(asset).channels.values()
        owners = [asset] if asset else [channel.asset for channel in channels]
        masks = [site.clock_wrong[name] | site.misset[name] for name in owners]
        masks += [
            site.misread[channel.name] for channel in channels if channel.name in site.misread
        ]
        if asset and (feeder := site.assets[asset].fed_by):
            masks.append(self.in_doubt(feeder) & ~site.clock_wrong[feeder])
        return np.asarray(np.any([site.misplaced, *masks], axis=0))

    def _all(self) -> list[Channel]:
        return list(self.channels.values())

    def _mask(self, screen: Callable[[Channel], Channel]) -> None:
        for key in self.channels:
            self.channels[key] = screen(self.channels[key])

    def _replace(self, channels: Iterable[Channel]) -> None:
        self.channels |= {(channel.asset, channel.quantity): channel for channel in channels}

    def _compare(self) -> None:
        """Compares each asset with its model, or again if one of its channels has been masked."""
        for name, asset in sorted(self.site.assets.items(), key=lambda pair: bool(pair[1].fed_by)):
            sensors, earlier = self.sensors(name), self._contexts.get(name)
            if earlier and sensors.unchanged_from(earlier.sensors):
                continue
            if comparison := asset.compare(name, sensors, self.site.sky):
                declared = QUANTITIES.keys() & KIND_NAMED[asset.kind].samples.types
                samples = {q: sensors[q] for q in declared} | comparison.samples
                self.comparisons[name] = replace(comparison, samples=samples)
                self._contexts[name] = AssetContext(
                    self.site, name, asset, sensors, samples, comparison.balance, self._contexts
                )
