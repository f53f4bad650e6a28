"""Statistics over a timeline's days and over windows within them.

None looks past midnight, so a day's result is the same whichever days are computed with it.
"""

import numpy as np
from numpy.typing import NDArray

from sunlake.timeline import Array, Mask, Timeline


def by_day(timeline: Timeline, values: Array) -> Array:
    """A row for each day. Short days are padded with NaN."""
    table = np.full((len(timeline.days), timeline.minute.max() + 1), np.nan)
    table[timeline.day_index, timeline.minute] = values
    return table


def quantile(table: Array, share: float, least: int = 1) -> Array:
    """Along the last axis, leaving NaN out. NaN where there are fewer than `least` values."""
    ordered, count = np.sort(table), (~np.isnan(table)).sum(axis=-1, keepdims=True)
    place = share * np.maximum(count - 1, 0)
    below, above = (
        np.take_along_axis(ordered, at(place).astype(np.intp), -1) for at in (np.floor, np.ceil)
    )
    return np.asarray(np.where(count >= least, below + (above - below) * (place % 1), np.nan))[
        ..., 0
    ]


def daily_quantile(
    timeline: Timeline, values: Array, share: float, where: Mask | bool = True, least: int = 1
) -> Array:
    return quantile(by_day(timeline, np.where(where, values, np.nan)), share, least)


def by_hour(timeline: Timeline, values: Array, hour: Array, where: Mask) -> Array:
    """The chosen values by day, by hour of a clock of the caller's, and by minute."""
    table = np.full((len(timeline.days), 24 * 60), np.nan)
    table[timeline.day_index[where], (hour[where] * 60).astype(np.intp) % (24 * 60)] = values[where]
    return table.reshape(-1, 24, 60)


def extremes(timeline: Timeline, values: Array, before: int, after: int) -> tuple[Array, Array]:
    """The least and the greatest value around each minute; NaN if any there is unknown."""
    from scipy.ndimage import maximum_filter1d

    def greatest(series: Array) -> Array:
        table = np.nan_to_num(by_day(timeline, series), nan=np.inf)
        size = before + after + 1
        found = maximum_filter1d(table, size, 1, None, "constant", np.inf, before - size // 2)
        flat = found[timeline.day_index, timeline.minute]
        return np.where(np.isinf(flat), np.nan, flat)

    return -greatest(-values), greatest(values)


def so_far(timeline: Timeline, values: Array | Mask) -> Array:
    """The sum from the day's start, up to and including each minute."""
    total = np.nancumsum(by_day(timeline, values.astype(np.float64)), axis=1)
    return np.asarray(total[timeline.day_index, timeline.minute])


def trailing(timeline: Timeline, values: Array | Mask, minutes: int) -> Array:
    """The sum over the last `minutes`, up to and including each minute."""
    total = so_far(timeline, values)
    return np.where(timeline.minute >= minutes, total - np.roll(total, minutes), total)


def smoothed(timeline: Timeline, values: Array, reach: int) -> Array:
    """The mean over so many minutes on either side; NaN if any value there is unknown."""
    size = 2 * reach + 1
    whole = trailing(timeline, ~np.isnan(values), size) == size
    return timeline.shifted(np.where(whole, trailing(timeline, values, size) / size, np.nan), reach)


def _count(timeline: Timeline, where: Mask, before: int, after: int) -> NDArray[np.int32]:
    """How often it holds from so many minutes before each to so many after."""
    total = np.append(np.int32(0), np.cumsum(where, dtype=np.int32))
    here, starts = np.arange(len(where)), timeline.starts
    first = np.maximum(here - before, starts[timeline.day_index])
    return np.asarray(
        total[np.minimum(here + after + 1, starts[timeline.day_index + 1])] - total[first]
    )


def throughout(timeline: Timeline, where: Mask, before: int, after: int = 0) -> Mask:
    """Where it also holds for so many minutes before and after."""
    return (
        np.equal(_count(timeline, where, before, after), before + after + 1)
        if where.any()
        else where.copy()
    )


def near(timeline: Timeline, where: Mask, before: int, after: int = 0) -> Mask:
    """Where it holds at any time from so many minutes before to so many after."""
    return _count(timeline, where, before, after) > 0 if where.any() else where.copy()


def lasting(timeline: Timeline, where: Mask, minutes: int) -> Mask:
    """The unbroken stretches of at least so many minutes."""
    return near(timeline, throughout(timeline, where, minutes - 1), 0, minutes - 1)


def steady(timeline: Timeline, values: Array, minutes: int, within: float) -> Mask:
    """Stretches of `minutes` in which the values keep within a share of each other."""
    low, high = extremes(timeline, values, minutes - 1, 0)
    return near(timeline, (high - low <= within * high) & (low > 0), 0, minutes - 1)
