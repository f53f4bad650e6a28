"""What a surface sheds to the night, and what an engine can make of a difference in temperature."""

import numpy as np

from sunlake.models import Array, Values, ratio
from sunlake.models.air import KELVIN

_SIGMA, _EMITTANCE = 5.670e-8, 0.92


def shed(surface: Values, air: Values, sky: Values, convection_w_m2_k: float) -> Array:
    """W/m2 that water or masonry gives to the air and the sky, at those temperatures."""
    radiated = _EMITTANCE * _SIGMA * ((surface + KELVIN) ** 4 - (sky + KELVIN) ** 4)
    return np.asarray(convection_w_m2_k * (surface - air) + radiated)


def carnot(hot: Values, cold: Values) -> Array:
    return ratio(hot - cold, hot + KELVIN)
