"""An absorption chiller: three heat meters, which have to add up."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
from pydantic import Field

from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors, known
from sunlake.assets.irradiance.sky import Sky
from sunlake.assets.metering import meters
from sunlake.assets.metering.fluid import Fluid
from sunlake.assets.system import Figures, System
from sunlake.lake.tables import CHILLER_SAMPLES, DAILY_CHILLER, Table

_LEAST_KWH = 1.0
_IDLE_W, _IDLE_KG_S = 500.0, 0.01


class Chiller(System):
    generator_c: float = Field(90.0, gt=0, le=250)
    chilled_c: float = Field(7.0, ge=-40, le=30)
    cooling_c: float = Field(31.0, gt=0, le=60)
    cop: float | None = Field(None, gt=0, le=2)
    # In the generator's loop. The other two carry water.
    fluid: Fluid = Fluid()

    tables: ClassVar[tuple[Table, Table]] = CHILLER_SAMPLES, DAILY_CHILLER

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, height = sky.timeline, sky.place.elevation_m
        fluid, water = self.fluid.properties(height), Fluid().properties(height)
        mass_flow, heat = meters.heat_meter(sensors, fluid, gives=False)
        cold = meters.heat_meter(sensors, water, "chilled", gives=False)[1]
        rejected = meters.heat_meter(sensors, water, "cooling")[1]
        aux = meters.heat_meter(sensors, fluid, "aux")[1]
        # Hot water may circulate through a machine that is switched off.
        running = (heat > _IDLE_W) & ~(mass_flow < _IDLE_KG_S)
        hot_enough = running & (sensors["temp_in"] >= self.generator_c)
        samples = {
            "heat_power": heat,
            "chilled_power": cold,
            "cooling_power": rejected,
            "aux_power": aux,
            "running": running,
        }
        daily = {
            "generator_kwh": timeline.kwh(heat),
            "chilled_kwh": timeline.kwh(cold),
            "rejected_kwh": timeline.kwh(rejected),
            "electricity_kwh": timeline.kwh(sensors.positive("ac_power")),
            "cop": meters.daily_ratio(timeline, cold, heat, _LEAST_KWH),
            "solar_share": 1 - meters.daily_ratio(timeline, aux, heat, _LEAST_KWH),
            "balance_residual": meters.daily_ratio(timeline, cold + heat, rejected, _LEAST_KWH) - 1,
            "running_hours": meters.hours(timeline, running, known(heat)),
            "hot_enough_hours": meters.hours(timeline, hot_enough, known(heat, sensors["temp_in"])),
            "generator_temp_c": timeline.mean(np.where(running, sensors["temp_in"], np.nan)),
        }
        return Figures(samples, daily, [])

    def needs(self, quantities: Collection[str]) -> Needs:
        hot, cold, cooling, aux = (
            meters.heat_needs(quantities, loop) for loop in ("", "chilled", "cooling", "aux")
        )
        temps = {
            "generator_cold": "temp_in",
            "chilled_water_warm": "chilled_temp_out",
            "cooling_water_warm": "cooling_temp_in",
        }
        return {
            "COP and low_yield faults": lacking(hot | cold),
            "energy balance": lacking(hot | cold | cooling),
            "solar share": lacking(hot | aux),
            **{
                f"{k} faults": lacking({**hot, **self.has(quantities, q)}) for k, q in temps.items()
            },
        }
