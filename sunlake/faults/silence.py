"""no_data: the gaps between a channel's readings, and silence after a live channel's last."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sunlake.faults.episodes import Episode, period
from sunlake.faults.spells import Spell, Verdict
from sunlake.models.almanac import Daylight
from sunlake.quality.align import SLOWEST_S, Aligned

KIND = "no_data"
# Inverters wake well before the sun is this high.
AWAKE_ALTITUDE = 10.0
_LASTING_S = 1800.0
_LASTING_INTERVALS = 1.5
# Channels of one device go quiet up to one reporting interval apart.
_TOGETHER_S = SLOWEST_S + 300
_ADVICE = "Check the device's power and network, the broker, and that sunlake ingest is running."


@dataclass(frozen=True)
class Watched:
    live: bool
    sleeps_at_night: bool


def heard(channel: Aligned) -> Verdict:
    """Only presence is recorded, so that a silence costs nothing however long it lasts."""
    return Verdict(np.zeros(len(channel.present), bool), channel.present, channel.cadence)


def _gaps(
    spells: Sequence[Spell], channel: Watched, daylight: Daylight, now: float
) -> Iterator[tuple[float, float]]:
    gaps = [(a, b.start) for a, b in pairwise(spells) if b.start > a.end]
    for before, end in [*gaps, *([(spells[-1], math.inf)] if channel.live else [])]:
        until = min(end, now) if math.isinf(end) else end
        lasting = (
            daylight.seconds(before.end, until) if channel.sleeps_at_night else until - before.end
        )
        if lasting >= max(_LASTING_S, _LASTING_INTERVALS * (before.level or 0)):
            yield before.end, end


def episodes(
    spells: Mapping[str, Sequence[Spell]],
    channels: Mapping[str, Watched],
    daylight: Daylight,
    now: float,
    zone: str,
) -> Iterator[Episode]:
    """Channels that go quiet together and come back together make one episode."""
    spans = np.empty((0, 2))
    members: list[set[str]] = []
    # Those that report all night come first, since they date an event exactly.
    for name in sorted(channels.keys() & spells, key=lambda n: (channels[n].sleeps_at_night, n)):
        sleeper, others, own = channels[name].sleeps_at_night, len(members), []
        for start, end in _gaps(spells[name], channels[name], daylight, now):
            # An open gap's end is infinite, and so matches only another open gap's.
            same_state = np.isinf(spans[:, 1]) == math.isinf(end)
            ours, theirs = np.nan_to_num([start, end], posinf=now), np.nan_to_num(spans, posinf=now)
            apart = daylight.seconds(theirs, ours) if sleeper else theirs - ours
            overlap = (spans[:, 0] < end) & (start < spans[:, 1])
            together = np.flatnonzero(
                same_state & overlap & (abs(apart) <= _TOGETHER_S).all(axis=1)
            )
            if len(together) and together[0] < others:
                members[together[0]].add(name)
                continue
            if sleeper:
                start, dusk = daylight.trim(*ours)
                end = end if math.isinf(end) else dusk
            own.append((start, end))
            members.append({name})
        spans = np.vstack([spans, *own])
    for (start, end), names in zip(spans.tolist(), members, strict=True):
        assets = {name.partition(".")[0] for name in names}
        evidence = f"No readings from {_listed(names, len(channels))} {period(start, end, zone)}."
        asset = assets.pop() if len(assets) == 1 else None
        yield Episode(KIND, "warning", asset, frozenset(names), start, end, None, evidence, _ADVICE)


def _listed(names: set[str], of: int) -> str:
    if len(names) == of > 1:
        return f"any of the site's {of} channels"
    shown = sorted(names)[:4]
    return ", ".join(shown) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
