"""Statistics over a timeline's days and over windows within them.

None looks past midnight, so a day's result is the same whichever days are computed with it.
"""

import math

import numpy as np

from sunlake.timeline import Array, Mask, Timeline


def by_day(timeline: Timeline, values: Array) -> Array:
    """A row for each day. Short days are padded with NaN."""
    if len(values) == timeline.filled.size:
        return values.reshape(timeline.filled.shape)
    table = np.full(timeline.filled.shape, np.nan)
    table[timeline.filled] = values
    return table


def _by_minute(timeline: Timeline, table: Array) -> Array:
    return table.ravel() if len(timeline.time) == table.size else table[timeline.filled]


def quantile(table: Array, level: float, least: int = 1) -> Array:
    """Along the last axis, leaving NaN out. NaN where there are fewer than `least` values."""
    if table.ndim == 1:
        return np.asarray(_of_a_row(table, level, least))
    rows = table.reshape(-1, table.shape[-1])
    ordered, count = np.sort(rows), rows.shape[1] - np.isnan(rows).sum(axis=1)
    place, row = level * np.maximum(count - 1, 0), np.arange(len(rows))
    below, above = ordered[row, place.astype(np.intp)], ordered[row, np.ceil(place).astype(np.intp)]
    result = below + (above - below) * (place % 1)
    result[count < least] = np.nan
    return np.asarray(result.reshape(table.shape[:-1]))


def _of_a_row(row: Array, level: float, least: int) -> float:
    ordered = np.sort(row[~np.isnan(row)])
    if len(ordered) < least:
        return math.nan
    place = level * (len(ordered) - 1)
    below, above = float(ordered[int(place)]), float(ordered[math.ceil(place)])
    return below + (above - below) * (place % 1)


def daily_quantile(
    timeline: Timeline, values: Array, level: float, where: Mask | bool = True, least: int = 1
) -> Array:
    return quantile(
        by_day(timeline, values if where is True else np.where(where, values, np.nan)), level, least
    )


def by_hour(timeline: Timeline, hour: Array, where: Mask, *series: Array) -> list[Array]:
    """Arranges each series by day, by the given `hour`, and by minute. NaN outside `where`."""
    at = np.flatnonzero(where)
    places = timeline.day_index[at] * 1440 + (hour[at] * 60).astype(np.intp) % 1440
    tables = np.full((len(series), len(timeline.days) * 1440), np.nan)
    for table, values in zip(tables, series, strict=True):
        table[places] = values[at]
    return list(tables.reshape(len(series), -1, 24, 60))


def extremes(timeline: Timeline, values: Array, before: int, after: int) -> tuple[Array, Array]:
    """The least and the greatest value around each minute; NaN if any there is unknown."""
    table, size = by_day(timeline, values), before + after + 1
    ends = np.full((2, len(timeline.days), table.shape[1]), np.nan)
    for extreme, pick in zip(ends, (np.minimum, np.maximum), strict=True):
        # Windows that double in width, of which the last two overlap.
        picked, width = table, 1
        while width < size:
            step = min(width, size - width)
            picked, width = pick(picked[:, :-step], picked[:, step:]), width + step
        extreme[:, before : before + picked.shape[1]] = picked
    return _by_minute(timeline, ends[0]), _by_minute(timeline, ends[1])


def so_far(timeline: Timeline, values: Array | Mask) -> Array:
    """The sum from the day's start, up to and including each minute."""
    known = (
        values.astype(np.float64) if values.dtype == bool else np.where(np.isnan(values), 0, values)
    )
    return _by_minute(timeline, np.cumsum(by_day(timeline, known), axis=1))


def trailing(timeline: Timeline, values: Array | Mask, minutes: int) -> Array:
    """The sum over the last `minutes`, up to and including each minute."""
    total = by_day(timeline, so_far(timeline, values))
    return _by_minute(
        timeline, np.hstack([total[:, :minutes], total[:, minutes:] - total[:, :-minutes]])
    )


def smoothed(timeline: Timeline, values: Array, reach: int) -> Array:
    """The mean over so many minutes on either side; NaN if any value there is unknown."""
    size = 2 * reach + 1
    whole = throughout(timeline, ~np.isnan(values), size - 1)
    return timeline.shifted(np.where(whole, trailing(timeline, values, size) / size, np.nan), reach)


def _around(timeline: Timeline, where: Mask, before: int, after: int, join: np.ufunc) -> Mask:
    """Each minute joined with those around it. Beyond its day, nothing holds."""
    if not where.any():
        return where.copy()
    (days, minutes), size = timeline.filled.shape, before + after + 1
    table, width = np.zeros((days, minutes + size - 1), bool), 1
    table[:, before : before + minutes][timeline.filled] = where
    while width < size:
        step = min(width, size - width)
        table, width = join(table[:, :-step], table[:, step:]), width + step
    return table[timeline.filled]


def throughout(timeline: Timeline, where: Mask, before: int, after: int = 0) -> Mask:
    """Where it also holds for so many minutes before and after."""
    return _around(timeline, where, before, after, np.logical_and)


def near(timeline: Timeline, where: Mask, before: int, after: int = 0) -> Mask:
    """Where it holds at any time from so many minutes before to so many after."""
    return _around(timeline, where, before, after, np.logical_or)


def lasting(timeline: Timeline, where: Mask, minutes: int) -> Mask:
    """The unbroken stretches of at least so many minutes."""
    return near(timeline, throughout(timeline, where, minutes - 1), 0, minutes - 1)


def steady(timeline: Timeline, values: Array, minutes: int, within: float) -> Mask:
    """Stretches of `minutes` in which the values stay `within` that fraction of the highest."""
    low, high = extremes(timeline, values, minutes - 1, 0)
    return near(timeline, (high - low <= within * high) & (low > 0), 0, minutes - 1)
