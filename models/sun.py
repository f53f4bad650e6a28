"""Where the sun stands."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sunlake.models import Array, Values, almanac, cosd, sind

_DELTA_T_S = 67.0
_PARALLAX = 8.794 / 3600


@dataclass(frozen=True)
class Sun:
    """The centre of the disc, without refraction."""

    zenith: Array
    azimuth: Array
    declination: Array
    solar_time: Array
    day_of_year: Array

    @cached_property
    def up(self) -> np.typing.NDArray[np.bool_]:
        return self.zenith < 90


def zenith_and_azimuth(
    latitude: float, declination: Values, hour_angle: Values
) -> tuple[Array, Array]:
    """From the sun's unit vector, so that it holds in both hemispheres."""
    meridian = cosd(declination) * cosd(hour_angle)
    up = sind(declination) * sind(latitude) + meridian * cosd(latitude)
    east = -cosd(declination) * sind(hour_angle)
    north = sind(declination) * cosd(latitude) - meridian * sind(latitude)
    return np.degrees(np.arccos(np.clip(up, -1, 1))), np.degrees(np.arctan2(east, north)) % 360


def position(time: Array, latitude: float, longitude: float) -> Sun:
    """The sun by the Solar Position Algorithm (Reda and Andreas).

    Its costly terms change slowly, so they are taken every six hours and interpolated.
    """
    from pvlib import spa

    step = almanac.DAY_S / 4
    knots = np.floor(time / step)
    knots = knots[np.append(True, knots[1:] != knots[:-1])[: len(knots)]]
    knots = np.union1d(knots, knots + 1) * step
    sidereal, ascension, declination = spa.solar_position_numpy(
        knots, 0, 0, 0, 0, 0, _DELTA_T_S, 0, 1, sst=True
    )
    ahead = (sidereal - ascension - knots % almanac.DAY_S / 240) % 360 - 180
    solar_time = almanac.solar_time(
        time % almanac.DAY_S / 3600, longitude, 4 * np.interp(time, knots, ahead)
    )
    declination = np.interp(time, knots, declination)
    zenith, azimuth = zenith_and_azimuth(latitude, declination, almanac.hour_angle(solar_time))
    zenith = zenith + _PARALLAX * sind(zenith)
    return Sun(zenith, azimuth, declination, solar_time, almanac.day_of_year(time))
