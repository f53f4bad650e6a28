"""Heat meters, counters and yield ratios, which every kind of asset is measured with."""

from collections.abc import Collection, Mapping

import numpy as np

from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.sky import MOST_MISSING, Sky
from sunlake.models import collector, ratio
from sunlake.models.fluids import Fluid
from sunlake.quality import counters
from sunlake.timeline import STEP_S, Array, Mask, Timeline

COUNTERS = ("energy_total", "energy_today")
# A solar counter cannot advance while the sun is below the first altitude, in degrees.
SUN_ALTITUDE, ANY_ALTITUDE = 2.0, -90.0


def _names(loop: str) -> tuple[str, ...]:
    """A loop's quantities. The main loop's have no prefix; any other's have the loop's name."""
    if not loop:
        return "heat_power", "flow", "temp_in", "temp_out", "mass_flow"
    return tuple(f"{loop}_{part}" for part in ("power", "flow", "temp_in", "temp_out", "mass_flow"))


def heat_meter(
    sensors: Sensors, fluid: Fluid, loop: str = "", gives: bool = True, at_inlet: bool = True
) -> tuple[Array, Array]:
    """The mass flow in kg/s, and the heat in W that the asset `gives` to a loop or takes from it.

    A heat meter's own power is preferred to the product of flow and temperature difference.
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
    """Joins a measured rate with a counter of the same thing.

    The units are W and kWh, or any others in the same proportion.
    """

    def __init__(self, timeline: Timeline, rate: Array, counted: counters.Counted) -> None:
        # A counter that stands still all day while something flows is broken.
        integrated = timeline.kwh(rate)
        by_counter = (counted.kwh > 0) | ((counted.kwh == 0) & ~(integrated > 0))
        beyond_counter = np.nan_to_num(timeline.kwh(rate, ~counted.covers))
        # The counter's own rate serves on the days without a measured one.
        self.rate: Array = np.where(timeline.on_days_with(rate), rate, counted.watts)
        self.daily: Array = np.where(by_counter, counted.kwh + beyond_counter, integrated)
        # The minutes whose energy the counter has put into the total, also those of a gap.
        self.counted: Mask = counted.covers & by_counter[timeline.day_index]
        self.source = [
            "counter" if counter else None if np.isnan(total) else "power"
            for counter, total in zip(by_counter, integrated, strict=True)
        ]


def _counted(
    sensors: Sensors, sky: Sky, scales: dict[str, float], altitude: float, most_kw: float
) -> counters.Counted:
    """Counts each day by the first of the counters that has readings on it."""
    timeline = sky.timeline
    best = counters.nothing(timeline)
    for quantity in (quantity for quantity in scales if quantity in sensors):
        start, end = timeline.edges[0] - 2 * 86_400, timeline.edges[-1] + 2 * 86_400
        readings = sensors.channels[quantity].readings
        counted = counters.count(
            readings.time,
            readings.value * scales[quantity],
            timeline,
            sky.place.daylight(start, end, altitude),
            resets_daily=quantity == "energy_today",
            most_kw=most_kw,
        )
        best = best.or_else(counted, timeline)
    return best


def energy(
    sensors: Sensors, sky: Sky, watts: Array, altitude: float, most_kw: float = np.inf
) -> Counter:
    """Power in W and daily energy in kWh. Nothing is made while the sun is below `altitude`."""
    scales = dict.fromkeys(COUNTERS, 1.0)
    return Counter(sky.timeline, watts, _counted(sensors, sky, scales, altitude, most_kw))


def _litres(sensors: Sensors, sky: Sky) -> Counter:
    litres = _counted(sensors, sky, {"volume_total": 1000.0}, ANY_ALTITUDE, np.inf)
    return Counter(sky.timeline, 3.6e9 * sensors.positive("flow"), litres)


def water(sensors: Sensors, sky: Sky) -> tuple[Array, Array]:
    """The flow in m3/s, and each day's volume in m3."""
    counter = _litres(sensors, sky)
    return counter.rate / 3.6e9, counter.daily / 1000


def counted_minutes(sensors: Sensors, sky: Sky, altitude: float) -> dict[str, Mask]:
    """For each counter, and the power or flow that it sums, the minutes that its totals hold."""
    minutes: dict[str, Mask] = {}
    if any(counter in sensors for counter in COUNTERS):
        watts = first_known(sensors.positive("ac_power"), sensors.positive("dc_power"))
        counted = energy(sensors, sky, watts, altitude).counted
        minutes |= dict.fromkeys((*COUNTERS, "ac_power", "dc_power"), counted)
    if "volume_total" in sensors:
        minutes |= dict.fromkeys(("volume_total", "flow"), _litres(sensors, sky).counted)
    return minutes


def expected_kwh(timeline: Timeline, expected: Array, working: Mask, weight: Array) -> Array:
    """Each day's expected energy, or NaN where the model knows little more than the idle hours.

    Those give 0, which would pass for the day's figure. So the model has to cover half of the
    minutes in which the asset was, or may have been, `working`, and some of the daylight.
    """

    def modelled_fraction(minutes: Mask) -> Array:
        covered = timeline.total(weight * (minutes & known(expected)))
        return ratio(covered, timeline.total(weight * minutes))

    too_little = (modelled_fraction(working) < 0.5) | (
        modelled_fraction(timeline.elapsed) < MOST_MISSING
    )
    return np.where(too_little, np.nan, timeline.kwh(expected))


def daily_ratio(timeline: Timeline, gain: Array, cost: Array, least_kwh: float) -> Array:
    """Each day's ratio of two energies, over the samples that have both.

    It is NaN where the second is under `least_kwh`.
    """
    both = known(gain, cost)
    return ratio(timeline.kwh(gain, both), timeline.kwh(cost, both), least_kwh)


def hours(timeline: Timeline, values: Array | Mask, given: Mask | bool = True) -> Array:
    """Each day's hours in a state, or degree hours of a temperature difference.

    It is NaN on a day on which no minute is `given`.
    """
    return timeline.total(values.astype(np.float64), given) * STEP_S / 3600


def first_by_day(timeline: Timeline, ways: Mapping[str, Array]) -> tuple[Array, list[str | None]]:
    """For each day, the first of several estimates that has any value, and its name.

    So no day mixes two methods.
    """
    values, names = timeline.blank(), np.full(len(timeline.days), None)
    for name, way in reversed(list(ways.items())):
        has_values = timeline.count(~np.isnan(way)) > 0
        values, names[has_values] = np.where(has_values[timeline.day_index], way, values), name
    return values, list(names)
