"""An engine that makes electricity from the sun's heat."""

from collections.abc import Collection

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.columns import poa_global
from sunlake.assets.irradiance.concentrator import Concentrator
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky
from sunlake.assets.metering import meters
from sunlake.assets.metering.fluid import Fluid
from sunlake.assets.system import Figures, System
from sunlake.charts.plots import IRRADIANCE_PLOT, Plot, temperature_plot
from sunlake.faults import heat_machines, tracker_stuck
from sunlake.faults.catalogue import (
    COOLING_WATER_WARM,
    ENERGY_BALANCE,
    LOW_YIELD,
    OUTAGE,
    TRACKER_STUCK,
)
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.variants import detects
from sunlake.faults.performance import daily_yield
from sunlake.kinds.kind import Energy, Kind
from sunlake.lake.schema import (
    DAY_COVERAGE,
    NOT_NEGATIVE,
    Column,
    daily_table,
    quantity,
    samples_table,
)
from sunlake.models import cooling
from sunlake.settings import Name

_LEAST_KWH, _IDLE_W = 0.1, 20.0

SAMPLES = samples_table(
    "engine_samples",
    "One row for each solar engine and minute with a reading.",
    poa_global("Irradiance on its collector or mirrors."),
    quantity("ac_power", "Electric power.", label="Electric"),
    quantity("heat_power", "Heat taken in.", label="Heat"),
    Column(
        "carnot_power",
        "The most that any engine could make of it.",
        "W",
        label="Carnot's limit",
        modelled=True,
    ),
    Column("temp_hot", "The hot side.", "degC", label="Hot side"),
    Column("temp_cold", "The cooling water, or else the air.", "degC", label="Cold side"),
)
DAILY = daily_table(
    "daily_engine",
    "One row for each solar engine and day.",
    Column(
        "irradiation_kwh_m2",
        "Irradiation on its collector or mirrors over the valid samples.",
        "kWh/m2",
        plausible=NOT_NEGATIVE,
    ),
    Column("energy_kwh", "Electricity.", "kWh", label="Electricity", plausible=NOT_NEGATIVE),
    Column("heat_kwh", "Heat taken in.", "kWh", label="Heat"),
    Column("efficiency", "Electricity over heat.", "fraction", label="Efficiency"),
    Column("carnot_efficiency", "Carnot's limit, weighted by the heat.", "fraction"),
    Column(
        "share_of_carnot",
        "Electricity over what Carnot's limit allows.",
        "fraction",
        label="Of Carnot's limit",
        plausible=(0, 1),
    ),
    Column(
        "solar_efficiency",
        "Electricity over irradiation times area.",
        "fraction",
        label="Of the sunlight",
    ),
    Column("running_hours", "Hours with power.", "h"),
    coverage=DAY_COVERAGE,
)


class Engine(System):
    # Its heat comes from another asset, or from mirrors of its own.
    collector: Name | None = None
    concentrator: Concentrator | None = None
    area_m2: float | None = Field(None, gt=0)
    cooling_c: float = Field(45.0, gt=0, le=200)
    fluid: Fluid = Fluid()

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
        return Figures({**samples, "running": running}, daily, [], energy=energy)

    def needs(self, quantities: Collection[str]) -> Needs:
        power = self.has(quantities, meters.POWER_OR_COUNTER)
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


@detects(COOLING_WATER_WARM)
def cooling_water_warm(engine: AssetContext[Engine], limits: Limits) -> Detection:
    return heat_machines.warm_cooling_water(engine, engine.asset.cooling_c + limits["margin_k"])


@detects(ENERGY_BALANCE)
def beats_carnot(engine: AssetContext[Engine], limits: Limits) -> Detection:
    """No engine gives more than Carnot's limit, so a meter must be wrong."""
    of_carnot = heat_machines.hourly_ratio(engine, engine["ac_power"], engine["carnot_power"])
    note = median_note(": it gave {:.0%} of what any engine could at those temperatures", of_carnot)
    return Detection(of_carnot > 1 + limits["error"], of_carnot < 1, of_carnot, note)


@detects(
    LOW_YIELD, advice="Clean the mirrors, and check the working fluid and the cooler.", loss=0.25
)
def low_power(engine: AssetContext[Engine], limits: Limits) -> Detection:
    """Its power is compared with the heat that it takes if that is known, else with the sun."""
    heat, irradiance = engine["heat_power"], engine["poa_global"]
    by_heat = bool(engine.asset.collector) or meters.meters_heat(engine.sensors.channels)
    supplied, words = (heat, "from this heat") if by_heat else (irradiance, "in this light")
    steady = engine.once(heat_machines.settled) & (by_heat | (irradiance >= 500))
    return daily_yield.short_days(
        engine, engine["ac_power"], supplied, steady, limits["loss"], words
    )


@detects(
    OUTAGE,
    advice="Check its controller's alarms, its generator and the grid.",
    minutes=60,
    light_w_m2=600,
)
def outage(engine: AssetContext[Engine], limits: Limits) -> Detection:
    """It stands still after an hour of strong sun, although its collector gives heat."""
    irradiance, running = engine["poa_global"], engine.samples["running"]
    sunny = irradiance >= limits["light_w_m2"]
    sunny &= windows.so_far(engine.timeline, sunny) > 60
    sunny &= ~(engine.sensors.fed("heat_power") <= 0)
    down = sunny & engine.clock_right & known(engine["ac_power"]) & ~running
    lost = daily_yield.usual_power(engine, engine["ac_power"], running & sunny)
    note = median_note(", in {:.0f} W/m² of sunlight", irradiance)
    return Detection(down, running, None, note, np.where(down, lost, 0))


KIND = Kind(
    {"engine": Engine},
    SAMPLES,
    DAILY,
    plots={
        "power": Plot("Power", "kW", ["ac_power", "heat_power", "carnot_power"]),
        "light": IRRADIANCE_PLOT,
        "temperatures": temperature_plot("temp_hot", "temp_cold"),
    },
    rules=[
        cooling_water_warm,
        beats_carnot,
        low_power,
        outage,
        detects(TRACKER_STUCK)(tracker_stuck.detect),
    ],
    energy=Energy("energy_kwh", "Electricity"),
)
