"""Irradiance above the atmosphere and under a cloudless sky."""

from typing import Literal, NamedTuple

import numpy as np

from sunlake.models import Array, Values, almanac, cosd, cosd_or_0, ratio

SOLAR_CONSTANT = 1367.0
HOTTEL_CEILING_M = 2500.0
_BY_DAY = SOLAR_CONSTANT * (1 + 0.034 * cosd(360 * np.arange(367.0) / 365.25))


class Irradiance(NamedTuple):
    ghi: Array
    dni: Array
    dhi: Array


def extraterrestrial(day_of_year: Values) -> Array:
    """On a plane that faces the sun."""
    return np.asarray(_BY_DAY[np.asarray(day_of_year, np.intp)])


def on_horizontal(normal: Values, zenith: Values) -> Array:
    """A beam's irradiance on level ground; 0 once the sun has set."""
    return np.asarray(normal * cosd_or_0(zenith))


def hottel(
    zenith: Values, normal: Values, elevation_m: float, visibility_km: Literal[23, 5] = 23
) -> Irradiance:
    """Hottel's beam transmittance with Liu and Jordan's diffuse light, valid up to 2,500 m."""
    km = elevation_m / 1000
    if visibility_km == 23:
        a0 = 0.4237 - 0.00821 * (6 - km) ** 2
        a1 = 0.5055 + 0.00595 * (6.5 - km) ** 2
        k = 0.2711 + 0.01858 * (2.5 - km) ** 2
    else:
        a0 = 0.2538 - 0.0063 * (6 - km) ** 2
        a1 = 0.7678 + 0.0010 * (6.5 - km) ** 2
        k = 0.249 + 0.081 * (2.5 - km) ** 2
    cosine = cosd_or_0(zenith)
    transmittance = a0 + a1 * np.exp(-k / np.maximum(cosine, 1e-3))
    dni = np.where(zenith >= 90, 0, normal * transmittance)
    dhi = normal * cosine * (0.2710 - 0.2939 * transmittance)
    return Irradiance(dni * cosine + dhi, dni, dhi)


def air_mass(zenith: Values) -> Array:
    """Relative optical air mass (Kasten and Young); NaN below the horizon."""
    from pvlib import atmosphere

    return np.asarray(atmosphere.get_relative_airmass(zenith, "kastenyoung1989"))


def ineichen(zenith: Array, normal: Values, elevation_m: float, turbidity: Values) -> Irradiance:
    """Ineichen and Perez, for a Linke turbidity."""
    from pvlib import atmosphere, clearsky

    mass = atmosphere.get_absolute_airmass(air_mass(zenith), atmosphere.alt2pres(elevation_m))
    with np.errstate(divide="ignore", invalid="ignore"):
        sky = clearsky.ineichen(zenith, mass, turbidity, elevation_m, normal)
    return Irradiance(*(np.where(zenith >= 90, 0, sky[part]) for part in Irradiance._fields))


def day_fraction(hour_angle: Values, latitude: float, declination: Values) -> Array:
    """0 at sunrise and 1 at sunset; under the midnight sun, at solar midnight."""
    sunset = almanac.sunset_hour_angle(latitude, declination)
    return np.where(sunset > 0, ratio(hour_angle + sunset, 2 * sunset), 0)


def half_sine(day_fraction: Values, noon: Values) -> Array:
    """A clear day as half a sine wave that peaks at `noon` W/m2."""
    night = (day_fraction <= 0) | (day_fraction >= 1)
    return np.where(night, 0, noon * np.sin(np.pi * day_fraction))
