"""The references of a pyranometer: the clear sky, radiometers, the plant, and fetched weather."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import Channel, Sensors
from sunlake.assets.irradiance.mounts import Fixed, Flat
from sunlake.faults import parameters
from sunlake.faults.engine.context import AssetContext, SiteContext
from sunlake.faults.engine.phrases import name_subjects
from sunlake.faults.performance import references
from sunlake.faults.performance.references import (
    Ratios,
    Reference,
    Role,
    hourly_ratios,
    keeps_its_shape,
)
from sunlake.faults.weather import MODELLED_WEATHER
from sunlake.models import almanac, clear_sky, cosd, cosd_or_0, plane, ratio
from sunlake.quality.marks import Mark
from sunlake.timeline import Array, Mask

# Each asset with its output over its model in the measured irradiance, if it has such a model.
Outputs = Mapping[AssetContext[Asset], Reference | None]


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
    usable = (sky.sun.zenith < parameters.HIGH_SUN_ZENITH) & site.whole_days(channel.asset)
    if not isinstance(mount, Flat):
        return _Facing(channel, None, site.timeline.blank(), sky.clear.ghi, usable)
    surface, aoi, clear = sky.facing(mount, mount.plane)
    facing = (aoi < parameters.MOST_INCIDENCE) | (channel.quantity == "ghi")
    return _Facing(channel, surface, aoi, clear, usable & facing)


def _low_sun(site: SiteContext) -> Array:
    """A low sun brings cosine errors, frost, and the shadows of masts and trees."""
    error, zenith = parameters.LOW_SUN_ERROR
    return error * np.clip(site.sky.sun.zenith - zenith, 0, None) ** 2


def _in_clear_hours(site: SiteContext, facing: _Facing, models: Sequence[Array]) -> list[Ratios]:
    """Its ratio to each model, in hours that follow the clear sky's shape or the half-sine's."""
    sky, channel = site.sky, facing.channel
    # Readings that are brighter than can be still tell by how much the sensor is off.
    values = np.where(channel.marked(Mark.ABOVE_LIMIT), channel.raw, channel.aligned.values)
    index = np.where(facing.usable, ratio(values, facing.clear, parameters.CLEAR_FROM_W_M2), np.nan)

    def steady(signal: Array, least: float, within: float, minutes: int) -> Mask:
        return keeps_its_shape(sky, channel, signal, minutes, within) & (index > least)

    clear = steady(index, *parameters.CLEAR_HOUR)
    quick = channel.aligned.cadence <= parameters.QUICK_READINGS_S
    clear |= steady(index, *parameters.CLEAR_SPELL) & quick
    if channel.quantity == "ghi":
        angle = almanac.hour_angle(sky.sun.solar_time)
        fraction = clear_sky.day_fraction(angle, sky.place.latitude, sky.sun.declination)
        clear |= steady(
            ratio(values, clear_sky.half_sine(fraction, 1.0), 0.1), *parameters.CLEAR_HOUR
        )
    noise = parameters.TURBIDITY_ERROR + _low_sun(site)
    noise += parameters.MOUNT_ERROR * (facing.surface is None)
    return [hourly_ratios(sky, values, model, clear, noise, facing.clear) for model in models]


def _fetched(site: SiteContext, facing: _Facing) -> Array:
    """The fetched irradiance in the pyranometer's plane."""
    sky = site.sky
    if facing.surface is None:
        return sky.fetched["ghi"]
    return plane.global_on(facing.surface, sky.measured(sky.fetched), facing.aoi, sky.place.albedo)


def _plane_over(site: SiteContext, tilted: _Facing, other: _Facing) -> Ratios | None:
    """An in-plane pyranometer over what a horizontal one, or one in the same plane, implies."""
    sky, implied = site.sky, np.maximum(other.channel.aligned.values, 0)
    if tilted.surface is None:
        return None
    measured = tilted.channel.aligned.values
    noise = parameters.PAIR_ERROR + parameters.PAIR_OFFSET_W_M2 / np.maximum(implied, 1)
    noise += 0 if other.channel.on_site else parameters.SUNNY_ERROR
    if other.channel.quantity == "ghi":
        zenith = sky.sun.zenith
        parts = plane.split(implied, zenith, sky.sun.day_of_year)
        implied = plane.hay_davies(
            tilted.surface, parts, tilted.aoi, zenith, sky.dni_extra, sky.place.albedo
        )
        # The more the beam differs between the two planes, the more an error in its estimated
        # fraction matters.
        gain = ratio(cosd_or_0(tilted.aoi), cosd_or_0(zenith), 0.01)
        noise = noise + parameters.BEAM_ERROR * np.abs(gain - 1) + _low_sun(site)
        # An overcast sky is not even, which a steep plane feels most.
        overcast = np.clip(2 * ratio(parts.dhi, parts.ghi) - 1, 0, 1)
        flat, vertical = parameters.OVERCAST_ERROR
        noise += overcast * (flat + vertical * (1 - cosd(tilted.surface.tilt)))
    elif not np.array_equal(tilted.aoi, other.aoi):
        return None
    usable = tilted.usable & other.usable & (implied > parameters.COMPARED_FROM_W_M2)
    return hourly_ratios(sky, measured, implied, usable, noise, implied)


