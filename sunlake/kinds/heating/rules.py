"""Faults of a hot-water tank, its controller and its auxiliary heater."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import known
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits, rule
from sunlake.faults.performance import daily_yield
from sunlake.faults.performance.low_yield import low_yield
from sunlake.kinds.climate.rules import ROOMS
from sunlake.models.fluids import WATER_J_L_K
from sunlake.timeline import Array

HEATERS = ("water_heater", "space_heating")
_AUX_ON_W, _DRAWING_M3_S = 100.0, 0.5 / 60_000
# The controller's own tank sensor may read this much more than ours, or less.
_DOUBT_K = 10.0
# A tank this hot takes little more from the sun.
_SATURATED_C = 70.0


def _needless(context: AssetContext, hot: Array, limit: float) -> Detection:
    aux = context["aux_power"]
    faulty = (aux > _AUX_ON_W) & (hot > limit)
    note = median_note(": {:.3g} kW at {:.0f} degC", aux / 1000, hot)
    return Detection(faulty, known(aux, hot) & ~faulty, None, note, np.where(faulty, aux, 0))


@rule(
    *HEATERS,
    severity="warning",
    what="The auxiliary heater of {} ran when it was not needed",
    advice="Check its thermostat, timer and relay. If it disinfects the tank, raise target_c.",
    limits={"minutes": 30, "margin_k": 5},
    recurs=True,
)
def needless_auxiliary(heater: AssetContext, limits: Limits) -> Detection:
    """It heats a tank that is already well above its target."""
    return _needless(heater, heater["hottest"], heater.asset.target_c + limits["margin_k"])


@needless_auxiliary.also(*ROOMS, advice="Check its thermostat, timer and relay.", margin_k=1)
def _heats_a_warm_room(room: AssetContext, limits: Limits) -> Detection:
    return _needless(room, room["temp_coldest"], room.asset.bands[0].top + limits["margin_k"])


@rule(
    "water_heater",
    severity="warning",
    what="{} delivered cool water",
    advice="Check the auxiliary heater and the mixing valve.",
    limits={"minutes": 10, "least_c": 40},
    recurs=True,
)
def cool_delivery(heater: AssetContext, limits: Limits) -> Detection:
    """Water is drawn, has had time to warm the pipe, and is still too cool."""
    drawing = windows.throughout(heater.timeline, heater["load_flow"] > _DRAWING_M3_S, 2)
    return daily_yield.beyond(heater["load_temp_out"], limits["least_c"], -1, "degC", drawing)


cool_delivery.also("space_heating", minutes=60, least_c=25)(cool_delivery.on["water_heater"].detect)


@rule(
    *HEATERS,
    severity="warning",
    what="The tank of {} cooled too fast",
    advice="Check the check valve for flow back to the collector, the circulation pump's timer,"
    " and the insulation.",
    limits={"loss": 0.04},
    recurs=True,
)
def tank_loss(heater: AssetContext, limits: Limits) -> Detection | None:
    """At rest before dawn, it loses too large a share of its heat each hour."""
    if heater.asset.circulation == "integral":
        return None
    cooling, quiet = heater["cooling"], heater.samples["quiet"] & heater.clock_right
    capacity = WATER_J_L_K * (heater.asset.volume_l or np.nan) / 3600
    # A sound tank loses about a quarter of the limit.
    lost = (cooling - limits["loss"] / 4) * capacity * heater["above_room"]
    return Detection(
        quiet & (cooling > limits["loss"]),
        quiet & (cooling < 0.8 * limits["loss"]),
        cooling,
        median_note(": {:.1%} of its heat an hour", cooling),
        lost,
    )


@rule(
    *HEATERS,
    severity="warning",
    what="The controller of {} switched the pump wrongly",
    advice="Check its switching differences, its manual mode, and both of its sensors.",
    limits={"minutes": 45, "on_k": 10, "off_k": 2},
    recurs=True,
)
def controller_fault(heater: AssetContext, limits: Limits) -> Detection | None:
    """By day, it pumps while the collector is colder than the tank, or waits while it is hotter."""
    if not heater.asset.collector:
        return None
    field, tank = heater.peers[heater.asset.collector], heater["temp_tank"]
    above, running = field["temp_absorber"] - tank, field["running"]
    # A sensor on a running collector reads close to the fluid, so a meter has the last word.
    drains = (running == 1) & (above < limits["off_k"] - _DOUBT_K / 2) & ~(field["heat_power"] > 0)
    was_full = windows.so_far(heater.timeline, tank >= field.asset.tank_full_c - _DOUBT_K) > 0
    waits = (running == 0) & (above > limits["on_k"] + _DOUBT_K) & ~was_full
    # That is the collector's own no_flow.
    stopped = field.samples["should_run"] | (above > 50) | (field["pump"] > 0)
    for stop in heater.timeline.runs(running == 0):
        waits[stop] &= not stopped[stop].any()
    by_day = heater.site.sky.sun.up & heater.clock_right & known(above, running)
    lost = np.where(drains, np.maximum(-field["heat_power"], 0), np.nan)
    note = median_note(", with the collector {:+.0f} K from the tank", above)
    return Detection(by_day & (drains | waits), by_day & ~(drains | waits), None, note, lost)


@low_yield.also(
    *HEATERS,
    advice="Clean the glass, and look for air, scale or a closed valve between collector and tank.",
    loss=0.4,
)
def _warms_too_little(heater: AssetContext, limits: Limits) -> Detection | None:
    if heater.asset.pumped:
        return None
    usable = daily_yield.sunny_days(heater) & (heater["hottest"] < _SATURATED_C)
    # Even a poor heater stores this share of the sun.
    rated = heater.asset.area_m2 and 0.25 * heater.asset.area_m2
    gain, irradiance = heater["solar_power"], heater["poa_global"]
    usable &= heater.site.sky.sun.up
    return daily_yield.short_days(
        heater, gain, irradiance, usable, limits["loss"], "in this light", rated
    )
