"""Heat meters, counters and yield ratios, which every kind of asset is measured with."""

from collections.abc import Collection, Mapping

import numpy as np

from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.sky import Sky
from sunlake.models import collector, ratio
from sunlake.models.fluids import Fluid
from sunlake.quality import counters
from sunlake.timeline import STEP_S, Array, Mask, Timeline

COUNTERS = ("energy_total", "energy_today")
# Below this altitude the sun gives a counter nothing to count.
SUN_ALTITUDE, ANY_ALTITUDE = 2.0, -90.0


def _names(loop: str) -> tuple[str, ...]:
    """An asset's first loop has the plain names; any other has its name before them."""
    if not loop:
        return "heat_power", "flow", "temp_in", "temp_out", "mass_flow"
    return tuple(f"{loop}_{part}" for part in ("power", "flow", "temp_in", "temp_out", "mass_flow"))


def heat_meter(
    sensors: Sensors, fluid: Fluid, loop: str = "", gives: bool = True, at_inlet: bool = True
) -> tuple[Array, Array]:
    """Mass flow, and W that the asset `gives` to a loop or takes from it.

    A meter's own power beats the product of flow and temperatures.
    """
    power, flow, inlet, outlet, mass = (sensors[name] for name in _names(loop))
    mass_flow = first_known(mass, flow * fluid.density(inlet if at_inlet else outlet))
    heat = collector.useful_heat(mass_flow, inlet, outlet, fluid)
    return mass_flow, first_known(power, heat if gives else -heat)


def heat_needs(quantities: Collection[str], loop: str = "") -> dict[str, bool]:
    power, flow, inlet, outlet, mass = _names(loop)
    product = {flow, mass} & {*quantities} and {inlet, outlet} <= {*quantities}
    return {f"{power}, or {flow} with {inlet} and {outlet}": bool(power in quantities or product)}


def meters_heat(quantities: Collection[str], loop: str = "") -> bool:
    return all(heat_needs(quantities, loop).values())


class Counter:
    """A rate that may also be counted. Rates are W with kWh, or whatever stands in proportion."""

    def __init__(self, timeline: Timeline, rate: Array, counted: counters.Counted) -> None:
        # A counter that stands still all day while something flows is broken.
        integrated = timeline.kwh(rate)
        by_counter = (counted.kwh > 0) | ((counted.kwh == 0) & ~(integrated > 0))
        beyond_counter = np.nan_to_num(timeline.kwh(rate, ~counted.covers))
        # The counter's own rate serves on the days without a measured one.
        self.rate: Array = np.where(timeline.on_days_with(rate), rate, counted.watts)
        self.daily: Array = np.where(by_counter, counted.kwh + beyond_counter, integrated)
        self.source = [
            "counter" if counter else None if np.isnan(total) else "power"
            for counter, total in zip(by_counter, integrated, strict=True)
        ]


def _counted(
    sensors: Sensors, sky: Sky, scales: dict[str, float], altitude: float, most_kw: float
) -> counters.Counted:
    """Each day by the first of the counters that has readings."""
    timeline = sky.timeline
    best = counters.nothing(timeline)
    for quantity in (quantity for quantity in scales if quantity in sensors):
        start, end = timeline.edges[0] - 2 * 86_400, timeline.edges[-1] + 2 * 86_400
        readings = sensors.channels[quantity].readings
        found = counters.count(
            readings.time,
            readings.value * scales[quantity],
            timeline,
            sky.place.daylight(start, end, altitude),
            resets_daily=quantity == "energy_today",
            most_kw=most_kw,
        )
        best = best.or_else(found, timeline)
    return best


def energy(
    sensors: Sensors, sky: Sky, watts: Array, altitude: float, most_kw: float = np.inf
) -> Counter:
    """W and kWh. Nothing is made while the sun is below `altitude`."""
    scales = dict.fromkeys(COUNTERS, 1.0)
    return Counter(sky.timeline, watts, _counted(sensors, sky, scales, altitude, most_kw))


def water(sensors: Sensors, sky: Sky) -> tuple[Array, Array]:
    """Cubic metres a second, and a day."""
    litres = _counted(sensors, sky, {"volume_total": 1000.0}, ANY_ALTITUDE, np.inf)
    found = Counter(sky.timeline, 3.6e9 * sensors.positive("flow"), litres)
    return found.rate / 3.6e9, found.daily / 1000


def daily_ratio(timeline: Timeline, gain: Array, cost: Array, least_kwh: float) -> Array:
    """Two rates' sums over the samples that have both; NaN where the second is too small."""
    both = known(gain, cost)
    return ratio(timeline.kwh(gain, both), timeline.kwh(cost, both), least_kwh)


def hours(timeline: Timeline, values: Array | Mask, given: Mask | bool = True) -> Array:
    """A state's hours a day, or a difference's degree hours; NaN on a day with nothing `given`."""
    return timeline.total(values.astype(np.float64), given) * STEP_S / 3600


def first_by_day(timeline: Timeline, ways: Mapping[str, Array]) -> tuple[Array, list[str | None]]:
    """Each day by the first way that has any value, and that way's name. No day mixes two."""
    values, names = timeline.blank(), np.full(len(timeline.days), None)
    for name, way in reversed(list(ways.items())):
        able = timeline.count(~np.isnan(way)) > 0
        values, names[able] = np.where(able[timeline.day_index], way, values), name
    return values, list(names)
