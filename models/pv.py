"""Power from a PV array."""

import numpy as np

from sunlake.models import Array, Values


def cell_temperature(poa: Values, temp_air: Values, noct: float = 45.0) -> Array:
    """From the nominal operating cell temperature, reached at 800 W/m2 in air of 20 degC."""
    return np.asarray(temp_air + (noct - 20) * poa / 800)


def glass_modifier(incidence: Array) -> Array:
    """The share of a beam that passes a module's glass, relative to normal incidence."""
    from pvlib import iam

    passed, facing = np.zeros(len(incidence)), ~(incidence >= 90)
    passed[facing] = iam.physical(incidence[facing])
    return passed


def dc_power(effective: Values, temp_cell: Values, rating_w: float, per_kelvin: float) -> Array:
    """W by PVWatts."""
    from pvlib import pvsystem

    return np.asarray(pvsystem.pvwatts_dc(effective, temp_cell, rating_w, per_kelvin))
