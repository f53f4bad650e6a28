"""A month's mean daily irradiation, in MJ/m2, on a plane that faces the equator (Klein).

Arrays have one value for each month, from January.
"""

import numpy as np

from sunlake.models import Array, Values, cosd, ratio, sind
from sunlake.models.almanac import sunset_hour_angle

# Each month's day whose extraterrestrial irradiation is closest to the month's mean.
MEAN_DAYS = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344], np.float64)
# The clearness indices over which Erbs fitted his monthly diffuse fraction.
FITTED_CLEARNESS = (0.3, 0.8)
_DECLINATION = 23.45 * sind(360 * (284 + MEAN_DAYS) / 365)


def _daylong(latitude: Values, declination: Array, sunset: Array) -> Array:
    """The integral of the sun's cosine on a horizontal plane, from noon to an hour angle."""
    steady = np.radians(sunset) * sind(latitude) * sind(declination)
    return np.asarray(steady + cosd(latitude) * cosd(declination) * sind(sunset))


def extraterrestrial(latitude: float) -> Array:
    normal = 1367 * (1 + 0.033 * cosd(360 * MEAN_DAYS / 365))
    sunset = sunset_hour_angle(latitude, _DECLINATION)
    return np.maximum(0.0864 * normal / np.pi * _daylong(latitude, _DECLINATION, sunset), 0)


def diffuse_fraction(clearness: Array, latitude: float) -> Array:
    """By Erbs's monthly correlation. It is held beyond its clear end, and cannot exceed 1."""
    k = np.minimum(clearness, FITTED_CLEARNESS[1])
    short_days = 1.391 - 3.560 * k + 4.189 * k**2 - 2.137 * k**3
    long_days = 1.311 - 3.022 * k + 3.427 * k**2 - 1.821 * k**3
    is_short = sunset_hour_angle(latitude, _DECLINATION) <= 81.4
    return np.asarray(np.minimum(np.where(is_short, short_days, long_days), 1))


def on_tilt(horizontal: Array, latitude: float, tilt: Values, albedo: float) -> Array:
    """With an isotropic sky. A column of tilts gives a row of months for each."""
    clearness = np.nan_to_num(ratio(horizontal, extraterrestrial(latitude), 1e-9))
    diffuse = horizontal * diffuse_fraction(clearness, latitude)
    # The southern hemisphere is the northern one with the seasons exchanged.
    north, declination = abs(latitude), _DECLINATION * (1 if latitude >= 0 else -1)
    sunset = sunset_hour_angle(north, declination)
    behind = np.degrees(np.arccos(np.clip(-_tan(north - tilt) * _tan(declination), -1, 1)))
    beam_gain = ratio(
        _daylong(north - tilt, declination, np.minimum(sunset, behind)),
        _daylong(north, declination, sunset),
        1e-9,
    )
    sky_view = (1 + cosd(tilt)) / 2
    beam = (horizontal - diffuse) * np.maximum(np.nan_to_num(beam_gain), 0)
    return np.asarray(beam + diffuse * sky_view + albedo * horizontal * (1 - sky_view))


def _tan(degrees: Values) -> Array:
    return np.asarray(np.tan(np.radians(degrees)))


def daneshyar(zenith: Values, cloud_factor: Values) -> Array:
    """Beam irradiance in W/m2 under a sky of which `cloud_factor` is cloud."""
    return np.asarray(950 * (1 - cloud_factor) * -np.expm1(-0.075 * np.maximum(90 - zenith, 0)))


def from_cloud_factors(cloud_factors: Array, latitude: float) -> Array:
    """The horizontal irradiation that has Daneshyar's beam, and Erbs's diffuse part beside it."""
    hour_angle = np.arange(-179.5, 180)[:, None]
    height = sind(latitude) * sind(_DECLINATION)
    height = np.clip(height + cosd(latitude) * cosd(_DECLINATION) * cosd(hour_angle), 0, 1)
    beam = 0.0864 * (daneshyar(np.degrees(np.arccos(height)), cloud_factors) * height).mean(axis=0)
    clearness, top = np.linspace(0.1, 1, 901)[:, None], extraterrestrial(latitude)
    beams = top * clearness * (1 - diffuse_fraction(clearness, latitude))
    return np.asarray(top * clearness[np.abs(beams - beam).argmin(axis=0), 0])
