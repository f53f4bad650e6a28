"""no_data: the gaps between a channel's readings, and silence after a live channel's last."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from sunlake.faults.catalogue import NO_DATA
from sunlake.faults.engine.episodes import Episode, list_subjects, period
from sunlake.faults.engine.intervals import Detection, FaultInterval
from sunlake.models.almanac import Daylight
from sunlake.quality.align import SLOWEST_S, Aligned

# Inverters wake well before the sun is this high.
AWAKE_ALTITUDE = 10.0
_LASTING_INTERVALS = 1.5
# Channels of one device go quiet up to one reporting interval apart.
_TOGETHER_S = SLOWEST_S + 300

Period = tuple[float, float]


@dataclass(frozen=True)
class Watched:
    live: bool
    sleeps_at_night: bool
    lasting_minutes: Callable[[date], float]
    maintenance: Sequence[Period]


def heard(channel: Aligned) -> Detection:
    """Only presence is recorded, so that a silence costs nothing however long it lasts."""
    return Detection(np.zeros(len(channel.present), bool), channel.present, channel.cadence)


def _outside(start: float, end: float, periods: Sequence[Period], now: float) -> Iterator[Period]:
    for first, last in sorted(periods):
        if first < end and last > start and (first <= now or math.isfinite(end)):
            if first > start:
                yield start, first
            start = last
    if start < end:
        yield start, end


def _gaps(
    intervals: Sequence[FaultInterval], channel: Watched, daylight: Daylight, now: float
) -> Iterator[Period]:
    gaps = [(a, b.start) for a, b in pairwise(intervals) if b.start > a.end]
    for before, resumed in [*gaps, *([(intervals[-1], math.inf)] if channel.live else [])]:
        least = max(
            60 * channel.lasting_minutes(before.day), _LASTING_INTERVALS * (before.level or 0)
        )
        for start, end in _outside(before.end, resumed, channel.maintenance, now):
            until = now if math.isinf(end) else end
            sleeps = channel.sleeps_at_night and until > start
            if (daylight.seconds(start, until) if sleeps else until - start) >= least:
                yield start, end


def episodes(
    intervals: Mapping[str, Sequence[FaultInterval]],
    channels: Mapping[str, Watched],
    daylight: Daylight,
    now: float,
    zone: str,
) -> Iterator[Episode]:
    """Channels that go quiet together and come back together make one episode."""
    spans = np.empty((0, 2))
    members: list[set[str]] = []
    # Those that report all night come first, since they date an event exactly.
    for name in sorted(channels.keys() & intervals, key=lambda n: (channels[n].sleeps_at_night, n)):
        sleeper, others, own = channels[name].sleeps_at_night, len(members), []
        for start, end in _gaps(intervals[name], channels[name], daylight, now):
            # An open gap's end is infinite, and so matches only another open gap's.
            same_state = np.isinf(spans[:, 1]) == math.isinf(end)
            gap, known_gaps = (
                np.nan_to_num([start, end], posinf=now),
                np.nan_to_num(spans, posinf=now),
            )
            apart = daylight.seconds(known_gaps, gap) if sleeper else known_gaps - gap
            overlap = (spans[:, 0] < end) & (start < spans[:, 1])
            matching = np.flatnonzero(
                same_state & overlap & (abs(apart) <= _TOGETHER_S).all(axis=1)
            )
            if len(matching) and matching[0] < others:
                members[matching[0]].add(name)
                continue
            if sleeper:
                start, dusk = daylight.trim(*gap)
                end = end if math.isinf(end) else dusk
            own.append((start, end))
            members.append({name})
        spans = np.vstack([spans, *own])
    for (start, end), names in zip(spans.tolist(), members, strict=True):
        assets = {name.partition(".")[0] for name in names}
        whom = f"any of the site's {len(names)} channels"
        what = NO_DATA.what.format(
            whom if len(names) == len(channels) > 1 else list_subjects(names)
        )
        yield Episode(
            NO_DATA.kind,
            NO_DATA.severity,
            assets.pop() if len(assets) == 1 else None,
            frozenset(names),
            start,
            end,
            None,
            f"{what} {period(start, end, zone)}.",
            NO_DATA.advice,
        )