def build_references(
    site: SiteContext, channel: Channel, sky: Sensors, outputs: Outputs, channels: Sequence[Channel]
) -> list[Reference]:
    def reference(
        key: str, role: Role, words: str, ratios: Ratios, prior: tuple[float, float] | None
    ) -> Reference:
        """A pyranometer that has moved toward what physics expects has been cleaned or mended."""
        return Reference(key, role, words, ratios, prior, firm_prior=True)

    facing, horizontal = _facing(site, channel, outputs), channel.quantity == "ghi"
    models = [facing.clear, *([_fetched(site, facing)] if "ghi" in site.sky.fetched else [])]
    clear, *fetched = _in_clear_hours(site, facing, models)
    prior = parameters.BY_CLEAR_SKY if facing.surface else None
    found = [reference("vs_clear_sky", Role.CLEAR_SKY, "the clear sky", clear, prior)]
    others = [c for c in channels if c.quantity in ("ghi", "poa_global") and c is not channel]
    pairs: dict[str, Ratios] = {}
    # The two nearest in kind serve: those on site, and of them those in another plane.
    for other in sorted(others, key=lambda c: (not c.on_site, c.quantity == channel.quantity)):
        flipped, both = (
            horizontal and other.quantity != "ghi",
            [facing, _facing(site, other, outputs)],
        )
        if len(pairs) < 2 and (pair := _plane_over(site, *both[:: -1 if flipped else 1])):
            pairs[other.name] = pair._replace(log=-pair.log) if flipped else pair
    if horizontal and sky.on_site("dni") and sky.on_site("dhi"):
        summed = clear_sky.on_horizontal(sky["dni"], site.sky.sun.zenith) + sky["dhi"]
        usable = facing.usable & (summed > parameters.COMPARED_FROM_W_M2)
        noise = parameters.CLOSURE_ERROR + _low_sun(site)
        parts = hourly_ratios(site.sky, channel.aligned.values, summed, usable, noise, summed)
        agree = parameters.BY_PYRANOMETER
        found.append(
            reference(
                "vs_components", Role.SENSOR, "the direct and diffuse irradiance", parts, agree
            )
        )
    for name, pair in pairs.items():
        agree = parameters.BY_PYRANOMETER
        found.append(
            reference(f"vs_channel:{name}", Role.SENSOR, name_subjects([name]), pair, agree)
        )
    if output := _over_output(channel, outputs, pairs):
        found.append(reference("vs_output", Role.OUTPUT, "the plant's output", *output))
    if len(found) == 1 and fetched:
        prior = parameters.BY_FETCHED if facing.surface else None
        found.append(reference("vs_fetched", Role.FETCHED, MODELLED_WEATHER, fetched[0], prior))
    return found


def _over_output(
    channel: Channel, outputs: Outputs, pairs: Mapping[str, Ratios]
) -> tuple[Ratios, tuple[float, float] | None] | None:
    """What the assets' models give in this sensor's irradiance, over their output."""
    ratios, priors = [], []
    for context, reference in outputs.items():
        if not reference:
            continue
        used = context.sensors.channels[str(references.irradiance_sensor(context))]
        log, noise, light = reference.ratios
        # A tracker that has turned away takes its pyranometer and its output with it.
        fixed = channel.quantity == "ghi" and not context.asset.tracking
        if fixed and (pair := pairs.get(used.name)) and used.quantity != "ghi":
            log, noise = log - pair.log, np.hypot(noise, pair.noise)
        elif used is not channel:
            continue
        ratios.append([-log, noise, light + 0 * log])
        priors.append(reference.prior)
    if not ratios:
        return None
    # The median is taken, so that one weak inverter is not blamed on the pyranometer.
    prior = priors[0] if all(priors) else None
    return Ratios(*windows.quantile(np.stack(ratios, -1), 0.5)), prior and (1 / prior[0], prior[1])
