"""Heat from a thermal collector: as measured, and as its test curve predicts."""

from collections.abc import Mapping

import numpy as np

from sunlake.models import Array, Values, cosd_or_0
from sunlake.models.fluids import Fluid

# Intercept and slope, W/(m2 K), of linear curves on the inlet temperature (Raoufirad 2006).
TYPICAL_CURVES = {
    "unglazed": (0.68, 34.0),
    "flat_plate_painted": (0.74, 8.2),
    "flat_plate_selective": (0.70, 4.7),
    "flat_plate_double_glazed": (0.61, 3.2),
    "air_selective": (0.52, 4.8),
    "evacuated_tube": (0.54, 1.4),
    # Of concentration 5, and on the receiver's temperature.
    "cpc": (0.73, 0.64),
}


def useful_heat(mass_flow: Values, temp_in: Values, temp_out: Values, fluid: Fluid) -> Array:
    """W carried away by `mass_flow` kg/s; negative when the collector cools the fluid."""
    return mass_flow * fluid.heat_capacity((temp_in + temp_out) / 2) * (temp_out - temp_in)


def table_modifier(incidence: Values, table: Mapping[float, float]) -> Array:
    """A data sheet's incidence angle modifier; 1 at 0 degrees and 0 at 90 unless it says else."""
    angles, values = zip(*sorted({0.0: 1.0, 90.0: 0.0, **table}.items()), strict=True)
    return np.asarray(np.interp(incidence, angles, values))


def cover_modifier(incidence: Values, b0: float = 0.1) -> Array:
    """The incidence angle modifier of a flat cover; b0 is 0.1 for a single pane."""
    return np.clip(1 - b0 * (1 / np.maximum(cosd_or_0(incidence), 1e-6) - 1), 0, 1)


def effective_irradiance(beam: Values, diffuse: Values, modifier: Values, kd: float) -> Array:
    """The beam at normal incidence that would give the absorber as much."""
    return np.asarray(modifier * beam + kd * diffuse)


def output(
    effective: Values,
    above_air: Values,
    eta0: float,
    a1: float,
    a2: float = 0.0,
    a5: float = 0.0,
    warming_k_s: Values = 0.0,
    a8: float = 0.0,
) -> Array:
    """W/m2 by the ISO 9806 equation for glazed collectors, `above_air` K above the air."""
    losses = a1 * above_air + a2 * above_air * np.abs(above_air)
    losses = losses + a8 * above_air**4 if a8 else losses
    return np.asarray(eta0 * effective - losses - a5 * warming_k_s)


def idle_rise(
    effective: Array, start: float, eta0: float, loss: float, a5: float, step_s: float
) -> Array:
    """K above the air of a collector without flow, which begins `start` K above it.

    It lags behind its stagnation temperature. `loss` is in W/(m2 K) and `a5` in J/(m2 K).
    """
    from scipy.signal import lfilter

    kept = np.exp(-step_s * loss / a5)
    rise, _ = lfilter([1 - kept], [1, -kept], eta0 * effective / loss, zi=[kept * start])
    return np.asarray(rise)
