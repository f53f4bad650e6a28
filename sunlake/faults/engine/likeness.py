"""Which episodes a person's decision is about, and which later ones are like them.

Ids do not last: problems merge and split, and a lost table is computed anew. So a decision
describes its problem by kind, subjects and time, and finds the episodes again from that.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from sunlake.faults import parameters
from sunlake.faults.engine.episodes import Episode
from sunlake.faults.engine.problems import SENSOR_FAILURES
from sunlake.faults.engine.rule import CRITICAL, SEVERITIES, Rule
from sunlake.lake.decisions import NOT_A_FAULT, Decision

# These faults have a depth that is a fraction of the output or of the reading. It is clearly deeper
# at half as much again, and by no less than the smallest loss that low_yield counts. Chosen.
_FRACTIONS = ("low_yield", "soiling", "sensor_bias", "low_efficiency", "energy_balance", "dust")
_DEEPER, _LEAST_FRACTION = 0.5, 0.06
# These pass a limit, and are clearly worse when they pass it by this much more. Chosen.
_FURTHER_BY = {
    # In kelvin.
    **dict.fromkeys(("too_hot", "too_cold", "frost", "freeze_risk", "hot_spot"), 5.0),
    **dict.fromkeys(("generator_cold", "chilled_water_warm", "cooling_water_warm"), 5.0),
    "cool_delivery": 5.0,
    "tank_too_hot": 3.0,
    "stagnation": 20.0,
    # In percent of relative humidity, in bar, and in uS/cm.
    "too_humid": 10.0,
    "too_dry": 10.0,
    "pressure_loss": 0.3,
    "salty_water": 500.0,
}


@dataclass(frozen=True)
class Recorded(Episode):
    """An episode with the further columns of its row in the `faults` table."""

    depth: float | None = None
    minutes: float | None = None
    deepens: bool = False
    shown_at: float | None = None
    decision: str | None = None
    decided_at: float | None = None
    back_after: float | None = None

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> Self:
        times = ("shown_at", "decided_at", "back_after")
        further = {name: row[name] and row[name].timestamp() for name in times}
        further |= {name: row[name] for name in ("depth", "minutes", "decision")}
        return cls(**vars(Episode.from_row(row)), **further, deepens=bool(row["deepens"]))

    def last_shown(self, now: float) -> float:
        return self.shown_at or min(self.end, max(now, self.start))

    def length_minutes(self, now: float) -> float:
        return self.minutes or (self.last_shown(now) - self.start) / 60


def is_dismissed(episode: Episode) -> bool:
    return isinstance(episode, Recorded) and episode.decision == NOT_A_FAULT


def is_judged_by_the_day(rule: Rule) -> bool:
    """Such a rule cannot tell at which hour of a day its fault began or ended."""
    return not rule.limits.keys() & {"minutes", "still_minutes"}


def deepest_alike(kind: str, depth: float) -> float:
    """Beyond this depth, a fault of that kind is clearly worse than one of the given depth."""
    if kind in _FRACTIONS:
        return depth + max(_DEEPER * depth, _LEAST_FRACTION)
    return depth + _FURTHER_BY.get(kind, math.inf)


def _assets(subjects: frozenset[str]) -> set[str]:
    return {subject.partition(".")[0] for subject in subjects}


def _at_that_time(decision: Decision, episodes: Sequence[Recorded]) -> list[Recorded]:
    return [
        episode
        for episode in episodes
        if episode.start <= decision.seen_until and episode.end > decision.started_at
        if episode.id not in decision.other_faults
    ]


def seen_by(decision: Decision, episodes: Sequence[Recorded]) -> list[Recorded]:
    """The episodes that the person had before them, however they are cut and named now."""
    kinds = {
        *decision.kinds,
        *(() if decision.kinds.isdisjoint(SENSOR_FAILURES) else SENSOR_FAILURES),
    }
    return [
        episode
        for episode in _at_that_time(decision, episodes)
        if episode.kind in kinds and episode.subjects & decision.subjects
    ]


def successors(
    decision: Decision, episodes: Sequence[Recorded], rules: Mapping[str, Rule]
) -> list[Recorded]:
    """Better explanations of the same asset and time, such as a stuck tracker for low output."""
    return [
        episode
        for episode in _at_that_time(decision, episodes)
        if episode.kind in rules and not decision.kinds.isdisjoint(rules[episode.kind].explains)
        if _assets(episode.subjects) & _assets(decision.subjects)
    ]


def _is_graver(episode: Recorded, decision: Decision) -> bool:
    """A lasting loss turns from info into a warning by adding up, without being any deeper."""
    has_risen = SEVERITIES.index(episode.severity) > SEVERITIES.index(str(decision.severity))
    if has_risen and (episode.severity == CRITICAL or episode.kind not in _FRACTIONS):
        return True
    if episode.deepens and episode.start > decision.seen_until:
        return True
    if episode.depth is None or decision.depth is None:
        return False
    return episode.depth > deepest_alike(episode.kind, decision.depth)


def _lasts_far_longer(episode: Recorded, seen: Sequence[Recorded], now: float) -> bool:
    """Each channel goes by its own past, so one that is gone for good excuses no other."""
    for subject in episode.subjects:
        own = (each.length_minutes(now) for each in seen if subject in each.subjects)
        longest = max(own, default=0)
        limit = max(parameters.LONGER * longest, longest + parameters.TOGETHER_S / 60)
        if episode.length_minutes(now) >= limit:
            return True
    return False


def not_faults(
    decision: Decision, episodes: Sequence[Recorded], rules: Mapping[str, Rule], now: float
) -> list[Recorded]:
    """What "not a fault" applies to: what was seen, and its like later on, but nothing worse."""
    seen = seen_by(decision, episodes)
    later = [
        episode
        for episode in episodes
        if episode.start > decision.seen_until and episode.kind in decision.kinds & rules.keys()
        if is_judged_by_the_day(rules[episode.kind]) or not _lasts_far_longer(episode, seen, now)
    ]
    return [
        episode
        for episode in (*seen, *later)
        if episode.subjects <= decision.subjects and not _is_graver(episode, decision)
    ]
