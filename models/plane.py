"""From light on the horizontal to light on a tilted or tracking plane."""

from typing import NamedTuple

import numpy as np

from sunlake.models import Array, Values, cosd, cosd_or_0, ratio, sind
from sunlake.models.clear_sky import Irradiance, extraterrestrial

# Closer to the horizon, dividing by cos(zenith) turns small errors into large beams.
LOW_SUN_ZENITH = 87.0


class Plane(NamedTuple):
    tilt: Values
    azimuth: Values


def incidence(plane: Plane, zenith: Values, azimuth: Values) -> Array:
    """The angle between the sun and the plane's normal."""
    cosine = cosd(zenith) * cosd(plane.tilt) + sind(zenith) * sind(plane.tilt) * cosd(
        plane.azimuth - azimuth
    )
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def split(
    ghi: Array, zenith: Array, day_of_year: Array, dni: Values = np.nan, dhi: Values = np.nan
) -> Irradiance:
    """Beam and diffuse parts of GHI: from measured DNI, else measured DHI, else by Erbs."""
    from pvlib import irradiance

    up = np.flatnonzero(zenith < 90)
    given = np.broadcast_arrays(ghi, zenith, day_of_year, dni, dhi)
    light, angle, day, beam, sky = (each[up] for each in given)
    cosine = cosd(angle)
    from_dhi = np.where(angle < LOW_SUN_ZENITH, ratio(light - sky, cosine), 0 * sky)
    beam = np.where(np.isnan(beam), from_dhi, beam)
    if (guessed := np.isnan(beam) & ~np.isnan(light)).any():
        beam[guessed] = irradiance.erbs(light[guessed], angle[guessed], day[guessed])["dni"]
    beam = np.clip(beam, 0, np.minimum(extraterrestrial(day), light / np.maximum(cosine, 1e-6)))
    normal, diffuse = 0 * ghi, np.maximum(ghi, 0)
    normal[up], diffuse[up] = beam, np.maximum(light - beam * cosine, 0)
    return Irradiance(ghi, normal, diffuse)


def beam_on(dni: Values, incidence: Values) -> Array:
    return np.asarray(dni * cosd_or_0(incidence))


def global_on(plane: Plane, sky: Irradiance, incidence: Values, albedo: float) -> Array:
    """Beam, an isotropic sky, and light from the ground."""
    sky_view = (1 + cosd(plane.tilt)) / 2
    return beam_on(sky.dni, incidence) + sky.dhi * sky_view + albedo * sky.ghi * (1 - sky_view)


def hay_davies(
    plane: Plane, sky: Irradiance, incidence: Array, zenith: Array, normal: Array, albedo: float
) -> Array:
    """Like `global_on`, but some of a clear sky's light comes from around the sun."""
    circumsolar = sky.dhi * sky.dni / normal
    beam = sky.dni + circumsolar / np.maximum(cosd_or_0(zenith), cosd(LOW_SUN_ZENITH))
    return global_on(plane, Irradiance(sky.ghi, beam, sky.dhi - circumsolar), incidence, albedo)


def shaded_share(
    plane: Plane, zenith: Array, azimuth: Array, rows: int, spacing_m: float, length_m: float
) -> Array:
    """The share of a field of long parallel rows on level ground that lies in a row's shadow."""
    from pvlib import shading

    behind = shading.shaded_fraction1d(
        zenith, azimuth, plane.azimuth - 90, plane.tilt, collector_width=length_m, pitch=spacing_m
    )
    return np.asarray(behind * (rows - 1) / rows)


def sky_share(plane: Plane, rows: int, spacing_m: float, length_m: float) -> Array:
    """The sky that a field's rows see, as a share of what a lone row sees (crossed strings)."""
    gap = spacing_m / length_m
    behind = (1 + gap - np.sqrt(1 + gap**2 - 2 * gap * cosd(plane.tilt))) / 2
    return np.asarray((1 + (rows - 1) * behind / ((1 + cosd(plane.tilt)) / 2)) / rows)
