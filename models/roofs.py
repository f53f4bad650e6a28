"""Sunlight on domes, and what a bare dark surface absorbs of it (Mehran, Rad and Jafarkazemi)."""

from collections.abc import Callable

import numpy as np

from sunlake.models import Array, Values, cosd, sind

# Of the angle of incidence.
Modifier = Callable[[Array], Array]


def absorptance_ratio(incidence: Values) -> Array:
    """Absorptance over that at normal incidence. It peaks at 1.006."""
    fitted = np.polyval([-4.799e-8, 5.324e-6, -1.99e-4, 2.0345e-3, 1], incidence)
    return np.where(incidence <= 80, fitted, np.maximum(0.064938 * (90 - incidence), 0))


def for_diffuse(modifier: Modifier) -> float:
    """A modifier's mean for light that comes evenly from all sides."""
    angle = np.arange(0.25, 90, 0.5)
    return float(np.average(modifier(angle), weights=sind(2 * angle)))


def dome_slope(half_angle: float) -> float:
    """The tilt of the plane that has as much ground under it, and sees as much sky."""
    return float(np.degrees(np.arccos((1 + cosd(half_angle)) / 2)))


def dome_beam(zenith: Values, half_angle: float, modifier: Modifier = np.ones_like) -> Array:
    """The mean over a spherical cap of the cosine of incidence times a modifier."""
    steps = (np.arange(45) + 0.5) / 45
    zeniths = np.arange(91.0)
    sun, polar, around = np.meshgrid(zeniths, half_angle * steps, 180 * steps, indexing="ij")
    cosine = np.clip(cosd(polar) * cosd(sun) + sind(polar) * sind(sun) * cosd(around), 0, 1)
    lit = cosine * modifier(np.degrees(np.arccos(cosine)).ravel()).reshape(cosine.shape)
    return np.asarray(np.interp(zenith, zeniths, np.average(lit, (1, 2), sind(polar))))
