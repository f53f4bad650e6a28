"""A crop dryer: the water that its air carries off, and what that costs in sunlight."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets.asset import Needs, lacking
from sunlake.assets.band import Band
from sunlake.assets.channels import Sensors, first_known
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky
from sunlake.assets.metering import meters
from sunlake.assets.system import Figures, System
from sunlake.lake.tables import DAILY_DRYER, DRYER_SAMPLES, Table
from sunlake.models import air
from sunlake.timeline import STEP_S, Array

# A batch that changes by more than this share in a minute is being loaded or taken out.
_HANDLED = 0.01
_MOIST_AIR_J_KG_K = 1020.0


class Dryer(System):
    area_m2: float | None = Field(None, gt=0)
    # Rice cracks above this.
    most_c: float = Field(45.0, gt=0, le=200)
    # That of water bound in grain. Free water takes 2.4.
    latent_heat_mj_kg: float = Field(2.8, ge=2, le=4)

    tables: ClassVar[tuple[Table, Table]] = DRYER_SAMPLES, DAILY_DRYER
    borrows: ClassVar[tuple[str, ...]] = ("relative_humidity",)

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, pressure = sky.timeline, air.pressure(sky.place.elevation_m)
        inlet, outlet, latent = (
            sensors["temp_in"],
            sensors["temp_out"],
            self.latent_heat_mj_kg * 1e6,
        )
        # Heating the air adds no water to it.
        entering = first_known(
            air.moisture(inlet, sensors["humidity_in"], pressure),
            air.moisture(sensors["temp_air"], sensors["relative_humidity"], pressure),
        )
        pickup = air.moisture(outlet, sensors["humidity_out"], pressure) - entering
        density = air.dry_density(inlet, pressure, np.nan_to_num(entering))
        flow = np.maximum(first_known(sensors["mass_flow"], sensors["flow"] * density), 0)
        ways = {
            "mass": _by_weighing(sensors),
            "humidity": flow * pickup,
            "cooling": flow * _MOIST_AIR_J_KG_K * (inlet - outlet) / latent,
        }
        rate, source = meters.first_by_day(timeline, ways)
        irradiance, area = irradiance_on(self, sensors, sky).poa, self.area_m2 or np.nan
        hottest = np.fmax(inlet, sensors["temp_inside"])
        samples = {"poa_global": irradiance, "mass_flow": flow, "drying_kg_h": 3600 * rate}
        samples |= {"pickup": pickup, "hottest": hottest}
        daily = {
            "irradiation_kwh_m2": timeline.kwh(irradiance),
            "water_kg": timeline.total(rate) * STEP_S,
            "efficiency": meters.daily_ratio(
                timeline, rate * latent / area, irradiance, LEAST_KWH_M2
            ),
            "temp_max_c": windows.daily_quantile(timeline, hottest, 1),
            "hot_degree_hours": meters.hours(timeline, Band(high=self.most_c).above(hottest)),
            "water_from": source,
        }
        return Figures(samples, daily, [])

    def needs(self, quantities: Collection[str]) -> Needs:
        by_air = all(self.has(quantities, "flow or mass_flow", "temp_in", "temp_out").values())
        water = {"mass, or flow with temp_in and temp_out": by_air or "mass" in quantities}
        sun = {**irradiance_needs(self, quantities), **self.has(quantities, "area_m2")}
        damp = self.has(quantities, "temp_out", "humidity_out", "humidity_in or relative_humidity")
        return {
            "water removed": lacking(water),
            "efficiency": lacking({**water, **sun}),
            "too_hot faults": lacking(self.has(quantities, "temp_in or temp_inside")),
            "rewetting faults": lacking(
                {**damp, **self.has(quantities, "flow or mass_flow or vent")}
            ),
            "no_flow faults": lacking(self.has(quantities, "flow or mass_flow", "vent")),
        }

    def assumptions(self, quantities: Collection[str]) -> list[str]:
        if not {"mass", "humidity_out"} & {*quantities} and "temp_out" in quantities:
            return ["without mass or humidity_out, heat lost through the walls counts as drying"]
        return []


def _by_weighing(sensors: Sensors) -> Array:
    timeline, mass = sensors.timeline, sensors["mass"]
    after = timeline.shifted(mass, 1)
    handled = np.abs(mass - after) > _HANDLED * np.fmax(mass, after)
    return np.where(windows.near(timeline, handled, 2, 2), 0, mass - after) / STEP_S
