"""Power from the wind."""

import numpy as np

from sunlake.models import Array, Values

# That of data sheets, in kg/m3.
STANDARD_DENSITY = 1.225


def through_rotor(speed: Values, diameter_m: float, density: Values) -> Array:
    """W that the wind carries through a rotor's disc."""
    return np.asarray(density * np.pi * diameter_m**2 / 8 * speed**3)


def at_height(speed: Values, measured_at_m: float, height_m: float) -> Array:
    """Over open ground, by the one-seventh power law."""
    return np.asarray(speed * (height_m / measured_at_m) ** (1 / 7))


def in_standard_air(speed: Values, density: Values) -> Array:
    """The speed at which a data sheet's air carries as much power (IEC 61400-12-1)."""
    return np.asarray(speed * np.cbrt(density / STANDARD_DENSITY))
