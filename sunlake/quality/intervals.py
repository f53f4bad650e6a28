"""Energy that is given for each interval, from a minute to a day, as portals export it."""

import numpy as np

from sunlake.models.almanac import DAY_S, Daylight
from sunlake.quality.align import LONGEST_BRIDGE_S, SLOWEST_S, Readings, usual_intervals
from sunlake.quality.spans import DAYS_AFTER, DAYS_BEFORE, Spans, day_among, slow_days
from sunlake.timeline import Array

# A day has 23 hours when the clocks go forward, and a meter is not always read at the same time.
_ABOUT_A_DAY_S = 0.75 * DAY_S
_LONGEST_DAY_S = 1.25 * DAY_S
# A solar plant makes nothing at night. Standby and twilight stay far below this share of a day.
_STRAY_SHARE = 0.1
# A house's inverter that is off all day uses less than this.
_STANDBY_KWH = 0.2
# Steps of this share of the week's peak power still show an overcast day, which gives a tenth.
_FINE = 0.025


def nearest_s(time: Array, edges: Array) -> Array:
    """How far each reading is from the nearest other that its day may depend on; inf if none."""
    apart, days = np.diff(time), np.diff(day_among(edges, time))
    before, after = (np.where(days <= most, apart, np.inf) for most in (DAYS_BEFORE, DAYS_AFTER))
    return np.asarray(np.minimum(np.append(np.inf, before), np.append(after, np.inf))[: len(time)])


def _lengths(time: Array, edges: Array) -> Array:
    """Portals leave out the rows of the night, so the way to the next row may be too long."""
    nearest, usual = nearest_s(time, edges), usual_intervals(np.diff(time))
    usual = np.fmin(np.append(np.nan, usual), np.append(usual, np.nan))[: len(time)]
    longest = np.where(slow_days(time, edges)[day_among(edges, time)], np.inf, SLOWEST_S)
    return np.where(nearest <= LONGEST_BRIDGE_S, usual, np.minimum(nearest, longest))


def count(readings: Readings, edges: Array, daylight: Daylight) -> Spans:
    """Each reading covers the usual interval after its stamp, or before it under `marks: end`."""
    time, day = readings.time, day_among(edges, readings.time)
    ends = np.broadcast_to(np.asarray(readings.middle) < 0, time.shape)
    nearest, length = nearest_s(time, edges), _lengths(time, edges)
    daily = length >= _ABOUT_A_DAY_S
    start = np.where(ends, np.maximum(time - length, np.append(-np.inf, time[:-1])), time)
    end = np.where(ends, time, np.minimum(time + length, np.append(time[1:], np.inf)))
    # A day's row is for the date that it bears, unless it marks that day's end at midnight.
    whole = np.maximum(day - (ends & (time == edges[day])), 0)
    start, end = np.where(daily, edges[whole], start), np.where(daily, edges[whole + 1], end)
    # A meter that also sees the inverter's standby shows a little less than nothing at night.
    kwh, owner = np.maximum(readings.value, 0), np.maximum(day_among(edges, start), 0)

    def of_its_day(values: Array) -> Array:
        return np.bincount(owner, values)[owner].astype(np.float64)

    # A row without a neighbour may be for a quarter of an hour, or for a month.
    doubted = nearest > _LONGEST_DAY_S
    # Much energy in the dark shows a counter's running total, or a wrong clock. Much in one row
    # that stands apart from the day's others shows a daily total among shorter intervals.
    dark, apart = (
        daylight.seconds(start, end) == 0,
        (nearest > LONGEST_BRIDGE_S) & (length < nearest),
    )
    doubted |= of_its_day(kwh * (dark | apart)) > _STRAY_SHARE * of_its_day(kwh)
    # Consumption that outweighs the yield by day shows a reversed sign.
    doubted |= of_its_day(readings.value * ~dark) < -_STANDBY_KWH
    return Spans(start, end, kwh, length > LONGEST_BRIDGE_S, doubted)


def mean_power(readings: Readings, edges: Array) -> Readings:
    """Each short interval's mean power in W, on the days whose energy is given finely enough.

    With tenths of a kWh for each quarter of an hour, a small plant in dull weather would seem off.
    """
    time, kwh, day = readings.time, np.maximum(readings.value, 0), day_among(edges, readings.time)
    length = _lengths(time, edges)
    watts = np.where(nearest_s(time, edges) <= LONGEST_BRIDGE_S, 3.6e6 * kwh / length, np.nan)
    steps = np.abs(np.diff(watts, prepend=np.nan))
    finest, peak = np.full(len(edges), np.nan), np.full(len(edges), np.nan)
    np.fmin.at(finest, day, np.where(steps > 0, steps, np.nan))
    np.fmax.at(peak, day, watts)
    fine = np.zeros(len(edges), bool)
    for number in np.flatnonzero(peak >= 0):
        week = slice(max(number - DAYS_BEFORE + 1, 0), number + 1)
        fine[number] = np.fmin.reduce(finest[week]) <= _FINE * np.fmax.reduce(peak[week])
    middle = np.where(np.broadcast_to(readings.middle, time.shape) < 0, -0.5, 0.5)
    return Readings(time, watts, middle).only(fine[day] & ~np.isnan(watts))
