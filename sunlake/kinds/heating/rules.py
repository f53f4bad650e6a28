"""Faults of a hot-water tank, its controller and its auxiliary heater."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import known
from sunlake.faults import tank_too_hot
from sunlake.faults.catalogue import LOW_YIELD, NEEDLESS_AUXILIARY, TANK_TOO_HOT
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.thresholds import beyond
from sunlake.faults.engine.variants import detects, rule
from sunlake.faults.needless_auxiliary import heating_above
from sunlake.faults.performance import daily_yield
from sunlake.kinds.collector.field import Collector
from sunlake.kinds.heating.heater import Heater
from sunlake.models.fluids import WATER_J_L_K

# Hot water is being drawn from 0.5 l/min.
_DRAWING_M3_S = 0.5 / 60_000
# The controller has its own tank sensor, which may differ from the logged one by this much.
_SENSOR_DIFFERENCE_K = 10.0
# A tank this hot takes little more from the sun.
_SATURATED_C = 70.0


@detects(TANK_TOO_HOT)
def hot_tank(heater: AssetContext[Heater], limits: Limits) -> Detection:
    return tank_too_hot.detect(heater, limits["above_c"], heater.asset.target_c)


@detects(NEEDLESS_AUXILIARY)
def needless_auxiliary(heater: AssetContext[Heater], limits: Limits) -> Detection:
    """It heats a tank that is already well above its target."""
    limit = heater.asset.target_c + limits["margin_k"]
    return heating_above(heater["aux_power"], heater["hottest"], limit)


@rule(
    only=["water_heater"],
    severity="warning",
    title="The water is too cool",
    what="{} delivered cool water",
    advice="Check the auxiliary heater and the mixing valve.",
    limits={"minutes": 10, "least_c": 40},
    recurs=True,
)
def cool_delivery(heater: AssetContext[Heater], limits: Limits) -> Detection:
    """Water is drawn, has had time to warm the pipe, and is still too cool."""
    drawing = windows.throughout(heater.timeline, heater["load_flow"] > _DRAWING_M3_S, 2)
    return beyond(heater["load_temp_out"], limits["least_c"], -1, "degC", drawing)


# Radiators and floors take cooler water than taps do, and for longer.
cool_supply = detects(cool_delivery.rule, ["space_heating"], minutes=60, least_c=25)(
    cool_delivery.detect
)


@rule(
    severity="warning",
    title="The tank cools too fast",
    what="The tank of {} cooled too fast",
    advice="Check the check valve for flow back to the collector, the circulation pump's timer,"
    " and the insulation.",
    limits={"loss": 0.04},
    recurs=True,
)
def tank_loss(heater: AssetContext[Heater], limits: Limits) -> Detection | None:
    """At rest before dawn, it loses too large a fraction of its heat each hour."""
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
    severity="warning",
    title="The controller switches wrongly",
    what="The controller of {} switched the pump wrongly",
    advice="Check its switching differences, its manual mode, and both of its sensors.",
    limits={"minutes": 45, "on_k": 10, "off_k": 2},
    recurs=True,
)
def controller_fault(heater: AssetContext[Heater], limits: Limits) -> Detection | None:
    """By day, it pumps while the collector is colder than the tank, or waits while it is hotter."""
    if not heater.asset.collector:
        return None
    field, tank = heater.peers_of_class(Collector)[heater.asset.collector], heater["temp_tank"]
    above, running = field["temp_absorber"] - tank, field["running"]
    # While the pump runs, the absorber is hardly warmer than the tank. So the pump is wrong only
    # if no heat meter shows a gain.
    drains = (
        (running == 1)
        & (above < limits["off_k"] - _SENSOR_DIFFERENCE_K / 2)
        & ~(field["heat_power"] > 0)
    )
    was_full = (
        windows.so_far(heater.timeline, tank >= field.asset.tank_full_c - _SENSOR_DIFFERENCE_K) > 0
    )
    waits = (running == 0) & (above > limits["on_k"] + _SENSOR_DIFFERENCE_K) & ~was_full
    # A stop that the collector reports as no_flow is not reported again here.
    stopped = field.samples["should_run"] | (above > 50) | (field["pump"] > 0)
    for stop in heater.timeline.runs(running == 0):
        waits[stop] &= not stopped[stop].any()
    by_day = heater.site.sky.sun.up & heater.clock_right & known(above, running)
    lost = np.where(drains, np.maximum(-field["heat_power"], 0), np.nan)
    note = median_note(", with the collector {:+.0f} K from the tank", above)
    return Detection(by_day & (drains | waits), by_day & ~(drains | waits), None, note, lost)


@detects(
    LOW_YIELD,
    advice="Clean the glass, and look for air, scale or a closed valve between collector and tank.",
    loss=0.4,
)
def low_warming(heater: AssetContext[Heater], limits: Limits) -> Detection | None:
    if heater.asset.pumped:
        return None
    usable = daily_yield.sunny_days(heater) & (heater["hottest"] < _SATURATED_C)
    # Even a poor heater stores a quarter of the irradiation.
    rated = heater.asset.area_m2 and 0.25 * heater.asset.area_m2
    gain, irradiance = heater["solar_power"], heater["poa_global"]
    usable &= heater.site.sky.sun.up
    return daily_yield.short_days(
        heater, gain, irradiance, usable, limits["loss"], "in this light", rated
    )
