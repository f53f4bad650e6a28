"""The optics of troughs, compound parabolas and heliostats."""

import numpy as np

from sunlake.models import Array, Values, cosd, sind
from sunlake.models.plane import Plane

_SUN_MRAD = 2.8


def end_factor(incidence: Values, focal_length_m: float, length_m: float) -> Array:
    """The share of a trough's light that does not pass beyond the end of its receiver."""
    slant = np.tan(np.radians(np.minimum(incidence, 90)))
    return np.asarray(np.maximum(1 - focal_length_m / length_m * slant, 0))


def beam_spread(incidence: Values, slope: float, tracking: float, mirror: float) -> Array:
    """The standard deviation of a trough's reflected beam, from those of its errors, in mrad."""
    widening = np.hypot(_SUN_MRAD, mirror) / np.maximum(cosd(incidence), 1e-6)
    return np.asarray(np.hypot(np.hypot(2 * slope, tracking), widening))


def intercept(width: float, spread: Values) -> Array:
    """The share of a normally spread beam that meets a receiver of that angular width."""
    from scipy.special import erf

    return np.asarray(erf(width / spread / 8**0.5))


def acceptance_half_angle(concentration: float) -> float:
    """Of an ideal compound parabolic trough."""
    return float(np.degrees(np.arcsin(1 / concentration)))


def across(plane: Plane, zenith: Values, azimuth: Values) -> Array:
    """The sun's angle from a plane's normal, seen along the level axis of a trough in it."""
    ahead = sind(zenith) * cosd(azimuth - plane.azimuth)
    return np.asarray(np.degrees(np.arctan2(ahead, cosd(zenith))) - plane.tilt)


def heliostat_cosine(
    zenith: Values, azimuth: Values, east_m: float, north_m: float, height_m: float
) -> Array:
    """Of the incidence on a mirror that stands there, and aims at a receiver at that height."""
    level = sind(zenith) * (east_m * sind(azimuth) + north_m * cosd(azimuth))
    between = (height_m * cosd(zenith) - level) / np.linalg.norm([east_m, north_m, height_m])
    return np.asarray(np.sqrt(np.clip((1 + between) / 2, 0, 1)))
