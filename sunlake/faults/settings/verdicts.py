"""Adds up the days' evidence about one setting, and remembers it from day to day.

A setting is wrong from the first day on, whereas a plant that breaks has worked before. So a day
that proves the setting right rules out, for good, the slips that a fault could imitate.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sunlake.faults import parameters
from sunlake.faults.engine.baseline_store import DailyState
from sunlake.faults.engine.context import SiteContext
from sunlake.timeline import Mask


@dataclass(frozen=True)
class Belief:
    """What the days so far have shown."""

    # A sum of flags, each for a kind of slip that has been ruled out.
    ruled_out: int = 0
    # The number of the slip that is suspected, and the evidence for it. From 1 it stands.
    slip: int | None = None
    weight: float = 0.0

    @property
    def stands(self) -> bool:
        return self.weight >= 1


@dataclass(frozen=True)
class Evidence:
    """What one day shows."""

    # The slip that explains the day, how much that counts, and the finding in words.
    slip: int | None = None
    weight: float = 0.0
    note: str = ""
    # Whether the day is implausible as it is set, even if no slip can be named yet.
    doubtful: bool = False
    # Whether the day is plausible as it is set, and whether it disproves the suspected slip.
    fits: bool = False
    refutes: bool = False
    rules_out: int = 0


@dataclass
class Verdict:
    """For each day of the timeline, what is held of one setting."""

    # An asset, or asset.quantity.
    subject: str
    # Such as unit, azimuth or place.
    setting: str
    stands: Mask
    # The days whose figures are suspect, and those that belong to the episode if one opens.
    doubtful: Mask
    suspected: Mask
    healthy: Mask
    # The days from which an earlier one has proved the setting right.
    proven: Mask
    # Whether, after the last day, a slip is suspected that does not stand yet.
    pending: bool = False
    slips: list[int | None] = field(default_factory=list)
    # By day, the weight and the words of its own evidence.
    notes: dict[int, tuple[float, str]] = field(default_factory=dict)


def _after(belief: Belief, today: Evidence) -> Belief:
    ruled_out = belief.ruled_out
    if today.refutes:
        belief = Belief()
    if today.slip is not None and today.weight:
        earlier = belief.weight if belief.stands or belief.slip == today.slip else 0
        return Belief(ruled_out, today.slip, min(round(earlier + today.weight, 2), 1))
    return Belief(ruled_out | today.rules_out * (not belief.stands), belief.slip, belief.weight)


def _recall(state: DailyState, day: int, settings: int) -> Belief:
    """Nothing is remembered from before the channel's settings changed."""
    ruled_out, slip, weight, earlier = np.nan_to_num(state.past(day)[-1]).tolist()
    if earlier != settings:
        return Belief()
    return Belief(int(ruled_out), int(slip) - 1 if slip else None, round(weight, 2))


def follow(
    site: SiteContext,
    subject: str,
    setting: str,
    judge: Callable[[int, Belief], Evidence],
    digest: Callable[[int], int] = lambda day: 0,
) -> Verdict:
    """`judge` gives a day's evidence, and `digest` a number for the settings that it rests on."""
    days, state = len(site.timeline.days), site.baselines.state(subject, f"set_{setting}", 4)
    verdict = Verdict(subject, setting, *np.zeros((5, days), bool))
    maintained = site.timeline.count(site.maintained[subject.partition(".")[0]]) > 0
    for day in range(days):
        belief = _recall(state, day, digest(day))
        today = Evidence() if maintained[day] else judge(day, belief)
        belief = _after(belief, today)
        slip = 0 if belief.slip is None else belief.slip + 1
        row = belief.ruled_out, slip, belief.weight, digest(day)
        # Zeros are not stored.
        state.record(day, np.array([number or np.nan for number in row]))
        verdict.stands[day] = belief.stands
        lingers = belief.weight >= parameters.ONE_OF_TWO and not today.fits
        verdict.doubtful[day] = belief.stands or today.doubtful or lingers
        verdict.suspected[day] = verdict.doubtful[day] or bool(today.note)
        verdict.healthy[day] = today.fits and not verdict.suspected[day]
        verdict.proven[day] = bool(belief.ruled_out)
        verdict.slips.append(belief.slip if belief.stands else None)
        if today.note:
            verdict.notes[day] = today.weight, today.note
    verdict.pending = 0 < belief.weight < 1
    return verdict
