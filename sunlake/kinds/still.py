"""A solar still: the water that it distils from the light, or from metered heat."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
from pydantic import Field

from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors
from sunlake.assets.irradiance.mounts import Fixed, Mount
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky
from sunlake.assets.metering import meters
from sunlake.assets.metering.fluid import Fluid
from sunlake.assets.system import Figures, System
from sunlake.lake.tables import DAILY_STILL, STILL_SAMPLES, Table

_LATENT_J_M3 = 2.43e9


class Still(System):
    area_m2: float | None = Field(None, gt=0)
    # On a sunny day, when it is in good order.
    efficiency: float | None = Field(None, gt=0, le=1)
    fluid: Fluid = Fluid()

    tables: ClassVar[tuple[Table, Table]] = STILL_SAMPLES, DAILY_STILL

    @property
    def mount(self) -> Mount | None:
        """A basin is level."""
        return super().mount or (Fixed(0.0, 180.0) if self.tilt is None else None)

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, area = sky.timeline, self.area_m2 or np.nan
        (flow, water), irradiance = (
            meters.water(sensors, sky),
            irradiance_on(self, sensors, sky).poa,
        )
        heat = meters.heat_meter(sensors, self.fluid.properties(sky.place.elevation_m), "aux")[1]
        latent = flow * _LATENT_J_M3
        daily = {
            "irradiation_kwh_m2": timeline.kwh(irradiance),
            "water_kg": 1000 * water,
            "yield_kg_m2": 1000 * water / area,
            "efficiency": meters.daily_ratio(timeline, latent / area, irradiance, LEAST_KWH_M2),
            "gain_ratio": meters.daily_ratio(timeline, latent, heat, 0.1),
        }
        samples = {
            "poa_global": irradiance,
            "flow": flow,
            "aux_power": heat,
            "latent_power": latent,
        }
        return Figures(samples, daily, [])

    def needs(self, quantities: Collection[str]) -> Needs:
        water, area = (self.has(quantities, each) for each in ("flow or volume_total", "area_m2"))
        irradiance = irradiance_needs(self, quantities)
        return {
            "yield": lacking({**water, **area}),
            "efficiency": lacking({**water, **area, **irradiance}),
            "low_yield faults": lacking({**water, **irradiance}),
            "dry_running faults": lacking(self.has(quantities, "level")),
            "salty_water faults": lacking(self.has(quantities, "conductivity")),
        }
