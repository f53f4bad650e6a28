"""The light that reaches an asset's surface, or that its mirrors can use."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sunlake.assets.asset import Asset
from sunlake.assets.channels import Sensors, first_known
from sunlake.assets.irradiance.concentrator import Concentrator
from sunlake.assets.irradiance.mounts import Flat, Shaped
from sunlake.assets.irradiance.sky import Sky, measures_ghi
from sunlake.assets.metering.meters import first_by_day
from sunlake.models import concentrators, plane, ratio, sind
from sunlake.models.roofs import Modifier
from sunlake.timeline import Array

# The usual beam share, for a plane of unknown direction (ISO 9806).
_BEAM_SHARE = 0.85


@dataclass(frozen=True)
class Light:
    # What an unshaded pyranometer in the plane reads; for a concentrator, the part it can use.
    poa: Array
    # What arrives after the rows have shaded each other.
    beam: Array
    diffuse: Array
    # NaN when the mount is unknown.
    incidence: Array
    shaded_share: Array
    clear_sky_poa: Array
    # For each day: sensor, ghi, beam or None.
    source: list[str | None]
    # Where the angle differs over the surface: a modifier's mean, weighted by the beam.
    averaged: Callable[[Modifier], Array] | None = None

    def modifier(self, by_angle: Modifier) -> Array:
        return self.averaged(by_angle) if self.averaged else by_angle(np.nan_to_num(self.incidence))

    def samples(self) -> dict[str, Any]:
        return {
            "poa_global": self.poa,
            "clear_sky_poa": self.clear_sky_poa,
            "incidence": self.incidence,
            "shaded_share": self.shaded_share,
        }


def light_needs(asset: Asset, quantities: Collection[str]) -> dict[str, bool]:
    """What its light rests on, and whether that is there."""
    if asset.optics:
        return asset.optics.needs(quantities, asset.mount is not None)
    if isinstance(asset.mount, Shaped):
        return {"ghi": measures_ghi(quantities)}
    transposed = measures_ghi(quantities) and asset.mount is not None
    return {"poa_global, or ghi with tilt and azimuth": "poa_global" in quantities or transposed}


def has_light(asset: Asset, quantities: Collection[str]) -> bool:
    return all(light_needs(asset, quantities).values())


def light_on(asset: Asset, sensors: Sensors, sky: Sky) -> Light:
    mount = asset.mount
    if isinstance(mount, Shaped):
        return _on_shape(mount, sensors, sky)
    light = _on_plane(asset, mount, sensors, sky) if mount else _on_unknown_plane(sensors, sky)
    return _concentrated(asset, asset.optics, light, sensors, sky) if asset.optics else light


def _on_unknown_plane(sensors: Sensors, sky: Sky) -> Light:
    measured, sources = first_by_day(sky.timeline, {"sensor": sensors.positive("poa_global")})
    beam, blank = _BEAM_SHARE * measured, sky.timeline.blank()
    return Light(measured, beam, measured - beam, blank, blank, blank, sources)


def _on_plane(asset: Asset, mount: Flat, sensors: Sensors, sky: Sky) -> Light:
    """Measured if the sensor gave anything that day, else from GHI. A day never mixes the two."""
    timeline, sun, measured = sky.timeline, sky.sun, sensors.positive("poa_global")
    surface, incidence, clear = sky.facing(mount, mount.plane)
    horizontal = sky.measured(sensors)
    transposed = plane.global_on(surface, horizontal, incidence, sky.place.albedo)
    poa, sources = first_by_day(timeline, {"sensor": measured, "ghi": transposed})

    dni = first_known(sensors.positive("dni") * sun.up, horizontal.dni)
    # Without a horizontal reading, the plane's own clear-sky index says how much is beam.
    at = np.flatnonzero(np.isnan(dni) & ~np.isnan(poa))
    like_ghi = sky.clear.ghi[at] * np.nan_to_num(ratio(poa[at], clear[at]))
    dni[at] = plane.split(like_ghi, sun.zenith[at], sun.day_of_year[at]).dni
    beam = np.minimum(plane.beam_on(dni, incidence), poa)
    diffuse, shaded = poa - beam, np.zeros(len(poa))
    if asset.rows:
        geometry = (asset.rows.count, asset.rows.spacing_m, asset.rows.length_m)
        lit = sun.up & (incidence < 90)
        rows = plane.Plane(*(np.asarray(part)[lit] if np.ndim(part) else part for part in surface))
        shaded[lit] = plane.shaded_share(rows, sun.zenith[lit], sun.azimuth[lit], *geometry)
        diffuse = diffuse * plane.sky_share(surface, *geometry)
    return Light(poa, beam * (1 - shaded), diffuse, incidence, shaded, clear, sources)


def _on_shape(mount: Shaped, sensors: Sensors, sky: Sky) -> Light:
    """The mean over its surface, from GHI."""
    cosine, horizontal = mount.beam(sky, np.ones_like), sky.measured(sensors)
    like_it, angle = plane.Plane(mount.slope, 0), np.degrees(np.arccos(cosine))
    poa, clear = (
        plane.global_on(like_it, light, angle, sky.place.albedo)
        for light in (horizontal, sky.clear)
    )

    def averaged(by_angle: Modifier) -> Array:
        return np.nan_to_num(ratio(mount.beam(sky, by_angle), cosine))

    beam, incidence = horizontal.dni * cosine, np.where(cosine > 0, averaged(np.asarray), 90)
    sources = first_by_day(sky.timeline, {"ghi": poa})[1]
    return Light(poa, beam, poa - beam, incidence, 0 * cosine, clear, sources, averaged)


def _concentrated(
    asset: Asset, optics: Concentrator, light: Light, sensors: Sensors, sky: Sky
) -> Light:
    """The measured beam on the aperture. A CPC takes all light within its acceptance angle."""
    sun = sky.sun
    incidence = optics.field_incidence(sky) if optics.type == "tower" else light.incidence
    split = sky.measured(sensors).dni + 0 * sensors["dhi"]
    dni = first_known(sensors.positive("dni") * sun.up, split)
    beam, clear = plane.beam_on(dni, incidence), plane.beam_on(sky.clear.dni, incidence)
    diffuse = 0 * beam
    if optics.type == "cpc" and isinstance(asset.mount, Flat):
        half = optics.acceptance_half_angle or np.nan
        inside = (
            np.abs(concentrators.across(asset.mount.plane(sky), sun.zenith, sun.azimuth)) <= half
        )
        diffuse = np.maximum(light.poa - beam, 0) * sind(half)
        beam, clear = beam * inside, clear * inside + (light.clear_sky_poa - clear) * sind(half)
    return replace(
        light,
        poa=beam + diffuse,
        beam=beam * (1 - np.nan_to_num(light.shaded_share)),
        diffuse=diffuse,
        incidence=incidence,
        clear_sky_poa=clear,
        source=first_by_day(sky.timeline, {"beam": beam + diffuse})[1],
    )
