"""A crop dryer: the water that its air carries off, and what that costs in sunlight."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets.asset import Needs, lacking
from sunlake.assets.band import Band
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.columns import poa_global
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky
from sunlake.assets.metering import meters
from sunlake.assets.system import Figures, System
from sunlake.charts.plots import IRRADIANCE_PLOT, Plot, temperature_plot
from sunlake.faults.catalogue import NO_FLOW, TOO_HOT
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.thresholds import beyond
from sunlake.faults.engine.variants import detects, rule
from sunlake.kinds.kind import Kind
from sunlake.lake.schema import (
    DAY_COVERAGE,
    NOT_NEGATIVE,
    Column,
    daily_table,
    quantity,
    samples_table,
)
from sunlake.models import air
from sunlake.timeline import STEP_S, Array

# A batch that changes by more than this share in a minute is being loaded or taken out.
_HANDLED = 0.01
_MOIST_AIR_J_KG_K = 1020.0
# A smaller airflow counts as none.
_IDLE_KG_S = 1e-3

SAMPLES = samples_table(
    "dryer_samples",
    "One row for each dryer and minute with a reading.",
    poa_global("Irradiance on its plane."),
    quantity("temp_air", "Outdoor air temperature.", label="Outside"),
    quantity("temp_in", "Air temperature before the crop.", label="Inlet"),
    quantity("temp_out", "Air temperature after the crop.", label="Exhaust"),
    quantity("temp_inside", "The crop's temperature.", label="Crop"),
    quantity("humidity_in", "Relative humidity before the crop.", label="Inlet"),
    quantity("humidity_out", "Relative humidity after the crop.", label="Exhaust"),
    quantity("flow", "Airflow.", label="Air"),
    quantity("mass_flow", "Flow of dry air."),
    quantity("vent", "Fan signal, 0 to 1."),
    quantity("mass", "The batch's mass."),
    Column(
        "drying_kg_h",
        "Water removed. Negative when the crop takes water up.",
        "kg/h",
        label="Water",
    ),
)
DAILY = daily_table(
    "daily_dryer",
    "One row for each dryer and day.",
    Column(
        "irradiation_kwh_m2",
        "Irradiation on its plane over the valid samples.",
        "kWh/m2",
        plausible=NOT_NEGATIVE,
    ),
    Column("water_kg", "Water removed.", "kg", label="Water removed"),
    Column(
        "efficiency",
        "The latent heat of that water over irradiation times area. Dry air can take it above 1.",
        "fraction",
        label="Efficiency",
        plausible=(-1, 1.5),
    ),
    Column(
        "temp_max_c", "Highest temperature of the inlet air or the crop.", "degC", label="Hottest"
    ),
    Column("hot_degree_hours", "Kelvin hours above most_c.", "K h", label="Too hot"),
    Column(
        "water_from",
        "mass when weighed, humidity when by the air's moisture, cooling when by the air's fall"
        " in temperature.",
        type="label",
    ),
    coverage=DAY_COVERAGE,
)


class Dryer(System):
    area_m2: float | None = Field(None, gt=0)
    # Rice cracks above this.
    most_c: float = Field(45.0, gt=0, le=200)
    # That of water bound in grain. Free water takes 2.4.
    latent_heat_mj_kg: float = Field(2.8, ge=2, le=4)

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


def _airflow(dryer: AssetContext[Dryer]) -> Array:
    return first_known(dryer["mass_flow"], dryer["flow"])


@detects(TOO_HOT, advice="Raise the airflow, or let in cold air.", minutes=15, margin_k=0)
def too_hot(dryer: AssetContext[Dryer], limits: Limits) -> Detection:
    """The air or the crop is above `most_c`. An empty dryer may be as hot as it likes."""
    empty = dryer["mass"] <= 0
    return beyond(dryer["hottest"], dryer.asset.most_c + limits["margin_k"], 1, "degC", ~empty)


@detects(NO_FLOW, advice="Check the fan, its belt and its supply, and the air inlet.", minutes=30)
def no_airflow(dryer: AssetContext[Dryer], limits: Limits) -> Detection:
    """The fan is switched on, and no air moves."""
    flow = _airflow(dryer)
    return Detection((dryer["vent"] > 0) & (flow <= _IDLE_KG_S), flow > _IDLE_KG_S)


@rule(
    severity="warning",
    title="Damp air wets the crop",
    what="Damp air wetted the crop in {}",
    advice="Stop the fan, or heat the air, while the air outside is damp.",
    limits={"minutes": 60, "grams_a_kg": 1},
    recurs=True,
)
def rewetting(dryer: AssetContext[Dryer], limits: Limits) -> Detection:
    """The air leaves the dryer with less water than it brought, so the crop has taken some up."""
    moving = first_known(_airflow(dryer) - _IDLE_KG_S, dryer["vent"])
    left_g_kg = -1000 * dryer["pickup"]
    return Detection(
        faulty=(moving > 0) & (left_g_kg > limits["grams_a_kg"]),
        healthy=known(moving, left_g_kg) & ((moving <= 0) | (left_g_kg < 0)),
        level=left_g_kg,
        note=median_note(": each kg of air left {:.1f} g of water behind", left_g_kg),
    )


KIND = Kind(
    {"dryer": Dryer},
    SAMPLES,
    DAILY,
    plots={
        "water": Plot("Water removed", "kg/h", ["drying_kg_h"]),
        "temperatures": temperature_plot("temp_in", "temp_out", "temp_inside", "temp_air"),
        "humidity": Plot("Relative humidity", "%", ["humidity_in", "humidity_out"]),
        "flow": Plot("Airflow", "m³/h", ["flow"]),
        "light": IRRADIANCE_PLOT,
    },
    rules=[too_hot, no_airflow, rewetting],
)
