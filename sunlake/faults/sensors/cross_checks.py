"""What a pyranometer can be checked against.

Each `noise` is the expected error of an hour's ratio, set from the benchmark's recordings.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import Channel, Sensors
from sunlake.assets.irradiance.mounts import Fixed, Flat
from sunlake.faults.engine.context import AssetContext, SiteContext
from sunlake.faults.performance import references
from sunlake.faults.performance.baseline import Baseline, Hourly, Prior, Residual
from sunlake.faults.performance.references import Reference
from sunlake.models import almanac, clear_sky, cosd, cosd_or_0, plane, ratio
from sunlake.timeline import Array, Mask

SENSOR, OUTPUT, CLEAR_SKY = "sensor", "output", "clear_sky"
_ZENITH, _MAX_AOI = 78.0, 65.0
_AGREE = Prior(1.0, 0.04)
# Healthy pyranometers read 5 to 19 % above Hottel's clear sky.
_CLEAR = Prior(1.08, 0.1)

# Each asset with its output over its model in the measured irradiance, if it has such a model.
Outputs = Mapping[AssetContext[Asset], Reference | None]


@dataclass(frozen=True, eq=False)
class CrossCheck:
    role: str
    words: str
    baseline: Baseline
    # -1 if its ratio falls when the sensor reads high.
    sign: int = 1
    # The other sensor in its ratio.
    partner: str | None = None

    def residual(self, day: int) -> Residual | None:
        """The sensor's error on that day, going by this reference."""
        residual = self.baseline.from_past(day) or self.baseline.from_physics(day)
        return residual and residual._replace(size=self.sign * residual.size)

    def has_improved(self, day: int) -> bool:
        """The ratio has left its past for what physics expects, as after a cleaning."""
        past, physics = self.baseline.from_past(day), self.baseline.from_physics(day)
        return bool(past and physics and abs(physics.size) < abs(past.size) / 3)


@dataclass(frozen=True)
class _Facing:
    """A pyranometer and the way it faces."""

    channel: Channel
    surface: plane.Plane | None
    aoi: Array
    clear: Array
    usable: Mask


def _facing(site: SiteContext, channel: Channel, outputs: Outputs) -> _Facing:
    sky, mount = site.sky, site.assets[channel.asset].mount
    if channel.quantity == "ghi":
        mount = Fixed(0.0, 180.0)
    users = (c for c in outputs if c.sensors.channels.get("poa_global") is channel)
    mount = mount or next((context.asset.mount for context in users), None)
    usable = (sky.sun.zenith < _ZENITH) & site.whole_days(channel.asset)
    if not isinstance(mount, Flat):
        return _Facing(channel, None, site.timeline.blank(), sky.clear.ghi, usable)
    surface, aoi, clear = sky.facing(mount, mount.plane)
    facing = (aoi < _MAX_AOI) | (channel.quantity == "ghi")
    return _Facing(channel, surface, aoi, clear, usable & facing)


def _low_sun(site: SiteContext) -> Array:
    """A low sun brings cosine errors, frost, and the shadows of masts and trees."""
    return 0.0015 * np.clip(site.sky.sun.zenith - 58, 0, None) ** 2


def _in_clear_hours(site: SiteContext, facing: _Facing) -> Hourly:
    """The clear-sky index, in the hours that follow the clear sky's shape or the half-sine's."""
    sky, values = site.sky, np.where(facing.usable, facing.channel.aligned.values, np.nan)
    index = ratio(values, facing.clear, 100)
    clear = windows.steady(site.timeline, index, 60, 0.05)
    quick = facing.channel.aligned.cadence <= 300
    clear |= quick & windows.steady(site.timeline, index, 25, 0.03) & (index > 0.6)
    if facing.channel.quantity == "ghi":
        angle = almanac.hour_angle(sky.sun.solar_time)
        shape = clear_sky.half_sine(
            clear_sky.day_fraction(angle, sky.place.latitude, sky.sun.declination), 1.0
        )
        clear |= windows.steady(site.timeline, ratio(values, shape, 0.1), 90, 0.03)
    noise = 0.03 + _low_sun(site) + (0.05 if facing.surface is None else 0)
    return Hourly.from_samples(sky, index, clear & (index > 0.25), noise)


def _plane_over(site: SiteContext, tilted: _Facing, other: _Facing) -> Hourly | None:
    """An in-plane pyranometer over what a horizontal one, or one in the same plane, implies."""
    sky, implied = site.sky, np.maximum(other.channel.aligned.values, 0)
    if tilted.surface is None:
        return None
    noise = 0.01 + 4 / np.maximum(implied, 1) + (0 if other.channel.on_site else 0.1)
    if other.channel.quantity == "ghi":
        zenith = sky.sun.zenith
        parts = plane.split(implied, zenith, sky.sun.day_of_year)
        implied = plane.hay_davies(
            tilted.surface, parts, tilted.aoi, zenith, sky.dni_extra, sky.place.albedo
        )
        # The more the beam differs between the two planes, the more an error in its estimated
        # fraction matters.
        gain = ratio(cosd_or_0(tilted.aoi), cosd_or_0(zenith), 0.01)
        noise = noise + 0.035 * np.abs(gain - 1) + _low_sun(site)
        # An overcast sky is not even, which a steep plane feels most.
        overcast = np.clip(2 * ratio(parts.dhi, parts.ghi) - 1, 0, 1)
        noise += overcast * (0.04 + 0.3 * (1 - cosd(tilted.surface.tilt)))
    elif not np.array_equal(tilted.aoi, other.aoi):
        return None
    usable = tilted.usable & other.usable & (implied > 50)
    return Hourly.from_samples(sky, ratio(tilted.channel.aligned.values, implied), usable, noise)


