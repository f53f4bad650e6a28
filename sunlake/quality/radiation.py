"""The BSRN and QCRad tests of irradiance (Long and Shi), as masks of the samples that fail."""

import numpy as np

from sunlake.models import cosd_or_0, plane, ratio
from sunlake.timeline import Array, Mask

# The factor and the allowance in W/m2 of each "physically possible" limit. The tighter
# "extremely rare" limits are not used, since cloud edges pass them.
_POSSIBLE = {"ghi": (1.5, 100.0), "dhi": (0.95, 50.0)}
_COMPARED_FROM_W_M2 = 50.0


def above_limit(quantity: str, values: Array, zenith: Array, dni_extra: Array) -> Mask:
    """More than a sun at that height can give. `dni_extra` is the irradiance outside the air."""
    if quantity in _POSSIBLE:
        factor, allowance = _POSSIBLE[quantity]
        return values > factor * dni_extra * cosd_or_0(zenith) ** 1.2 + allowance
    # BSRN has no limit for a tilted plane, which may face the rising sun.
    most = dni_extra if quantity == "dni" else 1.5 * dni_extra
    return values > np.where(zenith < 93, most, _POSSIBLE["ghi"][1])


def inconsistent(ghi: Array, dni: Array, dhi: Array, zenith: Array) -> Mask:
    """GHI is not the sum of its parts, or less than its diffuse part."""
    summed, high = dni * cosd_or_0(zenith) + dhi, zenith < 75
    closure = np.abs(ratio(ghi, summed, _COMPARED_FROM_W_M2) - 1) > np.where(high, 0.08, 0.15)
    diffuse = ratio(dhi, ghi, _COMPARED_FROM_W_M2) > np.where(high, 1.05, 1.10)
    return np.asarray((zenith < 93) & (closure | diffuse))


def tracker_off(ghi: Array, dhi: Array, clear_ghi: Array) -> Mask:
    """A clear sky's GHI that is all diffuse: the tracker has left the sun, though the sum is right.

    QCRad asks for 0.85 of the clear sky. Hottel's is lower than the one that it fits to a station.
    """
    return np.asarray((ratio(ghi, clear_ghi, _COMPARED_FROM_W_M2) > 0.95) & (dhi > 0.85 * ghi))


def oddness_without(
    ghi: Array, dni: Array, dhi: Array, zenith: Array, day_of_year: Array
) -> dict[str, Array]:
    """For each of the three, how odd a sky the other two describe. It is least for the wrong one.

    That is the distance of their diffuse fraction from the one that is usual at their clearness
    (Erbs et al., 1982).
    """
    beam = dni * cosd_or_0(zenith)
    skies = {"ghi": (beam + dhi, dhi), "dni": (ghi, dhi), "dhi": (ghi, ghi - beam)}
    return {
        name: np.abs(ratio(diffuse - plane.split(total, zenith, day_of_year).dhi, total))
        for name, (total, diffuse) in skies.items()
    }
