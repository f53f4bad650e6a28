"""Puts a channel on the one-minute timeline, whatever its rate, and leaves its gaps open."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunlake.timeline import STEP_S, Array, Mask, Timeline

SLOWEST_S = 3600.0
# Two readings are joined when they are at most this many usual intervals apart. So jitter is
# bridged, and a missing row is not.
_JITTER = 1.75
LONGEST_BRIDGE_S = _JITTER * SLOWEST_S
_ALWAYS_BRIDGED_S = 100.0
# No reading affects a sample further away: three intervals of the cadence's median, and the
# shift to the middle of an hour's mean. This is what lets a run recompute single days.
REACH_S = 3 * LONGEST_BRIDGE_S + SLOWEST_S / 2 + STEP_S


@dataclass(frozen=True)
class Readings:
    """One channel in order of time."""

    time: Array
    value: Array
    # Where each stamp's interval has its middle, in intervals: 0, or 0.5 after or before it.
    middle: Array | float = 0.0
    # The source's own limit for a gap, where it has one.
    max_gap_s: Array | float = np.nan

    def only(self, kept: Mask) -> "Readings":
        middle = np.broadcast_to(self.middle, kept.shape)
        return Readings(self.time[kept], self.value[kept], middle[kept])


def merged(parts: Sequence[Readings]) -> Readings:
    time, value, middle, max_gap_s = (
        np.concatenate([np.broadcast_to(getattr(part, name), part.time.shape) for part in parts])
        for name in ("time", "value", "middle", "max_gap_s")
    )
    order = np.argsort(time, kind="stable")
    return Readings(time[order], value[order], middle[order], max_gap_s[order])


@dataclass(frozen=True)
class Aligned:
    values: Array
    # A reading covers the minute, even if an impossible one.
    present: Mask
    # An impossible reading that fell on the minute; NaN where none did.
    refused: Array
    # The usual interval between readings, in seconds.
    cadence: Array


def usual_intervals(intervals: Array) -> Array:
    """The median of each interval and two on either side, not looking across long gaps."""
    short = np.where(intervals <= LONGEST_BRIDGE_S, intervals, np.nan)
    # Only beside a change of interval can the median differ from the interval itself.
    padded = np.concatenate([[np.nan] * 2, short, [np.nan] * 2])
    at = np.flatnonzero((padded[1:-3] != short) | (padded[3:-1] != short))
    before, after = padded[at + 1], padded[at + 3]
    window = np.sort(
        [padded[at] + 0 * before, before, short[at], after, padded[at + 4] + 0 * after], 0
    )
    lower_middle = np.maximum((~np.isnan(window)).sum(axis=0) - 1, 0) // 2
    short[at] = window[lower_middle, np.arange(len(at))] + 0 * short[at]
    return np.minimum(short, SLOWEST_S)


def earlier(readings: Readings, timeline: Timeline, minutes: int) -> Array:
    """The last reading as of so many minutes before each sample, even on the day before."""
    then = timeline.time - minutes * STEP_S
    time, value = np.append(-np.inf, readings.time), np.append(np.nan, readings.value)
    at = np.searchsorted(time, then, side="right") - 1
    return np.where(then - time[at] <= SLOWEST_S, value[at], np.nan)


def _on_the_minute(readings: Readings, refuse: Mask, timeline: Timeline) -> Aligned:
    """Most loggers keep to the grid, and then there is nothing to work out."""
    inside = slice(*np.searchsorted(readings.time, [timeline.time[0], timeline.edges[-1]]))
    at = ((readings.time[inside] - timeline.time[0]) / STEP_S).astype(np.intp)
    values, present = timeline.blank(), np.zeros(len(timeline.time), bool)
    values[at], present[at] = readings.value[inside], True
    values[~timeline.elapsed] = np.nan
    refused, bad = timeline.blank(), at[refuse[inside]]
    refused[bad], values[bad] = values[bad], np.nan
    return Aligned(values, present & timeline.elapsed, refused, np.full(len(values), float(STEP_S)))


def align(readings: Readings, refuse: Mask, timeline: Timeline, stepwise: bool) -> Aligned:
    """Slower readings are interpolated, or held if stepwise; faster ones are averaged."""
    if not len(readings.time):
        blank = timeline.blank()
        return Aligned(blank, np.zeros(len(blank), bool), blank, blank)
    intervals = np.diff(readings.time)
    steps = (readings.time - timeline.time[0]) / STEP_S
    regular = ((intervals == STEP_S) | (intervals > LONGEST_BRIDGE_S)).all()
    if regular and not np.any(readings.middle) and (steps == np.floor(steps)).all():
        return _on_the_minute(readings, refuse, timeline)
    usual = usual_intervals(intervals)
    own_limit = np.broadcast_to(readings.max_gap_s, readings.time.shape)[:-1]
    limit = np.where(np.isnan(own_limit), np.fmax(_JITTER * usual, _ALWAYS_BRIDGED_S), own_limit)
    joined = np.append(intervals <= limit, False)
    cadence = np.nan_to_num(np.fmin(np.append(usual, np.nan), np.append(np.nan, usual)), nan=STEP_S)
    middle = np.maximum.accumulate(readings.time + readings.middle * cadence)
    good = np.where(refuse, np.nan, readings.value)
    bad = np.where(refuse, readings.value, np.nan)

    after = np.searchsorted(middle, timeline.time, side="right")
    left, right = np.maximum(after - 1, 0), np.minimum(after, len(middle) - 1)
    since, until = timeline.time - middle[left], middle[right] - timeline.time
    nearest = np.where(np.abs(since) < np.abs(until), left, right)
    between = joined[left] & (since >= 0)
    # At the edge of a gap a reading stands for half an interval more, but not for another day.
    day = timeline.day_of(middle)
    distance, half = timeline.time - middle[nearest], np.maximum(cadence[nearest], STEP_S) / 2
    beside = (distance >= -half) & (distance < half) & (day[nearest] == timeline.day_index)
    present = between | beside

    values, refused = (
        np.where(present, good[nearest], np.nan),
        np.where(present, bad[nearest], np.nan),
    )
    if not stepwise:
        line = good[left] + (good[right] - good[left]) * since / np.maximum(since + until, 1e-9)
        values = np.where(between & ~np.isnan(line), line, values)

    cell = np.floor((middle - timeline.time[0]) / STEP_S + 0.5).astype(np.intp)
    inside = (cell >= 0) & (cell < len(values))
    inside[inside] = timeline.day_index[cell[inside]] == day[inside]
    crowded = np.bincount(cell[inside], minlength=len(values)) > 1
    if crowded.any():
        counted = inside & ~refuse
        count = np.bincount(cell[counted], minlength=len(values))
        total = np.bincount(cell[counted], good[counted], minlength=len(values))
        values = np.where(crowded, total / np.where(count > 0, count, np.nan), values)
        refused[cell[inside & refuse]] = bad[inside & refuse]
        present = present | crowded

    elapsed = timeline.elapsed
    return Aligned(
        np.where(elapsed, values, np.nan),
        present & elapsed,
        np.where(elapsed, refused, np.nan),
        cadence[nearest],
    )