def build_checks(
    site: SiteContext,
    channel: Channel,
    sky: Sensors,
    outputs: Outputs,
    channels: Sequence[Channel],
) -> list[CrossCheck]:
    def check(
        role: str,
        key: str,
        words: str,
        hourly: Hourly,
        prior: Prior | None,
        sign: int = 1,
        partner: str | None = None,
    ) -> CrossCheck:
        """Its baseline is stored under `key`, which therefore never changes."""
        return CrossCheck(
            role, words, Baseline(site.baselines, (channel.name, key), hourly, prior), sign, partner
        )

    facing = _facing(site, channel, outputs)
    prior = _CLEAR if facing.surface else None
    checks = [
        check(CLEAR_SKY, "vs_clear_sky", "the clear sky", _in_clear_hours(site, facing), prior)
    ]
    horizontal = channel.quantity == "ghi"
    others = [c for c in channels if c.quantity in ("ghi", "poa_global") and c is not channel]
    pairs: dict[str, Hourly] = {}
    for other in sorted(
        others,
        key=lambda candidate: (not candidate.on_site, candidate.quantity == channel.quantity),
    ):
        other_facing = _facing(site, other, outputs)
        flipped = horizontal and other.quantity != "ghi"
        pair = _plane_over(site, *((other_facing, facing) if flipped else (facing, other_facing)))
        if pair and len(pairs) < 2:
            pairs[other.name] = pair
            checks.append(
                check(
                    SENSOR,
                    f"vs_channel:{other.name}",
                    other.name,
                    pair,
                    _AGREE,
                    -1 if flipped else 1,
                    other.name,
                )
            )
    if horizontal and sky.on_site("dni") and sky.on_site("dhi"):
        summed = clear_sky.on_horizontal(sky["dni"], site.sky.sun.zenith) + sky["dhi"]
        closure = ratio(channel.aligned.values, summed, 100)
        hourly = Hourly.from_samples(site.sky, closure, facing.usable, 0.015 + _low_sun(site))
        checks.append(check(SENSOR, "vs_components", "DNI and DHI", hourly, _AGREE))
    if output := _output(channel, outputs, pairs):
        checks.append(check(OUTPUT, "vs_output", "the plant's output", *output, -1))
    return checks


def _output(
    channel: Channel, outputs: Outputs, pairs: Mapping[str, Hourly]
) -> tuple[Hourly, Prior | None] | None:
    """The assets' output over what their models give in this sensor's irradiance."""
    ratios, priors = [], []
    for context, reference in outputs.items():
        if not reference:
            continue
        used, output = (
            context.sensors.channels[str(references.irradiance_sensor(context))],
            reference.hourly,
        )
        # A tracker that has turned away takes its pyranometer and its output with it.
        fixed = channel.quantity == "ghi" and not context.asset.tracking
        if fixed and (pair := pairs.get(used.name)) and used.quantity != "ghi":
            output = Hourly(output.log + pair.log, np.hypot(output.noise, pair.noise))
        elif used is not channel:
            continue
        ratios.append(output)
        priors.append(reference.prior)
    if not ratios:
        return None
    # The median is taken, so that one weak inverter is not blamed on the pyranometer.
    logs, noises = np.stack([[hourly.log, hourly.noise] for hourly in ratios], -1)
    hourly = Hourly(windows.quantile(logs, 0.5), windows.quantile(noises, 0.5))
    return hourly, priors[0] if all(priors) else None


def beyond_the_sun(site: SiteContext, channel: Channel) -> Array:
    """By day, the logarithm of the factor by which a live sensor reads more than can be."""
    sky, timeline = site.sky, site.timeline
    horizontal = channel.quantity == "ghi"
    usable = (sky.sun.zenith < _ZENITH) & site.whole_days(channel.asset)
    top = sky.dni_extra * (cosd_or_0(sky.sun.zenith) if horizontal else 1)
    above = usable & (channel.raw > 1.05 * top)
    # A value that is the same as an hour ago is an error code, and no measurement.
    above &= channel.raw != timeline.shifted(channel.raw, -60)
    often = timeline.count(above) >= np.maximum(120, 0.25 * timeline.count(usable))
    clear = sky.clear.ghi if horizontal else sky.clear.dni + sky.clear.dhi
    factor = windows.daily_quantile(timeline, ratio(channel.raw, clear, 50), 0.75, above)
    return np.where(often, np.log(factor) - math.log(_CLEAR.ratio), np.nan)
