"""Whole local days, minute by minute: the grid on which everything is compared and summed."""

from datetime import UTC, date, datetime, time, timedelta

import numpy as np
from numpy.typing import NDArray

from sunlake.zones import time_zone

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

STEP_S = 60
_EPOCH = date(1970, 1, 1)


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def date_of(number: int) -> date:
    return _EPOCH + timedelta(number)


def midnight(day: date, zone: str) -> float:
    """When a local day begins, in seconds since 1970."""
    return datetime.combine(day, time(), time_zone(zone)).timestamp()


def local(moment: float, zone: str) -> datetime:
    return datetime.fromtimestamp(moment, UTC).astimezone(time_zone(zone))


class Timeline:
    """Sample times for a run of days. A sample stands for the minute around its time."""

    def __init__(self, first: date, last: date, zone: str, now: float) -> None:
        self.zone = zone
        self.days = [first + timedelta(days=n) for n in range((last - first).days + 1)]
        self.edges = np.array([midnight(day, zone) for day in [*self.days, last + timedelta(1)]])
        self.time: Array = np.arange(self.edges[0], self.edges[-1], STEP_S, dtype=np.float64)
        # Each day's first sample, and the end of the last day.
        self.starts = np.searchsorted(self.time, self.edges)
        self.lengths = np.diff(self.starts)
        self.day_index = np.repeat(np.arange(len(self.days)), self.lengths)
        # Of a table with a row for each day, the places that have a sample.
        self.filled: Mask = np.arange(self.lengths.max()) < self.lengths[:, None]
        self.minute = np.arange(len(self.time)) - self.starts[self.day_index]
        self.elapsed: Mask = self.time <= now
        self.closed: Mask = self.edges[1:] <= now

    def day_of(self, moments: Array) -> NDArray[np.intp]:
        """Each moment's index into `days`; -1 before them and len(days) after."""
        return np.searchsorted(self.edges, moments, side="right") - 1

    def span(self, day: int | np.intp) -> slice:
        """The samples of one of `days`."""
        return slice(int(self.starts[day]), int(self.starts[day + 1]))

    def blank(self) -> Array:
        return np.full(len(self.time), np.nan)

    def _sums(self, values: Array | Mask, kind: type) -> Array:
        # A zone that moves across the date line skips a day.
        sums, real = np.zeros(len(self.days)), self.lengths > 0
        sums[real] = np.add.reduceat(values, self.starts[:-1][real], dtype=kind)
        return sums

    def count(self, where: Mask) -> Array:
        """Samples a day."""
        return self._sums(where, np.int16)

    def total(self, values: Array, where: Mask | bool = True) -> Array:
        """The sum for each day, which is NaN, not 0, for a day without a value."""
        known = ~np.isnan(values) if where is True else ~np.isnan(values) & where
        sums = self._sums(np.where(known, values, 0.0), np.float64)
        return np.where(self.count(known) > 0, sums, np.nan)

    def mean(self, values: Array, where: Mask | bool = True) -> Array:
        return self.total(values, where) / np.maximum(self.count(~np.isnan(values) & where), 1)

    def kwh(self, watts: Array, where: Mask | bool = True) -> Array:
        return self.total(watts, where) * STEP_S / 3.6e6

    def on_days_with(self, values: Array) -> Mask:
        """True for every sample of a day on which any value is known."""
        return (self.count(~np.isnan(values)) > 0)[self.day_index]

    def runs(self, where: Mask) -> list[slice]:
        """Each stretch of consecutive samples within one day."""
        turns = np.append(True, where[1:] != where[:-1])
        turns[self.starts[:-1][self.lengths > 0]] = True
        edges = np.append(np.flatnonzero(turns), len(where))
        chosen = where[edges[:-1]]
        return list(map(slice, edges[:-1][chosen].tolist(), edges[1:][chosen].tolist()))

    def shifted(self, values: Array, steps: int) -> Array:
        """The value `steps` samples later, but never one of another day."""
        moved = np.concatenate([values[steps:], values[:steps]], dtype=np.float64)
        beyond = (
            np.arange(-steps, 0) + self.starts[1:, None]
            if steps > 0
            else np.arange(-steps) + self.starts[:-1, None]
        )
        moved[beyond[self.lengths > 0]] = np.nan
        return moved
