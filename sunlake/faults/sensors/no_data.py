"""no_data: the unusual gaps between a channel's readings, and silence after its last."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from sunlake.faults import parameters
from sunlake.faults.catalogue import NO_DATA
from sunlake.faults.engine.episodes import Episode
from sunlake.faults.engine.intervals import Detection, FaultInterval
from sunlake.faults.engine.phrases import name_subjects, period
from sunlake.faults.engine.rule import INFO, WARNING
from sunlake.models.almanac import DAY_S, Daylight
from sunlake.quality.align import Aligned

Period = tuple[float, float]


@dataclass(frozen=True)
class Watched:
    live: bool
    sleeps_at_night: bool
    lasting_minutes: Callable[[date], float]
    maintenance: Sequence[Period]
    # The channels of its sources. An imported one is silent for as long as those go on.
    companions: Collection[str] = ()


def heard(channel: Aligned) -> Detection:
    """Only presence is recorded, so that a silence costs nothing however long it lasts."""
    return Detection(np.zeros(len(channel.present), bool), channel.present, channel.cadence)


def outside(start: float, end: float, periods: Sequence[Period], now: float) -> Iterator[Period]:
    """The parts of a span that lie in none of the periods."""
    for first, last in sorted(periods):
        if first < end and last > start and (first <= now or math.isfinite(end)):
            if first > start:
                yield start, first
            start = last
    if start < end:
        yield start, end


def _gaps(
    intervals: Sequence[FaultInterval], channel: Watched, daylight: Daylight, now: float
) -> Iterator[tuple[float, float, str]]:
    """The start, end and severity of each silence up to `now` that is not a daily one."""
    gaps = [(a, b.start) for a, b in pairwise(intervals) if b.start > a.end]
    # Each recent silence as its start, its length, and its seconds of daylight.
    recent = np.empty((0, 3))
    for before, resumed in [*gaps, (intervals[-1], math.inf)]:
        least = max(
            60 * channel.lasting_minutes(before.day),
            parameters.SILENT_INTERVALS * (before.level or 0),
        )
        for start, end in outside(before.end, resumed, channel.maintenance, now):
            if (until := now if math.isinf(end) else end) - start < least:
                continue
            lit = float(daylight.seconds(start, until))
            if (length := lit if channel.sleeps_at_night else until - start) < least:
                continue
            recent = recent[recent[:, 0] > start - parameters.SILENCE_DAYS * DAY_S]
            # Silent nights are no reason to put up with a silent day.
            like = recent[
                (parameters.LIKE_SILENCE * recent[:, 1:] >= [length, lit - least]).all(axis=1)
            ]
            apart_s = abs((like[:, 0] - start + DAY_S / 2) % DAY_S - DAY_S / 2)
            if (apart_s <= parameters.SAME_TIME_S).sum() < parameters.USUAL_SILENCES:
                yield start, end, INFO if len(like) >= parameters.USUAL_SILENCES else WARNING
            recent = np.vstack([recent, (start, length, lit)])


def episodes(
    intervals: Mapping[str, Sequence[FaultInterval]],
    channels: Mapping[str, Watched],
    daylight: Daylight,
    now: float,
    zone: str,
) -> Iterator[Episode]:
    """Channels that go quiet together and come back together make one episode."""
    spans = np.empty((0, 2))
    # For each span: by channel, the severity of its silence.
    members: list[dict[str, str]] = []
    # Those that report all night come first, since they date an event exactly.
    for name in sorted(channels.keys() & intervals, key=lambda n: (channels[n].sleeps_at_night, n)):
        sleeper, others, own = channels[name].sleeps_at_night, len(members), []
        heard_until = [
            intervals[n][-1].end for n in intervals.keys() & {name, *channels[name].companions}
        ]
        # Readings of one row may lie up to an interval apart, and a file may end within a row.
        until = now if channels[name].live else max(heard_until) - parameters.TOGETHER_S
        for start, end, severity in _gaps(intervals[name], channels[name], daylight, until):
            # An open gap's end is infinite, and so matches only another open gap's.
            same_state = np.isinf(spans[:, 1]) == math.isinf(end)
            gap, known_gaps = (
                np.nan_to_num([start, end], posinf=now),
                np.nan_to_num(spans, posinf=now),
            )
            apart = daylight.seconds(known_gaps, gap) if sleeper else known_gaps - gap
            overlap = (spans[:, 0] < end) & (start < spans[:, 1])
            matching = np.flatnonzero(
                same_state & overlap & (abs(apart) <= parameters.TOGETHER_S).all(axis=1)
            )
            if len(matching) and matching[0] < others:
                members[matching[0]][name] = severity
                continue
            if sleeper:
                start, dusk = daylight.trim(*gap)
                end = end if math.isinf(end) else dusk
            own.append((start, end))
            members.append({name: severity})
        spans = np.vstack([spans, *own])
    for (start, end), names in zip(spans.tolist(), members, strict=True):
        assets = {name.partition(".")[0] for name in names}
        what = (
            f"No readings from any of the site's {len(names)} sensors"
            if len(names) == len(channels) > 1
            else NO_DATA.what.format(name_subjects(names))
        )
        yield Episode(
            NO_DATA.kind,
            WARNING if WARNING in names.values() else INFO,
            assets.pop() if len(assets) == 1 else None,
            frozenset(names),
            start,
            end,
            None,
            f"{what} {period(start, end, zone)}.",
            NO_DATA.advice,
        )
