"""Faults of machines that run on heat: absorption chillers and engines."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import known
from sunlake.assets.metering.meters import meters_heat
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits, rule
from sunlake.faults.performance import daily_yield
from sunlake.faults.performance.daily_yield import beyond
from sunlake.faults.performance.low_yield import low_yield
from sunlake.kinds.pv.rules import outage
from sunlake.models import ratio
from sunlake.timeline import Array, Mask

# A machine stores and gives back heat for this long after it starts.
_SETTLING_MINUTES, _HOUR = 30, 60


def _settled(machine: AssetContext) -> Mask:
    return windows.throughout(machine.timeline, machine.samples["running"], _SETTLING_MINUTES)


@rule(
    "chiller",
    severity="warning",
    what="The generator of {} was fed too cold",
    advice="Check the auxiliary heater and the mixing valve, or start it later in the day.",
    limits={"minutes": 60, "margin_k": 5},
    explains=("chilled_water_warm", "low_yield"),
    recurs=True,
)
def generator_cold(chiller: AssetContext, limits: Limits) -> Detection:
    limit = chiller.asset.generator_c - limits["margin_k"]
    return beyond(chiller["temp_in"], limit, -1, "degC", chiller.once(_settled))


@rule(
    "chiller",
    severity="warning",
    what="The chilled water of {} was too warm",
    advice="Check the load, the machine's vacuum, and its solution for crystals.",
    limits={"minutes": 60, "margin_k": 4},
    recurs=True,
)
def chilled_water_warm(chiller: AssetContext, limits: Limits) -> Detection:
    limit = chiller.asset.chilled_c + limits["margin_k"]
    return beyond(chiller["chilled_temp_out"], limit, 0.5, "degC", chiller.once(_settled))


@rule(
    "chiller",
    "engine",
    severity="warning",
    what="The cooling water of {} was too warm",
    advice="Check the cooling tower's fan, its water supply and its pump.",
    limits={"minutes": 60, "margin_k": 2},
    explains=("chilled_water_warm", "low_yield"),
    recurs=True,
)
def cooling_water_warm(machine: AssetContext, limits: Limits) -> Detection:
    limit = machine.asset.cooling_c + limits["margin_k"]
    return beyond(machine.sensors["cooling_temp_in"], limit, 0.5, "degC", machine.once(_settled))


def _hourly(machine: AssetContext, gain: Array, cost: Array) -> Array:
    """A ratio over the last hour, if it ran steadily through that."""
    timeline, steady = machine.timeline, machine.once(_settled) & known(gain, cost)
    sums = ratio(windows.trailing(timeline, gain, _HOUR), windows.trailing(timeline, cost, _HOUR))
    return np.where(windows.throughout(timeline, steady, _HOUR - 1), sums, np.nan)


@rule(
    "chiller",
    severity="warning",
    what="The meters of {} did not add up",
    advice="Check its flow meters, their temperature sensors, and their units in sunlake.yaml.",
    limits={"minutes": 60, "error": 0.1},
    explains=("low_yield",),
    recurs=True,
)
def energy_balance(chiller: AssetContext, limits: Limits) -> Detection:
    """The heat that it rejects is not the sum of what it takes in."""
    taken = chiller["heat_power"] + chiller["chilled_power"]
    share = _hourly(chiller, taken, chiller["cooling_power"])
    off = np.abs(share - 1)
    note = median_note(": it took in {:.0%} of the heat that it gave off", share)
    return Detection(off > limits["error"], off < 0.8 * limits["error"], off, note)


@energy_balance.also("engine")
def _beats_carnot(engine: AssetContext, limits: Limits) -> Detection:
    share = _hourly(engine, engine["ac_power"], engine["carnot_power"])
    note = median_note(": it gave {:.0%} of what any engine could at those temperatures", share)
    return Detection(share > 1 + limits["error"], share < 1, share, note)


@low_yield.also(
    "chiller", advice="Check the vacuum and the solution, and the tubes for fouling.", loss=0.25
)
def _low_cop(chiller: AssetContext, limits: Limits) -> Detection:
    cold, heat, steady = chiller["chilled_power"], chiller["heat_power"], chiller.once(_settled)
    words, rated = "from this heat", chiller.asset.cop
    return daily_yield.short_days(chiller, cold, heat, steady, limits["loss"], words, rated)


@low_yield.also(
    "engine", advice="Clean the mirrors, and check the working fluid and the cooler.", loss=0.25
)
def _little_power(engine: AssetContext, limits: Limits) -> Detection:
    heat, irradiance = engine["heat_power"], engine["poa_global"]
    by_heat = bool(engine.asset.collector) or meters_heat(engine.sensors.channels)
    cost, words = (heat, "from this heat") if by_heat else (irradiance, "in this light")
    steady = engine.once(_settled) & (by_heat | (irradiance >= 500))
    return daily_yield.short_days(engine, engine["ac_power"], cost, steady, limits["loss"], words)


@outage.also(
    "engine",
    advice="Check its controller's alarms, its generator and the grid.",
    minutes=60,
    light_w_m2=600,
)
def _stands_in_the_sun(engine: AssetContext, limits: Limits) -> Detection:
    """It stands still after an hour of strong sun, unless its collector gives no heat."""
    timeline, irradiance, running = engine.timeline, engine["poa_global"], engine.samples["running"]
    sunny = windows.so_far(timeline, irradiance >= limits["light_w_m2"]) > _HOUR
    sunny &= (irradiance >= limits["light_w_m2"]) & ~(engine.sensors.fed("heat_power") <= 0)
    down = sunny & engine.clock_right & known(engine["ac_power"]) & ~running
    lost = (
        daily_yield.usual_gain(engine, "power", engine["ac_power"], irradiance, running & sunny)
        * irradiance
    )
    return Detection(
        down, running, None, median_note(" in {:.0f} W/m2", irradiance), np.where(down, lost, 0)
    )
