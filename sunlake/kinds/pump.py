"""A pump that runs straight off its PV modules."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
from pydantic import Field

from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky
from sunlake.assets.metering import meters
from sunlake.assets.system import Figures, System
from sunlake.lake.tables import DAILY_PUMP, PUMP_SAMPLES, Table

_WATER_N_M3 = 9810.0
_IDLE_M3_S = 0.3 / 60_000


class PvPump(System):
    dc_rating_kw: float | None = Field(None, gt=0)
    head_m: float | None = Field(None, gt=0)
    # At this `level` in the tank, a stopped pump is right.
    full_level_m: float | None = Field(None, gt=0)

    tables: ClassVar[tuple[Table, Table]] = PUMP_SAMPLES, DAILY_PUMP
    round_the_clock: ClassVar[bool] = False
    sleeps_at_night: ClassVar[bool] = True

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, irradiance = sky.timeline, irradiance_on(self, sensors, sky).poa
        watts = np.maximum(sensors.get("dc_power", sensors["ac_power"]), 0)
        energy = meters.energy(sensors, sky, watts, meters.SUN_ALTITUDE)
        flow, water = meters.water(sensors, sky)
        lifted = _WATER_N_M3 * flow * first_known(sensors["head"], self.head_m or np.nan)
        pumping = np.where(np.isnan(flow), np.nan, flow > _IDLE_M3_S)
        samples = {"poa_global": irradiance, "power": energy.rate, "flow": flow}
        samples |= {"hydraulic_power": lifted, "pumping": pumping}
        daily = {
            "irradiation_kwh_m2": timeline.kwh(irradiance),
            "energy_kwh": energy.daily,
            "water_m3": water,
            "hydraulic_kwh": timeline.kwh(lifted),
            "performance_ratio": meters.daily_ratio(
                timeline, energy.rate / (self.dc_rating_kw or np.nan), irradiance, LEAST_KWH_M2
            ),
            "pump_efficiency": meters.daily_ratio(timeline, lifted, energy.rate, 0.01),
            "m3_per_kwh_m2": meters.daily_ratio(timeline, 3.6e6 * flow, irradiance, LEAST_KWH_M2),
            "pump_hours": meters.hours(timeline, pumping, known(pumping)),
        }
        return Figures(samples, daily, [])

    def needs(self, quantities: Collection[str]) -> Needs:
        water, power, head, rating = (
            self.has(quantities, each)
            for each in (
                "flow or volume_total",
                "dc_power or ac_power",
                "head or head_m",
                "dc_rating_kw",
            )
        )
        irradiance = irradiance_needs(self, quantities)
        return {
            "water": lacking(water),
            "water against sun, outage and low_yield faults": lacking({**water, **irradiance}),
            "performance ratio": lacking({**power, **irradiance, **rating}),
            "pump efficiency": lacking({**water, **power, **head}),
            "dry_running faults": lacking({**water, **power}),
        }
