"""Learns a change that a person has called "not a fault" as the signal's new usual level.

While a change is open, the baselines stand still. So the days of an accepted change are kept
beside them, and take their place once there are enough. No day goes unjudged meanwhile.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sunlake.assets.channels import first_known
from sunlake.faults import parameters
from sunlake.faults.engine.baseline_store import WINDOW_DAYS, Acceptance, BaselineStore, DailyState
from sunlake.faults.performance.baseline import Baseline, Residual
from sunlake.faults.performance.references import Reference
from sunlake.timeline import Array
from sunlake.windows import quantile

# Days that must have shown the change. An hour's usual value takes three, and clouds hide some.
LEARNING_DAYS = 5


class _Progress(NamedTuple):
    """What one day hands to the next while a change lasts."""

    # Days since its latest step, and those among them that showed it.
    days: float = 0
    shown: float = 0
    # 1 once it has been clearly worse than what was accepted.
    is_worse: float = 0


def _depth(residual: Residual) -> float:
    """The change in the hours that show it, as the fault's intervals give it."""
    hours = residual.by_hour[residual.by_hour / residual.size >= parameters.NEGLIGIBLE]
    return max(abs(residual.size), abs(float(np.nan_to_num(quantile(hours, 0.5)))))


class _AcceptedDays:
    """One reference's ratios on the days of an accepted change, in the rows of its baseline."""

    def __init__(
        self, store: BaselineStore, subject: str, baseline: Baseline, renewals: DailyState | None
    ) -> None:
        key, self._ratios = baseline.reference.key, baseline.reference.ratios
        self._hours, self._new_levels = self._ratios.log.shape[1], store.new_levels(subject)
        self._days = store.state(subject, f"{key}.accepted", 2 * self._hours + 1, renewals)
        # The accepted ratio in each hour. It is handed on for good, while the baseline moves on.
        self._level = store.state(subject, f"{key}.accepted_level", self._hours, renewals)
        self._ordinary_past, baseline.past = baseline.past, self._past

    def _past(self, day: int) -> Array:
        """Up to the day on which a new level was learned, only the days of that level count."""
        past, lengths = self._ordinary_past(day), self._new_levels.past(day)[:, 0]
        if not len(learned := np.flatnonzero(lengths > 0)):
            return past
        days_before = learned[-1] - np.arange(WINDOW_DAYS)[:, None]
        accepted = np.where(days_before < lengths[learned[-1]], self._days.past(day), np.nan)
        return np.where(days_before < 0, past, accepted)

    def keep(self, day: int) -> None:
        self._days.record(
            day, np.concatenate([self._ratios.log[day], [1], self._ratios.light[day]])
        )

    def hand_on_level(self, day: int) -> None:
        self._level.record(day, self._level.past(day)[-1])

    def set_level(self, day: int, days: int) -> None:
        """An hour keeps a level that it has, so that small steps cannot add up unnoticed."""
        kept = self._days.values[WINDOW_DAYS + day - days + 1 : WINDOW_DAYS + day + 1]
        level = quantile(kept[:, : self._hours].T, 0.5)
        self._level.record(day, first_known(self._level.values[WINDOW_DAYS + day], level))

    def from_level(self, day: int) -> float:
        """How far the day's ratios lie from the accepted level. NaN if there is none."""
        return float(quantile(self._ratios.log[day] - self._level.past(day)[-1], 0.5))


class Learner:
    def __init__(
        self,
        store: BaselineStore,
        subject: str,
        baselines: Sequence[Baseline],
        renewals: DailyState | None,
        least: float,
    ) -> None:
        """`least` is the smallest change that counts, as a logarithm."""
        self._accepted, self._dates = store.accepted[subject], store.dates
        self._least = least
        self._progress = store.state(subject, "accepting", len(_Progress._fields))
        self._new_levels = store.new_levels(subject)
        self._kept = {b.reference: _AcceptedDays(store, subject, b, renewals) for b in baselines}

    def judge(
        self, day: int, is_changed: bool, steps: bool, lead: tuple[Reference, Residual] | None
    ) -> tuple[bool, bool]:
        """Whether the change has just become clearly worse, and whether it is now learned.

        `steps` says that it has deepened today. `lead` is given if the day has shown it.
        """
        today = self._dates[day]
        begun = [each for each in self._accepted if each.first <= today]
        seen = next((each for each in reversed(begun) if today <= each.last), None)
        # A further lasting change that is accepted brings a level of its own.
        for kept in self._kept.values() if not (seen and seen.lasts) else ():
            kept.hand_on_level(day)
        # A change that was over when it was accepted has left no new level to learn.
        if not (begun and is_changed) or (seen and not seen.lasts):
            return False, False
        before = _Progress(*np.nan_to_num(self._progress.past(day)[-1]))
        if not seen and (before.is_worse or steps or (lead and self._is_worse(day, begun, *lead))):
            self._progress.record(day, np.array(_Progress(is_worse=1)))
            return not before.is_worse, False
        before = _Progress() if steps else before
        progress = _Progress(min(before.days + 1, WINDOW_DAYS), before.shown + bool(lead))
        for kept in self._kept.values():
            kept.keep(day)
        if not lead or progress.shown < LEARNING_DAYS or (seen and today < seen.last):
            self._progress.record(day, np.array(progress))
            return False, False
        self._new_levels.record(day, progress.days)
        for kept in self._kept.values():
            kept.set_level(day, int(progress.days))
        return False, True

    def _is_worse(
        self, day: int, begun: Sequence[Acceptance], lead: Reference, residual: Residual
    ) -> bool:
        """Once a level is learned, a loss against it comes on top of what was accepted."""
        beyond = self._kept[lead].from_level(day) * math.copysign(1, residual.size)
        if beyond > max(self._least, abs(residual.size) / 2):
            return True
        return _depth(residual) > max(each.deepest for each in begun)
