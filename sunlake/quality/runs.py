"""Runs of readings that no live sensor gives: one value again and again, or a straight line."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sunlake.models import ratio
from sunlake.quality.align import LONGEST_BRIDGE_S, Readings
from sunlake.timeline import STEP_S, Array, Timeline

# A run is followed this far beyond a day, which keeps within align.REACH_S.
_BEYOND_S = 4 * 3600.0
_LINE_S, _LINE_READINGS = 5400.0, 8
Days = np.typing.NDArray[np.intp]


class Run(NamedTuple):
    day: int
    # Its minutes on that day.
    minutes: slice
    # Its readings, which may reach into the days on either side.
    time: Array
    value: Array

    @property
    def seconds(self) -> float:
        return float(self.time[-1] - self.time[0])


def minutes_between(timeline: Timeline, day: int, start: float, end: float) -> slice:
    inside = np.clip([start, end], timeline.edges[day], timeline.edges[day + 1])
    return slice(*np.searchsorted(timeline.time, inside).tolist())


def smallest_steps(readings: Readings, timeline: Timeline, rounding: Array) -> tuple[Array, Array]:
    """For each day, the least change between two readings, and how often they changed.

    For each reading, a change up to `rounding` is none.
    """
    steps, starts = np.abs(np.diff(readings.value)), np.searchsorted(readings.time, timeline.edges)
    moved = np.append(steps > rounding[1:], [False, False])
    # The step from a day's last reading belongs to no day.
    moved[starts[starts > 0] - 1] = False
    sizes, lively = np.where(moved, np.append(steps, [0, 0]), np.inf), np.diff(starts) > 0
    count = np.add.reduceat(moved, starts, dtype=np.int32)[:-1] * lively
    least = np.minimum.reduceat(sizes, starts)[:-1]
    return np.where(count > 0, least, np.nan), count.astype(np.float64)


def _ends(joined: np.typing.NDArray[np.bool_]) -> tuple[np.ndarray, np.ndarray]:
    """The first and last reading of each stretch, given which neighbours belong together."""
    edges = np.diff(joined.astype(np.int8), prepend=0, append=0)
    return np.flatnonzero(edges == 1), np.flatnonzero(edges == -1)


def _by_day(readings: Readings, timeline: Timeline, first: int, last: int) -> Iterator[Run]:
    time, value = readings.time[first : last + 1], readings.value[first : last + 1]
    middle = np.broadcast_to(readings.middle, readings.time.shape)[first : last + 1]
    from_day, to_day = timeline.day_of(time[[0, -1]])
    for day in range(max(from_day, 0), min(to_day + 1, len(timeline.days))):
        reach = timeline.edges[day] - _BEYOND_S, timeline.edges[day + 1] + _BEYOND_S
        seen = slice(*np.searchsorted(time, reach))
        if len(at := time[seen]) > 1:
            interval = max((at[-1] - at[0]) / (len(at) - 1), STEP_S)
            start, end = at[[0, -1]] + (middle[seen][0] + np.array([-0.5, 0.5])) * interval
            yield Run(day, minutes_between(timeline, day, start, end), at, value[seen])


def repeats(
    readings: Readings,
    timeline: Timeline,
    least_s: float,
    suspect_s: Callable[[Array, Days], Array],
) -> Iterator[Run]:
    """Each value that is held for `least_s`, once for each day that it touches.

    Days are left out on which none is held for as long as `suspect_s` gives for its value and day.
    """
    time, days = readings.time, len(timeline.days)
    first, last = _ends((np.diff(readings.value) == 0) & (np.diff(time) <= LONGEST_BRIDGE_S))
    first, last = (ends[time[last] - time[first] >= least_s] for ends in (first, last))
    starts, ends = (np.clip(timeline.day_of(time[at]), 0, days - 1) for at in (first, last))
    value, seconds = readings.value[first], time[last] - time[first]
    suspect = (seconds >= np.fmin(suspect_s(value, starts), suspect_s(value, ends))) | (
        ends - starts > 1
    )
    wanted = np.zeros(days + 1, np.intp)
    for start, end in zip(starts[suspect], ends[suspect], strict=True):
        wanted[start + 1 : end + 2] = 1
    so_far = np.cumsum(wanted)
    for long in np.flatnonzero(so_far[ends + 1] > so_far[starts]):
        runs = _by_day(readings, timeline, first[long], last[long])
        yield from (run for run in runs if run.seconds >= least_s and wanted[run.day + 1])


def lines(readings: Readings, timeline: Timeline, resolution: Array) -> Iterator[Run]:
    """Straight slopes, as a logger leaves when it fills a gap. `resolution` is by day."""
    time, steps = readings.time, np.diff(readings.value)
    alike = (np.abs(np.diff(steps)) <= 0.25 * np.abs(steps[1:])) & (steps[1:] != 0)
    first, last = _ends(alike & (time[2:] - time[:-2] <= 2 * LONGEST_BRIDGE_S))
    for long in np.flatnonzero(time[last + 1] - time[first] >= _LINE_S):
        for run in _by_day(readings, timeline, first[long], last[long] + 1):
            yield from _straight_parts(run, timeline, resolution[run.day])


def _straight_parts(run: Run, timeline: Timeline, resolution: float) -> Iterator[Run]:
    steps = np.abs(np.diff(run.value))
    # No sensor resolves less than this, though a garbled reading may suggest it.
    multiples = ratio(steps, resolution, least=1e-12)
    rounded = (multiples >= 20) & (np.abs(multiples - multiples.round()) < 0.01).all()
    allowed = np.maximum(0.003 * steps, np.where(rounded, 1.01 * resolution, 0))
    for first, last in zip(*_ends(np.abs(np.diff(steps)) <= allowed[1:]), strict=True):
        time, value = run.time[first : last + 2], run.value[first : last + 2]
        chord = np.interp(time, time[[0, -1]], value[[0, -1]])
        if (
            len(time) >= _LINE_READINGS
            and time[-1] - time[0] >= _LINE_S
            and np.abs(value - chord).max() <= allowed[first]
            # A coarse sensor on a gentle slope also takes equal steps, for a while.
            and abs(value[-1] - value[0]) >= 50 * resolution
        ):
            # The two ends are the true readings between which the line was drawn.
            half = (time[1] - time[0]) / 2
            minutes = minutes_between(timeline, run.day, time[0] + half, time[-1] - half)
            yield Run(run.day, minutes, time, value)
