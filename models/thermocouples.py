"""Thermocouple voltages by the ITS-90 reference functions."""

from functools import cache

import numpy as np

from sunlake.models import Array, Values

# Far beyond any limit, so that an open circuit is masked and flagged.
OFF_SCALE_C = 9999.9


@cache
def _table(letter: str) -> tuple[Array, Array]:
    """Every half degree; lines between these points are within 0.002 K of the function."""
    import thermocouple_its90

    kind = thermocouple_its90.get(letter)
    temps = np.arange(-200, kind.range[1] + 0.25, 0.5)
    return temps, np.array([kind.emf(float(temp)) for temp in temps])


def temperature(letter: str, millivolts: Values, cold_junction: Values) -> Array:
    """degC at the hot junction. Voltages add; temperatures do not."""
    temps, voltages = _table(letter)
    total = millivolts + np.interp(cold_junction, temps, voltages, -np.inf, np.inf)
    return np.asarray(np.interp(total, voltages, temps, -OFF_SCALE_C, OFF_SCALE_C))
