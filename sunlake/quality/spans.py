"""Energy that is known for a span of time, and how it comes onto the minutes and days."""

from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from sunlake.quality.align import LONGEST_BRIDGE_S
from sunlake.timeline import STEP_S, Array, Mask, Timeline, midnight

# A counter's steps are judged by those of the week before. It also fills a gap across midnight,
# so a day depends on the next one too.
DAYS_BEFORE, DAYS_AFTER = 7, 1


def midnights(timeline: Timeline) -> Array:
    """The edges of the timeline's days, and of those around it that they depend on."""
    before = [timeline.days[0] - timedelta(n) for n in range(DAYS_BEFORE, 0, -1)]
    after = [timeline.days[-1] + timedelta(n + 2) for n in range(DAYS_AFTER)]
    return np.concatenate(
        [
            [midnight(day, timeline.zone) for day in before],
            timeline.edges,
            [midnight(day, timeline.zone) for day in after],
        ]
    )


def day_among(edges: Array, moments: Array) -> NDArray[np.intp]:
    return np.searchsorted(edges, moments, side="right") - 1


def slow_days(time: Array, edges: Array) -> Mask:
    """The days that have readings, all too far apart to tell the power between them."""
    day = day_among(edges, time)
    close = (np.diff(time) <= LONGEST_BRIDGE_S) & (np.diff(day) == 0)
    read, often = (np.bincount(days, minlength=len(edges) - 1) for days in (day, day[1:][close]))
    return np.asarray((read > 0) & (often == 0))


@dataclass(frozen=True)
class Spans:
    """In order of time. Each belongs to the day on which it starts."""

    start: Array
    end: Array
    # NaN where the meter cannot tell.
    kwh: Array
    # It comes from a meter that is read every few hours or once a day, and is no gap.
    slow: Mask
    # Its energy may be wrong, or may belong to another day.
    doubted: Mask


@dataclass(frozen=True)
class Counted:
    # For each day; NaN without a counter.
    kwh: Array
    # For each day, whether `kwh` rests on a doubted span.
    doubted: Mask
    # The samples whose energy is in `kwh`, and those among them that a slow meter covers.
    covers: Mask
    slow: Mask
    # Mean power between readings that are close together.
    watts: Array

    def or_else(self, other: "Counted", timeline: Timeline) -> "Counted":
        """The other counter's figures on the days on which this one did not advance."""
        advanced = self.kwh > 0
        chosen = self.on(advanced | np.isnan(other.kwh), other, timeline)
        return replace(chosen, doubted=self.doubted | (other.doubted & ~advanced))

    def on(self, days: Mask, otherwise: "Counted", timeline: Timeline) -> "Counted":
        minutes = days[timeline.day_index]
        return Counted(
            np.where(days, self.kwh, otherwise.kwh),
            np.where(days, self.doubted, otherwise.doubted),
            np.where(minutes, self.covers, otherwise.covers),
            np.where(minutes, self.slow, otherwise.slow),
            np.where(minutes, self.watts, otherwise.watts),
        )


def nothing(timeline: Timeline) -> Counted:
    days, never = len(timeline.days), np.zeros(len(timeline.time), bool)
    return Counted(np.full(days, np.nan), np.zeros(days, bool), never, never, timeline.blank())


def on_timeline(timeline: Timeline, spans: Spans) -> Counted:
    day, days = timeline.day_of(spans.start), len(timeline.days)
    inside = (day >= 0) & (day < days)
    doubted = np.bincount(day[inside & spans.doubted], minlength=days) > 0
    inside &= ~np.isnan(spans.kwh)
    if not inside.any():
        return replace(nothing(timeline), doubted=doubted)
    starts, gains, day = spans.start[inside], spans.kwh[inside], day[inside]
    ends = np.minimum(spans.end[inside], timeline.edges[day + 1])
    kwh = np.where(np.bincount(day, minlength=days) > 0, np.bincount(day, gains, days), np.nan)
    interval = np.maximum(np.searchsorted(starts, timeline.time, side="right") - 1, 0)
    covers = (timeline.time >= starts[interval]) & (timeline.time < ends[interval])
    lasting = (ends - starts)[interval]
    # Many readings may fall into one minute, so power comes from the running total.
    knots = np.column_stack([starts, ends]).ravel()
    total = np.column_stack([np.cumsum(gains) - gains, np.cumsum(gains)]).ravel()
    gained = np.interp(timeline.time + STEP_S, knots, total) - np.interp(
        timeline.time, knots, total
    )
    watts = np.round(np.maximum(gained, 0) * 3.6e6 / STEP_S, 3)
    slow = covers & spans.slow[inside][interval]
    watts = np.where(covers & ~slow & (lasting <= LONGEST_BRIDGE_S), watts, np.nan)
    return Counted(kwh, doubted, covers, slow, watts)
