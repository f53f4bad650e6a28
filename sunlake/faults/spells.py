"""Stretches of one day in which a rule saw a fault, or saw that all was well."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from sunlake.timeline import STEP_S, Array, Mask, Timeline


@dataclass(frozen=True)
class Verdict:
    """Minutes that are neither faulty nor healthy, such as a night, say nothing either way."""

    faulty: Mask
    healthy: Mask
    # The number that the evidence quotes.
    level: Array
    lost_w: Array | None = None


class Spell(NamedTuple):
    """In the columns of the `spells` table."""

    site: str
    kind: str
    # An asset's name, or asset.quantity.
    subject: str
    day: date
    start: float
    end: float
    minutes: float
    level: float | None
    lost_kwh: float | None
    faulty: bool


def spells(
    site: str, kind: str, subject: str, verdict: Verdict, timeline: Timeline, unbroken: bool = False
) -> Iterator[Spell]:
    """A spell runs on through minutes without a verdict, unless it must be `unbroken`."""
    judged = np.flatnonzero(verdict.faulty | verdict.healthy)
    if not len(judged):
        return
    breaks = np.diff(verdict.faulty[judged]) | (np.diff(timeline.day_index[judged]) != 0)
    if unbroken:
        breaks |= np.diff(judged) > 1
    for run in np.split(judged, np.flatnonzero(breaks) + 1):
        first, last, faulty = run[0], run[-1], bool(verdict.faulty[run[0]])
        lost = None if verdict.lost_w is None or not faulty else verdict.lost_w[first : last + 1]
        levels = verdict.level[run]
        yield Spell(
            site,
            kind,
            subject,
            timeline.days[timeline.day_index[first]],
            timeline.time[first],
            timeline.time[last] + STEP_S,
            len(run) * STEP_S / 60,
            None if np.isnan(levels).all() else float(np.nanmedian(levels)),
            None if lost is None or np.isnan(lost).all() else np.nansum(lost) * STEP_S / 3.6e6,
            faulty,
        )
