"""An engine that makes electricity from the sun's heat."""

from collections.abc import Collection
from typing import ClassVar

from pydantic import Field

from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.concentrator import Concentrator
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky
from sunlake.assets.metering import meters
from sunlake.assets.metering.fluid import Fluid
from sunlake.assets.system import Figures, System
from sunlake.lake.tables import DAILY_ENGINE, ENGINE_SAMPLES, Table
from sunlake.models import cooling
from sunlake.settings import Name

_LEAST_KWH, _IDLE_W = 0.1, 20.0


class Engine(System):
    # Its heat comes from another asset, or from mirrors of its own.
    collector: Name | None = None
    concentrator: Concentrator | None = None
    area_m2: float | None = Field(None, gt=0)
    cooling_c: float = Field(45.0, gt=0, le=200)
    fluid: Fluid = Fluid()

    tables: ClassVar[tuple[Table, Table]] = ENGINE_SAMPLES, DAILY_ENGINE

    @property
    def fed_by(self) -> str | None:
        return self.collector

    @property
    def optics(self) -> Concentrator | None:
        return self.concentrator

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, fluid = sky.timeline, self.fluid.properties(sky.place.elevation_m)
        energy = meters.energy(sensors, sky, sensors.positive("ac_power"), meters.ANY_ALTITUDE)
        power, metered = energy.rate, meters.meters_heat(sensors.channels)
        heat = (
            meters.heat_meter(sensors, fluid, gives=False)[1]
            if metered
            else sensors.fed("heat_power")
        )
        irradiance = (
            sensors.fed("poa_global") if self.collector else irradiance_on(self, sensors, sky).poa
        )
        area = self.area_m2 or sensors.fed("area_m2")
        hot = sensors.get("temp_in", sensors.get("temp_absorber", sensors.fed("temp_out")))
        cold = first_known(sensors["cooling_temp_in"], sensors["temp_air"])
        running = power > _IDLE_W
        ideal = heat * cooling.carnot(hot, cold)
        samples = {"poa_global": irradiance, "ac_power": power, "heat_power": heat, "temp_hot": hot}
        samples |= {"temp_cold": cold, "carnot_power": ideal}
        daily = {
            "irradiation_kwh_m2": timeline.kwh(irradiance),
            "energy_kwh": energy.daily,
            "heat_kwh": timeline.kwh(heat),
            "efficiency": meters.daily_ratio(timeline, power, heat, _LEAST_KWH),
            "carnot_efficiency": meters.daily_ratio(timeline, ideal, heat, _LEAST_KWH),
            "share_of_carnot": meters.daily_ratio(timeline, power, ideal, _LEAST_KWH),
            "solar_efficiency": meters.daily_ratio(
                timeline, power / area, irradiance, LEAST_KWH_M2
            ),
            "running_hours": meters.hours(timeline, running, known(power)),
        }
        return Figures({**samples, "running": running}, daily, [])

    def needs(self, quantities: Collection[str]) -> Needs:
        power = self.has(quantities, "ac_power or energy_total or energy_today")
        heat = {} if self.collector else meters.heat_needs(quantities)
        own = {**irradiance_needs(self, quantities), **self.has(quantities, "area_m2")}
        sun = {} if self.collector else own
        temps = self.has(
            quantities, "temp_in or temp_absorber or collector", "cooling_temp_in or temp_air"
        )
        return {
            "efficiency": lacking({**power, **heat}),
            "share of Carnot and energy_balance faults": lacking({**power, **heat, **temps}),
            "output against sun, outage and low_yield faults": lacking({**power, **sun}),
        }
