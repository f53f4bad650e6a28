"""Turns the reports of a source that speaks only on a change into a reading for each minute.

The result is what a logger would have stored had it asked for the last value once a minute. So all
later checks, such as those for a stuck sensor, work as for any other source.
"""

from dataclasses import dataclass

import numpy as np

from sunlake.models.almanac import DAY_S
from sunlake.quality.align import Readings
from sunlake.timeline import STEP_S, Array, Mask

# Within one file or one stream of messages, a source that is silent for longer than this is gone.
LONGEST_SILENCE_S = 31.0 * DAY_S
# Nothing shows that a source was there between two imports, or since its last message. But a
# solar plant has something to report on every day.
UNPROVEN_SILENCE_S = float(DAY_S)


@dataclass(frozen=True)
class Reports:
    """Those of all of a source's channels, in order of time."""

    time: Array
    # A number for each import, and one for the broker.
    via: Array
    live: Mask
    # It waited at the broker, so the change took place at some unknown time before.
    queued: Mask


def held_until(reports: Reports, max_gap_s: float | None) -> Array:
    """For each report, up to when the source's values are known to hold without a further one."""
    time = reports.time
    proven = np.where(np.diff(reports.via) == 0, LONGEST_SILENCE_S, UNPROVEN_SILENCE_S)
    alive = (np.diff(time) <= np.minimum(proven, max_gap_s or np.inf)) & ~reports.queued[1:]
    # A file ends with its last row. A live source is still there for a while.
    last = time[-1:] + reports.live[-1:] * min(UNPROVEN_SILENCE_S, max_gap_s or np.inf)
    return np.append(np.where(alive, time[1:], time[:-1]), last)


def minutes_heard(
    reports: Reports, max_gap_s: float | None, interruptions: Array, start: float, end: float
) -> Array:
    """The whole minutes from `start` to before `end` at which the source's values hold.

    `interruptions` has a row with the start and end of each period whose messages may be lost.
    """
    minutes = np.arange(np.ceil(start / STEP_S) * STEP_S, end, STEP_S)
    if not len(reports.time):
        return minutes[:0]
    last = np.searchsorted(reports.time, minutes, side="right") - 1
    # A report stands for its own minute, whatever follows.
    until = np.maximum(held_until(reports, max_gap_s), reports.time + STEP_S / 2)
    heard = (last >= 0) & (minutes <= until[last])
    for began, ended in interruptions:
        heard &= ~(reports.live[last] & (minutes > began) & (minutes < ended))
    return minutes[heard]


def each_minute(reports: Array, minutes: Array) -> Readings:
    """One channel's last report as of each minute.

    `reports` has a row of times and a row of values, in which NaN means "unavailable".
    """
    time, value = reports
    held = np.append(np.nan, value)[np.searchsorted(time, minutes, side="right")]
    return Readings(minutes[~np.isnan(held)], held[~np.isnan(held)])
