"""An absorption chiller: three heat meters, which have to add up."""

from collections.abc import Collection

import numpy as np
from pydantic import Field

from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors, known
from sunlake.assets.irradiance.sky import Sky
from sunlake.assets.metering import meters
from sunlake.assets.metering.fluid import Fluid
from sunlake.assets.system import Figures, System
from sunlake.charts.plots import Plot, temperature_plot
from sunlake.faults import heat_machines
from sunlake.faults.catalogue import COOLING_WATER_WARM, ENERGY_BALANCE, LOW_YIELD
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.thresholds import beyond
from sunlake.faults.engine.variants import detects, rule
from sunlake.faults.performance import daily_yield
from sunlake.kinds.kind import Kind
from sunlake.lake.schema import DAY_COVERAGE, Column, daily_table, quantity, samples_table

_LEAST_KWH = 1.0
_IDLE_W, _IDLE_KG_S = 500.0, 0.01

SAMPLES = samples_table(
    "chiller_samples",
    "One row for each absorption chiller and minute with a reading.",
    quantity("temp_in", "Generator inlet temperature.", label="Generator inlet"),
    quantity("temp_out", "Generator outlet temperature."),
    quantity("chilled_temp_in", "Chilled water's return temperature."),
    quantity("chilled_temp_out", "Chilled water's supply temperature.", label="Chilled water"),
    quantity("cooling_temp_in", "Cooling water's inlet temperature.", label="Cooling water"),
    quantity("cooling_temp_out", "Cooling water's outlet temperature."),
    quantity("heat_power", "Heat to the generator.", label="Generator"),
    quantity("chilled_power", "Heat taken from the chilled water.", label="Cooling"),
    quantity("cooling_power", "Heat given to the cooling water.", label="Rejected"),
    quantity("aux_power", "Auxiliary heat."),
)
DAILY = daily_table(
    "daily_chiller",
    "One row for each absorption chiller and day.",
    Column("generator_kwh", "Heat to the generator.", "kWh", label="Generator heat"),
    Column("chilled_kwh", "Cooling delivered.", "kWh", label="Cooling"),
    Column("rejected_kwh", "Heat given to the cooling water.", "kWh"),
    Column("electricity_kwh", "Electricity used.", "kWh"),
    Column("cop", "Cooling over generator heat.", label="COP", plausible=(0, 2)),
    Column(
        "solar_share",
        "1 minus auxiliary heat over generator heat.",
        "fraction",
        label="Solar share",
    ),
    Column(
        "balance_residual",
        "Cooling plus generator heat, over rejected heat, minus 1. Beyond 0.1 a meter is wrong.",
        "fraction",
        label="Balance residual",
        plausible=(-0.1, 0.1),
    ),
    Column("running_hours", "Hours in which the generator took heat.", "h", label="Running"),
    Column("hot_enough_hours", "Those with its inlet at generator_c or above.", "h"),
    Column("generator_temp_c", "Mean inlet temperature while it ran.", "degC"),
    coverage=DAY_COVERAGE,
)


class Chiller(System):
    generator_c: float = Field(90.0, gt=0, le=250)
    chilled_c: float = Field(7.0, ge=-40, le=30)
    cooling_c: float = Field(31.0, gt=0, le=60)
    cop: float | None = Field(None, gt=0, le=2)
    # In the generator's loop. The other two carry water.
    fluid: Fluid = Fluid()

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


@rule(
    severity="warning",
    title="The chiller is fed too cold",
    what="The generator of {} was fed too cold",
    advice="Check the auxiliary heater and the mixing valve, or start it later in the day.",
    limits={"minutes": 60, "margin_k": 5},
    explains=("chilled_water_warm", "low_yield"),
    recurs=True,
)
def generator_cold(chiller: AssetContext[Chiller], limits: Limits) -> Detection:
    limit = chiller.asset.generator_c - limits["margin_k"]
    return beyond(chiller["temp_in"], limit, -1, "degC", chiller.once(heat_machines.settled))


@rule(
    severity="warning",
    title="The chilled water is too warm",
    what="The chilled water of {} was too warm",
    advice="Check the load, the machine's vacuum, and its solution for crystals.",
    limits={"minutes": 60, "margin_k": 4},
    recurs=True,
)
def chilled_water_warm(chiller: AssetContext[Chiller], limits: Limits) -> Detection:
    limit, settled = (
        chiller.asset.chilled_c + limits["margin_k"],
        chiller.once(heat_machines.settled),
    )
    return beyond(chiller["chilled_temp_out"], limit, 0.5, "degC", settled)


@detects(COOLING_WATER_WARM)
def cooling_water_warm(chiller: AssetContext[Chiller], limits: Limits) -> Detection:
    return heat_machines.warm_cooling_water(chiller, chiller.asset.cooling_c + limits["margin_k"])


@detects(ENERGY_BALANCE)
def energy_balance(chiller: AssetContext[Chiller], limits: Limits) -> Detection:
    """The heat that it rejects is not the sum of the generator's heat and the cooling."""
    taken = chiller["heat_power"] + chiller["chilled_power"]
    balance = heat_machines.hourly_ratio(chiller, taken, chiller["cooling_power"])
    error = np.abs(balance - 1)
    note = median_note(": it took in {:.0%} of the heat that it gave off", balance)
    return Detection(error > limits["error"], error < 0.8 * limits["error"], error, note)


@detects(
    LOW_YIELD, advice="Check the vacuum and the solution, and the tubes for fouling.", loss=0.25
)
def low_cop(chiller: AssetContext[Chiller], limits: Limits) -> Detection:
    cooling, heat = chiller["chilled_power"], chiller["heat_power"]
    settled, rated = chiller.once(heat_machines.settled), chiller.asset.cop
    return daily_yield.short_days(
        chiller, cooling, heat, settled, limits["loss"], "from this heat", rated
    )


KIND = Kind(
    {"chiller": Chiller},
    SAMPLES,
    DAILY,
    plots={
        "heat": Plot("Heat", "kW", ["chilled_power", "heat_power", "cooling_power"]),
        "temperatures": temperature_plot("temp_in", "cooling_temp_in", "chilled_temp_out"),
    },
    rules=[generator_cold, chilled_water_warm, cooling_water_warm, energy_balance, low_cop],
    headline=["chilled_kwh", "generator_kwh"],
)
