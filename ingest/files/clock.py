"""From the times on a logger's clock to UTC, across daylight saving."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunlake.ingest import stamps
from sunlake.ingest.files.cells import Problems
from sunlake.ingest.files.stamp_columns import EARLIEST_US
from sunlake.ingest.stamps import DAY_US, SECOND_US
from sunlake.timeline import Array, Mask

Micros = NDArray[np.int64]


class Times(NamedTuple):
    """The stamps of many rows."""

    wall_us: Micros
    # NaN where the stamp states none.
    offset_s: Array
    span_us: Micros
    has_clock: Mask
    problems: Problems


def to_utc(times: Times, zone: str, now_us: int) -> tuple[Micros, Micros]:
    """Each row's earlier and later possible time. Impossible ones join `times.problems`."""
    likely = (times.wall_us >= EARLIEST_US) & (times.wall_us <= now_us + 366 * DAY_US)
    for row in np.flatnonzero(~likely):
        times.problems.setdefault(int(row), "the time is before 1980 or over a year from now")
    wall = np.where(likely, times.wall_us, EARLIEST_US)
    zoned = _offsets(wall // (900 * SECOND_US), zone)
    first, second = np.where(np.isnan(times.offset_s), zoned, times.offset_s).astype(np.int64)
    for row in np.flatnonzero((first < second) & times.has_clock):
        times.problems.setdefault(int(row), stamps.skipped(zone))
    # Where the clocks change at midnight, a day still begins once.
    second = np.where(times.has_clock, second, first)
    return wall - first * SECOND_US, wall - second * SECOND_US


def _offsets(quarters: Micros, zone: str) -> Micros:
    """By the day, and by the quarter of an hour only on a day on which the clocks change."""
    days, index = np.unique(quarters // 96, return_inverse=True)
    ends = [[stamps.offsets(96 * day + q, zone) for q in (0, 95)] for day in days.tolist()]
    by_day = np.array(ends, np.int64).reshape(-1, 4)
    offsets = by_day[index, :2]
    for row in np.flatnonzero((by_day != by_day[:, :1]).any(axis=1)[index]):
        offsets[row] = stamps.offsets(int(quarters[row]), zone)
    return offsets.T


def settle(earlier: Micros, later: Micros, newest_first: bool) -> Micros:
    """One channel's times in the hours that repeat, by their order in the file."""
    settled, order = earlier.copy(), np.arange(len(earlier))[:: -1 if newest_first else 1]
    for rows in np.split(order, np.flatnonzero(abs(np.diff(earlier[order])) > DAY_US) + 1):
        steps = np.diff(earlier[rows])
        # Hourly rows repeat a time where faster ones step back.
        turns = steps < 0 if steps.any() else steps == 0
        # After a second turn, the file has begun again.
        second_time = rows[1:][np.cumsum(turns) % 2 == 1]
        settled[second_time] = later[second_time]
    return settled
