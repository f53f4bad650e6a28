"""The light that reaches an asset's plane."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunlake.assets.asset import Asset, Tracking
from sunlake.assets.sensors import Sensors, first_known
from sunlake.assets.sky import Sky, measures_ghi
from sunlake.models import plane, ratio
from sunlake.timeline import Array

# The usual beam share, for a plane of unknown direction (ISO 9806).
_BEAM_SHARE = 0.85
LIGHT = "poa_global, or ghi with tilt and azimuth"


@dataclass(frozen=True)
class Light:
    # What an unshaded pyranometer in the plane reads.
    poa: Array
    # What arrives after the rows have shaded each other.
    beam: Array
    diffuse: Array
    # NaN when the mount is unknown.
    incidence: Array
    shaded_share: Array
    clear_sky_poa: Array
    # For each day: sensor, ghi or None.
    source: list[str | None]

    def samples(self) -> dict[str, Any]:
        return {
            "poa_global": self.poa,
            "clear_sky_poa": self.clear_sky_poa,
            "incidence": self.incidence,
            "shaded_share": self.shaded_share,
        }


def has_light(asset: Asset, quantities: Collection[str]) -> bool:
    return "poa_global" in quantities or (measures_ghi(quantities) and asset.mount is not None)


def surface_of(mount: Tracking | tuple[float, float], sky: Sky) -> plane.Plane:
    if isinstance(mount, Tracking):
        return plane.one_axis(sky.sun.zenith, sky.sun.azimuth, **mount.model_dump())
    return plane.Plane(*mount)


def light_on(asset: Asset, sensors: Sensors, sky: Sky) -> Light:
    """Measured if the sensor gave anything that day, else from GHI. A day never mixes the two."""
    timeline, sun, mount = sky.timeline, sky.sun, asset.mount
    measured, blank = sensors.positive("poa_global"), timeline.blank()
    if mount is None:
        beam = _BEAM_SHARE * measured
        sources = _sources(sky, measured, blank)
        return Light(measured, beam, measured - beam, blank, blank, blank, sources)
    surface = surface_of(mount, sky)
    incidence = plane.incidence(surface, sun.zenith, sun.azimuth)
    clear = plane.global_on(surface, sky.clear, incidence, sky.place.albedo)
    horizontal = sky.measured(sensors)
    transposed = plane.global_on(surface, horizontal, incidence, sky.place.albedo)
    poa = np.where(timeline.on_days_with(measured), measured, transposed)

    # Without a horizontal reading, the plane's own clear-sky index says how much is beam.
    like_ghi = sky.clear.ghi * np.nan_to_num(ratio(poa, clear))
    guess = plane.split(like_ghi, sun.zenith, sun.day_of_year).dni
    dni = first_known(sensors.positive("dni") * sun.up, horizontal.dni, guess)
    beam = np.minimum(plane.beam_on(dni, incidence), poa)
    diffuse, shaded = poa - beam, np.zeros(len(poa))
    if asset.rows:
        geometry = (asset.rows.count, asset.rows.spacing_m, asset.rows.length_m)
        shaded = plane.shaded_share(surface, sun.zenith, sun.azimuth, *geometry)
        shaded = np.where(sun.up & (incidence < 90), shaded, 0)
        diffuse = diffuse * plane.sky_share(surface, *geometry)
    sources = _sources(sky, measured, transposed)
    return Light(poa, beam * (1 - shaded), diffuse, incidence, shaded, clear, sources)


def _sources(sky: Sky, measured: Array, transposed: Array) -> list[str | None]:
    by_sensor, by_ghi = (sky.timeline.count(~np.isnan(each)) for each in (measured, transposed))
    return ["sensor" if a else "ghi" if b else None for a, b in zip(by_sensor, by_ghi, strict=True)]
