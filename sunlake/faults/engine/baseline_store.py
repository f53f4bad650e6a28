"""What the rules remember from day to day: a few numbers for each channel and asset."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.lib.stride_tricks import sliding_window_view

from sunlake.lake import rows
from sunlake.lake.tables import BASELINES
from sunlake.timeline import Array, Timeline, day_number

WINDOW_DAYS = 30
# The levels from which soiling is told. After an accepted step they would show that step as dirt.
_LEVELS_OF_OUTPUT = ("level", "clean_level")


class Acceptance(NamedTuple):
    """A change of an output or a pyranometer that a person has called "not a fault"."""

    # The days of it that the person has seen.
    first: date
    last: date
    # A change whose logarithm is larger than this is no longer its like.
    deepest: float
    # Whether it was still going on.
    lasts: bool


class DailyState:
    """A row of numbers for each day of the timeline, and for the window before it.

    They are rounded to single precision, so that a day computed again is seen to be unchanged.
    """

    def __init__(self, days: int, slots: int, renewals: "DailyState | None") -> None:
        """From a day that has a value in `renewals`, the days before it are forgotten."""
        self.values = np.full((WINDOW_DAYS + days, slots), np.nan)
        self._renewed: list[int] = []
        if renewals:
            self.renew(renewals)

    def renew(self, renewals: "DailyState") -> None:
        self._renewed = sorted([*self._renewed, *np.flatnonzero(renewals.values > 0).tolist()])

    def past(self, day: int) -> Array:
        window = self.values[day : day + WINDOW_DAYS]
        if stale := [row - day for row in self._renewed if 0 < row - day <= WINDOW_DAYS]:
            return np.where(np.arange(WINDOW_DAYS)[:, None] < stale[-1], np.nan, window)
        return window

    def yesterday(self, day: int) -> float:
        return float(self.past(day)[-1, 0])

    def record(self, day: int, values: Array | float) -> None:
        self.values[WINDOW_DAYS + day] = np.asarray(values, np.float32)

    def record_daily(self, values: Array) -> Array:
        """Records one value for each day, and returns for each day the window of earlier ones."""
        self.values[WINDOW_DAYS:, 0] = np.asarray(values, np.float32)
        return sliding_window_view(self.values[:-1, 0], WINDOW_DAYS)


class BaselineStore:
    def __init__(
        self,
        stored: pa.Table,
        timeline: Timeline,
        since: Mapping[str, date],
        accepted: Mapping[str, Sequence[Acceptance]],
    ) -> None:
        """`stored` has the rows of the 30 days before the timeline.

        `since` gives for each asset the day on which it was last rebuilt. Earlier rows are ignored.
        `accepted` is by asset or channel.
        """
        self.days, self._since = len(timeline.days), since
        self.dates, self.accepted = timeline.days, accepted
        self._first = day_number(timeline.days[0])
        self._past = (
            rows.integers(stored, "day"),
            rows.integers(stored, "slot"),
            stored["value"].to_numpy(),
        )
        self._places = dict(rows.places(stored, ["subject", "trait"]))
        self._states: dict[tuple[str, str], DailyState] = {}

    def state(
        self, subject: str, name: str, slots: int = 1, renewals: DailyState | None = None
    ) -> DailyState:
        state = self._states[subject, name] = DailyState(self.days, slots, renewals)
        if name in _LEVELS_OF_OUTPUT and subject in self.accepted:
            state.renew(self.new_levels(subject))
        if (at := self._places.get((subject, name))) is not None:
            days, slot, value = (column[at] for column in self._past)
            valid = days >= day_number(self._since.get(subject.partition(".")[0], date.min))
            valid &= slot < slots
            place = days[valid] - self._first + WINDOW_DAYS
            state.values[place, slot[valid]] = value[valid]
        return state

    def new_levels(self, subject: str) -> DailyState:
        """For each day on which an accepted change was learned: from how many days."""
        return self._states.get((subject, "new_level")) or self.state(subject, "new_level")

    def learned(self, site: str) -> pa.Table:
        """The timeline's rows of the `baselines` table."""
        keys = sorted(self._states)
        tables = [self._states[key].values[WINDOW_DAYS:] for key in keys] or [np.empty((0, 0))]
        places = [np.nonzero(~np.isnan(table)) for table in tables]
        day, slot = np.hstack(places)
        owner = np.repeat(np.arange(len(tables)), [len(days) for days, _ in places])
        columns = {
            "site": site,
            "subject": rows.labels([subject for subject, _ in keys], owner),
            "trait": rows.labels([name for _, name in keys], owner),
            "day": (self._first + day).astype("datetime64[D]"),
            "slot": slot,
            "value": np.concatenate([table[at] for table, at in zip(tables, places, strict=True)]),
        }
        return rows.build(BASELINES, columns, len(day))
