"""Faults of what moves water: pumps, stills and dryers."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known, known
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits, rule
from sunlake.faults.performance import daily_yield
from sunlake.faults.performance.daily_yield import beyond
from sunlake.faults.performance.low_yield import low_yield
from sunlake.kinds.collector.flow_rules import no_flow
from sunlake.kinds.pv.rules import outage
from sunlake.timeline import Array, Mask

# In weaker light a pump turns without lifting any water.
_LIFTS_W_M2, _POWERED, _POWERED_W = 500.0, 0.15, 100.0
_IDLE_KG_S = 1e-3


def _powered(pump: AssetContext) -> Mask:
    return pump["power"] > (1000 * _POWERED * (pump.asset.dc_rating_kw or 0) or _POWERED_W)


@rule(
    "pv_pump",
    severity="critical",
    what="{} ran dry",
    advice="Stop it. Check the water level, the dry-run switch, the intake and the valves.",
    limits={"minutes": 15, "least_m": 0.01},
    recurs=True,
)
def dry_running(pump: AssetContext, limits: Limits) -> Detection:
    """It draws power in strong sun, and no water comes."""
    dry = pump.once(_powered) & (pump["pumping"] == 0) & ~(pump["poa_global"] < _LIFTS_W_M2)
    note = median_note(": {:.0f} W and no water", pump["power"])
    return Detection(dry, pump["pumping"] == 1, None, note, np.where(dry, pump["power"], 0))


@dry_running.also("still", advice="Refill the basin, and clear it of salt.", minutes=60)
def _basin_is_dry(still: AssetContext, limits: Limits) -> Detection:
    return beyond(100 * still["level"], 100 * limits["least_m"], -0.5, "cm")


@outage.also(
    "pv_pump",
    advice="Check the controller, the float switch, the motor and the modules' cables.",
    minutes=60,
    light_w_m2=_LIFTS_W_M2,
)
def _stands_in_the_sun(pump: AssetContext, limits: Limits) -> Detection:
    """Without a level, a pump that has run today may have filled its tank."""
    timeline, irradiance, power = pump.timeline, pump["poa_global"], pump["power"]
    working = first_known(pump["pumping"], np.where(np.isnan(power), np.nan, pump.once(_powered)))
    if pump.asset.full_level_m and "level" in pump.sensors:
        wanted = pump["level"] < 0.8 * pump.asset.full_level_m
    else:
        wanted = windows.so_far(timeline, working == 1) == 0
        wanted &= windows.so_far(timeline, irradiance >= limits["light_w_m2"]) > 120
    sunny = (irradiance >= limits["light_w_m2"]) & pump.clock_right
    down = sunny & wanted & (working == 0) & ~pump.once(_powered)
    lost = (
        daily_yield.usual_gain(pump, "power", power, irradiance, sunny & (working == 1))
        * irradiance
    )
    note = median_note(" in {:.0f} W/m2", irradiance)
    return Detection(down, working == 1, None, note, np.where(down, lost, 0))


@low_yield.also(
    "pv_pump",
    advice="Clean the modules and the intake, and check the well and the pipes.",
    loss=0.25,
)
def _lifts_too_little(pump: AssetContext, limits: Limits) -> Detection:
    flow, irradiance = pump["flow"], pump["poa_global"]
    steady = windows.throughout(pump.timeline, pump["pumping"] == 1, 5, 5) & (
        irradiance >= _LIFTS_W_M2
    )
    return daily_yield.short_days(
        pump, flow, irradiance, steady, limits["loss"], "in this light", None, False
    )


@low_yield.also(
    "still", advice="Clean the glass, mend leaks in its seal, and clear the basin.", loss=0.3
)
def _distils_too_little(still: AssetContext, limits: Limits) -> Detection:
    asset, gain, irradiance = still.asset, still["latent_power"], still["poa_global"]
    rated = asset.efficiency and asset.area_m2 and asset.efficiency * asset.area_m2
    days = daily_yield.sunny_days(still)
    return daily_yield.short_days(
        still, gain, irradiance, days, limits["loss"], "in this light", rated, False
    )


@rule(
    "still",
    severity="critical",
    what="The water from {} was salty",
    advice="Do not use it. Look for brine that splashes or leaks into the gutter.",
    limits={"minutes": 30, "most_us_cm": 500},
)
def salty_water(still: AssetContext, limits: Limits) -> Detection:
    most = limits["most_us_cm"]
    return beyond(still["conductivity"], most, 0.1 * most + 1, "uS/cm")


def _airflow(dryer: AssetContext) -> Array:
    return first_known(dryer["mass_flow"], dryer["flow"])


@no_flow.also(
    "dryer", advice="Check the fan, its belt and its supply, and the air inlet.", minutes=30
)
def _fan_moves_no_air(dryer: AssetContext, limits: Limits) -> Detection:
    flow = _airflow(dryer)
    return Detection((dryer["vent"] > 0) & (flow <= _IDLE_KG_S), flow > _IDLE_KG_S)


@rule(
    "dryer",
    severity="warning",
    what="Damp air wetted the crop in {}",
    advice="Stop the fan, or heat the air, while the air outside is damp.",
    limits={"minutes": 60, "grams_a_kg": 1},
    recurs=True,
)
def rewetting(dryer: AssetContext, limits: Limits) -> Detection:
    """Moving air leaves it drier than it came."""
    moving = first_known(_airflow(dryer) - _IDLE_KG_S, dryer["vent"])
    left = -1000 * dryer["pickup"]
    faulty = (moving > 0) & (left > limits["grams_a_kg"])
    note = median_note(": each kg of air left {:.1f} g of water behind", left)
    return Detection(faulty, known(moving, left) & ((moving <= 0) | (left < 0)), left, note)
