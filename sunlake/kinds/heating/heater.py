"""A tank that heats water or rooms: its load, the sun's part in that, and its losses."""

from collections.abc import Collection
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sunlake import windows
from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky
from sunlake.assets.metering import meters
from sunlake.assets.metering.fluid import Fluid
from sunlake.assets.system import Figures, System
from sunlake.models import ratio
from sunlake.models.fluids import WATER_J_L_K
from sunlake.settings import Name, Settings, problem
from sunlake.timeline import STEP_S, Array, Mask

_LEAST_KWH, _IDLE_W = 0.05, 50.0
# No tank cools this fast by itself, so water was drawn.
_DRAW_K, _DRAW_MINUTES = 1.0, 10
_LEAST_QUIET_MINUTES, _LEAST_EXCESS_K = 120, 10.0
_SUNLIT_W_M2 = 50.0


class Demand(Settings):
    """What it was designed for: hot water, a heated building, or both."""

    litres_a_day: float = Field(0.0, ge=0)
    hot_c: float = Field(60.0, gt=0, le=100)
    cold_c: float = Field(10.0, ge=0, le=60)
    # The building's design load over its design difference in temperature.
    loss_w_k: float = Field(0.0, ge=0)
    base_c: float = Field(18.0, ge=0, le=40)
    # Less than 1 where it is heated for part of the day.
    share_of_day: float = Field(1.0, gt=0, le=1)

    def kwh(self, mean_air: Array) -> Array:
        water = self.litres_a_day * WATER_J_L_K * (self.hot_c - self.cold_c) / 3.6e6
        degree_days = np.maximum(self.base_c - mean_air, 0)
        rooms = self.share_of_day * 24 * self.loss_w_k / 1000 * degree_days
        return np.asarray(water + (rooms if self.loss_w_k else np.zeros(len(mean_air))))


