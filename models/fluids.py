"""Heat-transfer fluids as tables by temperature."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from sunlake.models import Array, Values, air

# For tanks and ponds, whose volume is known only roughly.
WATER_J_L_K = 4184.0


@dataclass(frozen=True)
class Fluid:
    """Tables by degC. They are linear between their points and constant past their ends."""

    density_kg_m3: Mapping[float, float]
    heat_capacity_j_kg_k: Mapping[float, float]

    def density(self, temp: Values) -> Array:
        return _look_up(self.density_kg_m3, temp)

    def heat_capacity(self, temp: Values) -> Array:
        return _look_up(self.heat_capacity_j_kg_k, temp)


def _look_up(table: Mapping[float, float], temp: Values) -> Array:
    temps, values = zip(*sorted(table.items()), strict=True)
    return np.where(np.isnan(temp), np.nan, np.interp(temp, temps, values))


@cache
def mixture(name: str, mass_share: float = 0.0) -> Fluid:
    """`water`, or `propylene_glycol` or `ethylene_glycol` in water, from freezing to 100 degC."""
    from scp.api import get_fluid

    fluid = get_fluid(name, concentration=mass_share)
    temps = [float(temp) for temp in np.linspace(fluid.t_min, fluid.t_max, 51)]
    return Fluid(
        {temp: fluid.density(temp) for temp in temps},
        {temp: fluid.specific_heat(temp) for temp in temps},
    )


@cache
def dry_air(elevation_m: float) -> Fluid:
    temps = np.arange(-60.0, 601, 5)
    densities = air.dry_density(temps, air.pressure(elevation_m))
    capacities = {25.0: air.HEAT_CAPACITY, 125.0: 1014.0, 325.0: 1051.0, 625.0: 1121.0}
    return Fluid(dict(zip(temps.tolist(), densities.tolist(), strict=True)), capacities)
