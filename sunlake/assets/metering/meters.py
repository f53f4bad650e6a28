"""Heat meters, counters and yield ratios, which every kind of asset is measured with."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.sky import MOST_MISSING, Sky
from sunlake.models import collector, ratio
from sunlake.models.almanac import CIVIL_TWILIGHT
from sunlake.models.fluids import Fluid
from sunlake.quality import counters, intervals, jumps, spans
from sunlake.timeline import STEP_S, Array, Mask, Timeline

COUNTERS = ("energy_total", "energy_today", "energy_interval")
POWER_OR_COUNTER = " or ".join(["ac_power", *COUNTERS])
# A solar counter cannot advance while the sun is below the first altitude, in degrees.
SUN_ALTITUDE, ANY_ALTITUDE = 2.0, -90.0
# Cloud edges lift power to 1.3 times the rating. Three times is a bad reading.
MOST_OF_RATING = 3.0
# The best day of a fixed solar plant gives about this many hours at its rating.
_FULL_LOAD_HOURS = 8.0
# One m3/s as the rate of `litres`.
M3_S = 3.6e9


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

    def __init__(self, timeline: Timeline, rate: Array, counted: spans.Counted) -> None:
        self._timeline = timeline
        # A counter that stands still all day while something flows is broken.
        integrated, measured = timeline.kwh(rate), timeline.on_days_with(rate)
        by_counter = (counted.kwh > 0) | ((counted.kwh == 0) & ~(integrated > 0))
        beyond_counter = np.nan_to_num(timeline.kwh(rate, ~counted.covers))
        # The counter's own rate serves on the days without a measured one.
        self.rate: Array = np.where(measured, rate, counted.watts)
        self.daily: Array = np.where(by_counter, counted.kwh + beyond_counter, integrated)
        # The days whose total rests on a doubt about a step of the counter.
        self.doubted: Mask = counted.doubted
        # The minutes whose energy the counter has put into the total, also those of a gap.
        self.counted: Mask = counted.covers & by_counter[timeline.day_index]
        # Those among them that lack a rate only because the counter is read once a day or so.
        self.slow: Mask = counted.slow & self.counted & ~measured
        self.source = [
            "counter" if counter else None if np.isnan(total) else "power"
            for counter, total in zip(by_counter, integrated, strict=True)
        ]

    def leave_out(self, minutes: Mask) -> None:
        """Takes those minutes' energy out of the totals."""
        if minutes.any():
            less = np.nan_to_num(self._timeline.kwh(self.rate, minutes))
            self.daily = np.maximum(self.daily - less, 0)
            self.rate = np.where(minutes, 0 * self.rate, self.rate)

    def over(self, cost: Array, least_kwh: float, sky: Sky, weight: Array) -> Array:
        """Each day's energy over that of the power `cost`, in the samples that have both.

        A slow counter has no samples. It is compared by the day, if neither day has a large gap.
        """
        by_samples = daily_ratio(self._timeline, self.rate, cost, least_kwh)
        if not self.slow.any():
            return by_samples
        whole = ~sky.partial(self.slow & known(cost), weight) & self._timeline.closed
        return np.where(whole, ratio(self.daily, self._timeline.kwh(cost), least_kwh), by_samples)


def _counted(
    sensors: Sensors,
    sky: Sky,
    scales: Mapping[str, float],
    watts: Array,
    altitude: float,
    most_kw: float,
) -> spans.Counted:
    """Counts each day by the first of the counters that has readings on it."""
    timeline = sky.timeline
    best = spans.nothing(timeline)
    for quantity in (quantity for quantity in scales if quantity in sensors):
        edges, readings = spans.midnights(timeline), sensors.channels[quantity].readings
        readings = replace(readings, value=readings.value * scales[quantity])
        daylight = sky.place.daylight(edges[0], edges[-1], altitude)
        if quantity == "energy_interval":
            # Diffuse light still gives a little in the twilight.
            light = sky.place.daylight(edges[0], edges[-1], min(altitude, CIVIL_TWILIGHT))
            found = intervals.count(readings, edges, light)
        else:
            found = counters.count(readings, edges, daylight, quantity == "energy_today")
        if quantity == "energy_total":
            most_a_day = _FULL_LOAD_HOURS * most_kw / MOST_OF_RATING if np.isfinite(most_kw) else -1
            unsure = counters.may_be_daily_amounts(readings, edges, most_a_day)
            found = replace(
                found, doubted=found.doubted | unsure[spans.day_among(edges, found.start)]
            )
        found = jumps.without_jumps(found, edges, daylight, timeline, watts, most_kw)
        best = best.or_else(spans.on_timeline(timeline, found), timeline)
    return best


def counted_energy(
    sensors: Sensors, sky: Sky, watts: Array, altitude: float, most_kw: float
) -> spans.Counted:
    """What its energy counters show. Their steps are checked against `watts` and `most_kw`."""
    return _counted(sensors, sky, dict.fromkeys(COUNTERS, 1.0), watts, altitude, most_kw)


def energy(
    sensors: Sensors, sky: Sky, watts: Array, altitude: float, rating_kw: float | None = None
) -> Counter:
    """Power in W and daily energy in kWh. Nothing is made while the sun is below `altitude`."""
    most_kw = MOST_OF_RATING * (rating_kw or np.inf)
    return Counter(sky.timeline, watts, counted_energy(sensors, sky, watts, altitude, most_kw))


def litres(sensors: Sensors, sky: Sky) -> Counter:
    """Its rate is in thousandths of a litre an hour, as W is to kWh."""
    rate = M3_S * sensors.positive("flow")
    counted = _counted(sensors, sky, {"volume_total": 1000.0}, rate, ANY_ALTITUDE, np.inf)
    return Counter(sky.timeline, rate, counted)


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