class Heater(System):
    circulation: Literal["pumped", "thermosiphon", "integral"] = "pumped"
    collector: Name | None = None
    area_m2: float | None = Field(None, gt=0)
    volume_l: float | None = Field(None, gt=0)
    # Where the auxiliary heater's thermostat stops it.
    target_c: float = Field(60.0, gt=0, le=150)
    room_c: float = Field(20.0, ge=-30, le=50)
    fluid: Fluid = Fluid()
    demand: Demand | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.collector and not self.pumped:
            raise problem(
                ("collector",), f"is for a pumped heater, and this is {self.circulation}."
            )
        return self

    @property
    def pumped(self) -> bool:
        return self.circulation == "pumped"

    @property
    def fed_by(self) -> str | None:
        return self.collector

    def _unseen_load(self, quantities: Collection[str]) -> bool:
        """Whether heat can leave unnoticed.

        A draw of hot water shows as a step in the tank's temperature. Unmetered radiators cool it
        slowly, as a loss would.
        """
        return self.kind == "space_heating" and not meters.meters_heat(quantities, "load")

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, fluid = sky.timeline, self.fluid.properties(sky.place.elevation_m)
        load, aux = (meters.heat_meter(sensors, fluid, loop)[1] for loop in ("load", "aux"))
        bottom = sensors.get("temp_tank", sensors.fed("temp_tank"))
        top = sensors.get("temp_tank_top", bottom)
        tank = np.where(timeline.on_days_with(bottom), (bottom + top) / 2, top)
        around = sensors.get("temp_inside", self.room_c if self.pumped else sensors["temp_air"])
        # A quick fall in the tank's temperature shows a draw of hot water, metered or not.
        drop = timeline.shifted(tank, -_DRAW_MINUTES) - tank > _DRAW_K
        drawn = windows.near(timeline, drop, 0, _DRAW_MINUTES)
        warming = (timeline.shifted(tank, 1) - tank) / STEP_S
        capacity = WATER_J_L_K * (self.volume_l or np.nan)
        if self.pumped:
            irradiance, solar = sensors.fed("poa_global"), sensors.fed("heat_power")
        else:
            irradiance = irradiance_on(self, sensors, sky).poa
            taken = load if meters.meters_heat(sensors.channels, "load") else 0 * warming
            stored = capacity * np.where(drawn & ~(abs(taken) > _IDLE_W), 0, warming)
            given = aux if meters.meters_heat(sensors.channels, "aux") else 0
            sunlit = np.where(np.isnan(irradiance), sky.sun.up, irradiance >= _SUNLIT_W_M2)
            solar = np.where(sunlit, stored + taken - given, 0 * tank * capacity)
        busy = drawn | (abs(load) > _IDLE_W) | (aux > _IDLE_W) | (sensors.fed("running") == 1)
        busy |= self._unseen_load(sensors.channels)
        quiet, cooling = _cooling(sky, tank - around, warming, busy)
        area = np.nan if self.pumped else self.area_m2 or np.nan
        samples = {
            "poa_global": irradiance,
            "temp_tank": bottom,
            "solar_power": solar,
            "load_power": load,
            "aux_power": aux,
            "hottest": first_known(top, bottom),
            "quiet": quiet,
            "cooling": cooling[timeline.day_index],
            "above_room": tank - around,
        }
        loss = cooling * capacity / 3600
        daily = {
            "irradiation_kwh_m2": timeline.kwh(irradiance),
            "solar_kwh": timeline.kwh(solar),
            "load_kwh": timeline.kwh(load),
            "aux_kwh": timeline.kwh(aux),
            "design_load_kwh": self.demand.kwh(timeline.mean(sensors["temp_air"]))
            if self.demand
            else None,
            "solar_fraction": 1 - meters.daily_ratio(timeline, aux, load, _LEAST_KWH),
            "solar_share": meters.daily_ratio(timeline, solar, solar + aux, _LEAST_KWH),
            "efficiency": meters.daily_ratio(timeline, solar / area, irradiance, LEAST_KWH_M2),
            "tank_cooling_per_h": cooling,
            "tank_loss_w_k": loss,
            "tank_loss_kwh": loss * timeline.kwh(tank - around),
        }
        return Figures(samples, daily, [])

    def needs(self, quantities: Collection[str]) -> Needs:
        load, aux = (meters.heat_needs(quantities, loop) for loop in ("load", "aux"))
        tank = self.has(quantities, "temp_tank or temp_tank_top or collector")
        outside = {} if self.pumped else self.has(quantities, "temp_air or temp_inside")
        volume = self.has(quantities, "volume_l")
        solar = self.has(quantities, "collector") if self.pumped else {**tank, **volume}
        needs = {
            "solar heat": lacking(solar),
            "solar fraction": lacking(load | aux),
            "solar share": lacking({**solar, **aux}),
            "tank loss": lacking(
                {**tank, **outside, **volume, **(load if self._unseen_load(quantities) else {})}
            ),
            "needless_auxiliary faults": lacking({**tank, **aux}),
            "cool_delivery faults": lacking(self.has(quantities, "load_flow", "load_temp_out")),
        }
        if self.pumped:
            return needs | {"controller_fault faults": lacking(solar)}
        sun = {**irradiance_needs(self, quantities), **self.has(quantities, "area_m2")}
        return needs | {"efficiency and low_yield faults": lacking({**solar, **sun})}

    def assumptions(self, quantities: Collection[str]) -> list[str]:
        if self.pumped:
            return []
        notes = {
            "load": "without a meter on the load, the sun's heat during a draw is not counted",
            "aux": "without aux_power, any auxiliary heat by day counts as the sun's",
        }
        return [note for loop, note in notes.items() if not meters.meters_heat(quantities, loop)]


def _cooling(sky: Sky, excess: Array, warming: Array, busy: Mask) -> tuple[Mask, Array]:
    """The undisturbed minutes before dawn, and each day's cooling rate in them.

    The rate is the fraction of its excess over the surroundings that the tank loses in an hour.
    """
    timeline = sky.timeline
    before_dawn = windows.so_far(timeline, sky.sun.up) == 0
    heated = warming * STEP_S * _DRAW_MINUTES > _DRAW_K
    quiet = before_dawn & known(warming) & (excess > _LEAST_EXCESS_K)
    quiet &= ~windows.near(timeline, busy | windows.lasting(timeline, heated, 5), 30)
    dawned = timeline.count(~before_dawn & timeline.elapsed) > 0
    lost = ratio(-3600 * timeline.total(warming, quiet), timeline.total(excess, quiet))
    return quiet, np.where(dawned & (timeline.count(quiet) >= _LEAST_QUIET_MINUTES), lost, np.nan)
