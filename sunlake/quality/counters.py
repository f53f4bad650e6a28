"""Energy from a counter that blips, is reset and rolls over."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise

import numpy as np

from sunlake.models.almanac import Daylight
from sunlake.quality.align import LONGEST_BRIDGE_S
from sunlake.timeline import STEP_S, Array, Mask, Timeline, midnight

# A lifetime counter fills a gap across midnight, so a day depends on the one on either side.
REACH_DAYS = 1
# Some counters step in whole kWh.
_COARSEST_KWH = 1.0


@dataclass(frozen=True)
class Counted:
    # For each day; NaN without a counter.
    kwh: Array
    # The samples whose energy is in `kwh`.
    covers: Mask
    # Mean power between readings that are close together.
    watts: Array

    def or_else(self, other: "Counted", timeline: Timeline) -> "Counted":
        """The other counter's figures on the days on which this one did not advance."""
        advanced = (self.kwh > 0) | np.isnan(other.kwh)
        minutes = advanced[timeline.day_index]
        return Counted(
            np.where(advanced, self.kwh, other.kwh),
            np.where(minutes, self.covers, other.covers),
            np.where(minutes, self.watts, other.watts),
        )


def nothing(timeline: Timeline) -> Counted:
    blank = timeline.blank()
    return Counted(np.full(len(timeline.days), np.nan), np.zeros(len(blank), bool), blank)


def _without_blips(values: Array) -> Mask:
    """False for readings between a jump and the jump that takes it back."""
    keep = np.ones(len(values), bool)
    steps = np.diff(values)
    for drop in np.flatnonzero(steps < 0):
        if not keep[drop + 1]:
            continue
        peak = drop if keep[drop] else int(np.flatnonzero(keep[:drop])[-1])
        depth = values[peak] - values[drop + 1]
        up = np.flatnonzero((steps[:drop] >= depth / 2) & (values[:drop] <= values[drop + 1]))
        back = drop + 1 + np.flatnonzero(values[drop + 2 :] >= values[peak])[:1]
        dip = len(back) and values[back[0] + 1] - values[drop + 1 : back[0] + 1].min() >= depth
        dip = dip and steps[back[0]] >= depth / 2
        if dip and (not len(up) or back[0] - drop <= drop - up[-1]):
            keep[drop + 1 : back[0] + 1] = False
        elif len(up) and depth > 0:
            keep[up[-1] + 1 : drop + 1] = False
    return keep


def _gains(time: Array, values: Array, most_kw: float) -> Array:
    """kWh in each interval; NaN where the counter cannot tell."""
    gains = np.diff(values)
    # After a reset or a roll-over it shows what has come since. A small slip back adds nothing.
    restarted = values[1:] < values[:-1] / 2
    gains = np.where(gains >= 0, gains, np.where(restarted, values[1:], 0))
    return np.where(gains <= most_kw * np.diff(time) / 3600 + _COARSEST_KWH, gains, np.nan)


def _carried_over(values: Array) -> int:
    """How many of a day's first readings still show yesterday's total."""
    moves = np.flatnonzero(values != values[0])
    return int(moves[0]) if len(moves) and values[moves[0]] < values[0] else 0


def count(
    time: Array,
    values: Array,
    timeline: Timeline,
    daylight: Daylight,
    resets_daily: bool,
    most_kw: float,
) -> Counted:
    """`time` and `values` include the day before and the day after the timeline."""
    around = [timeline.days[0] - timedelta(1), timeline.days[-1] + timedelta(2)]
    before, after = (midnight(day, timeline.zone) for day in around)
    edges = np.concatenate([[before], timeline.edges, [after]])
    # A lifetime counter reads 0 while a gateway waits for its inverter.
    usable = np.ones(len(time), bool) if resets_daily else values > 0
    time, values = time[usable], values[usable]
    # Columns of start, end and kWh.
    spans = [np.empty((3, 0))]
    previous: tuple[float, float] | None = None
    for (first, last), dawn in zip(pairwise(np.searchsorted(time, edges)), edges, strict=False):
        if first == last:
            previous = None
            continue
        first += _carried_over(values[first:last]) if resets_daily else 0
        keep = _without_blips(values[first:last])
        at, shown = time[first:last][keep], values[first:last][keep]
        if resets_daily and daylight.seconds(dawn, at[0]) > 0:
            at, shown = np.append(dawn, at), np.append(0, shown)
        elif not resets_daily and previous and shown[0] >= previous[1]:
            gain = _gains(
                np.array([previous[0], at[0]]), np.array([previous[1], shown[0]]), most_kw
            )
            # The gap's energy belongs to the day that had its daylight. If both had some, it is
            # left out.
            if not daylight.seconds(dawn, at[0]) or at[0] - previous[0] <= LONGEST_BRIDGE_S:
                spans.append(np.array([[previous[0]], [dawn], gain]))
            elif not daylight.seconds(previous[0], dawn):
                spans.append(np.array([[dawn], [at[0]], gain]))
        spans.append(np.array([at[:-1], at[1:], _gains(at, shown, most_kw)]))
        previous = (at[-1], shown[-1]) if shown[-1] >= shown.max() else None
    return _on_timeline(timeline, *np.hstack(spans))


def _on_timeline(timeline: Timeline, starts: Array, ends: Array, gains: Array) -> Counted:
    day = timeline.day_of(starts)
    inside = (day >= 0) & (day < len(timeline.days)) & ~np.isnan(gains)
    starts, ends, gains, day = starts[inside], ends[inside], gains[inside], day[inside]
    if not len(starts):
        return nothing(timeline)
    days = len(timeline.days)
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
    return Counted(kwh, covers, np.where(covers & (lasting <= LONGEST_BRIDGE_S), watts, np.nan))
