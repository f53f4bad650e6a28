"""A pump that runs straight off its PV modules."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.columns import poa_global
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky
from sunlake.assets.metering import meters
from sunlake.assets.system import Figures, System
from sunlake.charts.plots import IRRADIANCE_PLOT, Plot
from sunlake.faults import tracker_stuck
from sunlake.faults.catalogue import DRY_RUNNING, LOW_YIELD, OUTAGE, TRACKER_STUCK
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.variants import detects
from sunlake.faults.performance import daily_yield
from sunlake.kinds.kind import Kind
from sunlake.lake.schema import (
    DAYLIGHT_COVERAGE,
    NOT_NEGATIVE,
    Column,
    daily_table,
    quantity,
    samples_table,
)
from sunlake.timeline import Mask

# The weight of a cubic metre of water.
_WATER_N_M3 = 9810.0
# A flow meter at rest reads up to 0.3 l/min.
_IDLE_M3_S = 0.3 / 60_000
# At a lower irradiance a pump may turn without lifting any water.
_LIFTS_W_M2 = 500.0
# The motor runs from this fraction of the modules' rating, or without a rating from this power.
_POWERED_FRACTION, _POWERED_W = 0.15, 100.0

SAMPLES = samples_table(
    "pump_samples",
    "One row for each PV pump and minute with a reading.",
    poa_global("Irradiance on its plane."),
    Column("power", "Electric power: dc_power, else ac_power.", "W", label="Electric"),
    quantity("flow", "Water flow.", label="Water"),
    quantity("head", "Head, where it is measured."),
    quantity("level", "The tank's level.", label="Tank"),
    Column("hydraulic_power", "Power in the lifted water.", "W", label="In the water"),
)
DAILY = daily_table(
    "daily_pump",
    "One row for each PV pump and day.",
    Column(
        "irradiation_kwh_m2",
        "Irradiation on its plane over the valid samples.",
        "kWh/m2",
        plausible=NOT_NEGATIVE,
    ),
    Column("energy_kwh", "Electricity used.", "kWh", label="Electricity", plausible=NOT_NEGATIVE),
    Column("water_m3", "Water pumped.", "m3", label="Water"),
    Column("hydraulic_kwh", "Work done on the water.", "kWh"),
    Column(
        "performance_ratio",
        "Electricity over DC rating times irradiation.",
        "fraction",
        label="Performance ratio",
        plausible=(0, 1.25),
    ),
    Column(
        "pump_efficiency",
        "Work on the water over electricity.",
        "fraction",
        label="Pump efficiency",
        plausible=(0, 1),
    ),
    Column("m3_per_kwh_m2", "Water over irradiation.", "m3/(kWh/m2)", plausible=NOT_NEGATIVE),
    Column("pump_hours", "Hours with water flowing.", "h"),
    coverage=DAYLIGHT_COVERAGE,
)


class PvPump(System):
    dc_rating_kw: float | None = Field(None, gt=0)
    head_m: float | None = Field(None, gt=0)
    # At this `level` in the tank, a stopped pump is right.
    full_level_m: float | None = Field(None, gt=0)

    round_the_clock: ClassVar[bool] = False
    sleeps_at_night: ClassVar[bool] = True

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, irradiance = sky.timeline, irradiance_on(self, sensors, sky).poa
        watts = np.maximum(sensors.get("dc_power", sensors["ac_power"]), 0)
        energy = meters.energy(sensors, sky, watts, meters.SUN_ALTITUDE, self.dc_rating_kw)
        litres = meters.litres(sensors, sky)
        flow = litres.rate / meters.M3_S
        lifted = _WATER_N_M3 * flow * first_known(sensors["head"], self.head_m or np.nan)
        pumping = np.where(np.isnan(flow), np.nan, flow > _IDLE_M3_S)
        samples = {"poa_global": irradiance, "power": energy.rate, "flow": flow}
        samples |= {"hydraulic_power": lifted, "pumping": pumping}
        daily = {
            "irradiation_kwh_m2": timeline.kwh(irradiance),
            "energy_kwh": energy.daily,
            "water_m3": litres.daily / 1000,
            "hydraulic_kwh": timeline.kwh(lifted),
            "performance_ratio": meters.daily_ratio(
                timeline, energy.rate / (self.dc_rating_kw or np.nan), irradiance, LEAST_KWH_M2
            ),
            "pump_efficiency": meters.daily_ratio(timeline, lifted, energy.rate, 0.01),
            "m3_per_kwh_m2": meters.daily_ratio(timeline, 3.6e6 * flow, irradiance, LEAST_KWH_M2),
            "pump_hours": meters.hours(timeline, pumping, known(pumping)),
        }
        return Figures(samples, daily, [], energy=energy, water=litres)

    def needs(self, quantities: Collection[str]) -> Needs:
        water, power, head, rating = (
            self.has(quantities, wanted)
            for wanted in (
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


def _powered(pump: AssetContext[PvPump]) -> Mask:
    least_w = 1000 * _POWERED_FRACTION * (pump.asset.dc_rating_kw or 0) or _POWERED_W
    return pump["power"] > least_w


@detects(DRY_RUNNING)
def dry_running(pump: AssetContext[PvPump], limits: Limits) -> Detection:
    """It draws power in strong sun, and no water comes."""
    dry = pump.once(_powered) & (pump["pumping"] == 0) & ~(pump["poa_global"] < _LIFTS_W_M2)
    note = median_note(": {:.0f} W and no water", pump["power"])
    return Detection(dry, pump["pumping"] == 1, None, note, np.where(dry, pump["power"], 0))


@detects(
    OUTAGE,
    advice="Check the controller, the float switch, the motor and the modules' cables.",
    minutes=60,
    light_w_m2=_LIFTS_W_M2,
)
def outage(pump: AssetContext[PvPump], limits: Limits) -> Detection:
    """It stands still in strong sun while its tank has room.

    Without a level sensor, a pump that has run today may have filled its tank, and is not judged.
    """
    timeline, irradiance, power = pump.timeline, pump["poa_global"], pump["power"]
    working = first_known(pump["pumping"], np.where(np.isnan(power), np.nan, pump.once(_powered)))
    if pump.asset.full_level_m and "level" in pump.sensors:
        wanted = pump["level"] < 0.8 * pump.asset.full_level_m
    else:
        wanted = windows.so_far(timeline, working == 1) == 0
        wanted &= windows.so_far(timeline, irradiance >= limits["light_w_m2"]) > 120
    sunny = (irradiance >= limits["light_w_m2"]) & pump.clock_right
    down = sunny & wanted & (working == 0) & ~pump.once(_powered)
    lost = daily_yield.usual_power(pump, power, sunny & (working == 1))
    note = median_note(", in {:.0f} W/m² of sunlight", irradiance)
    return Detection(down, working == 1, None, note, np.where(down, lost, 0))


@detects(
    LOW_YIELD,
    advice="Clean the modules and the intake, and check the well and the pipes.",
    loss=0.25,
)
def low_flow(pump: AssetContext[PvPump], limits: Limits) -> Detection:
    flow, irradiance = pump["flow"], pump["poa_global"]
    steady = windows.throughout(pump.timeline, pump["pumping"] == 1, 5, 5)
    steady &= irradiance >= _LIFTS_W_M2
    return daily_yield.short_days(
        pump, flow, irradiance, steady, limits["loss"], "in this light", output_in_w=False
    )


KIND = Kind(
    {"pv_pump": PvPump},
    SAMPLES,
    DAILY,
    plots={
        "water": Plot("Water", "m³/h", ["flow"]),
        "power": Plot("Power", "kW", ["power", "hydraulic_power"]),
        "light": IRRADIANCE_PLOT,
        "level": Plot("Tank level", "m", ["level"]),
    },
    rules=[dry_running, outage, low_flow, detects(TRACKER_STUCK)(tracker_stuck.detect)],
    headline=["water_m3"],
)
