"""Sums up the episodes of one problem as one alarm."""

import math
from collections.abc import Sequence

from sunlake.alerts.state import Alarm
from sunlake.faults.engine.episodes import Episode, total_loss
from sunlake.faults.engine.likeness import Recorded
from sunlake.faults.engine.rule import CRITICAL, INFO, SEVERITIES
from sunlake.kinds.registry import RULES
from sunlake.models.almanac import DAY_S


def recurs(kind: str) -> bool:
    """Whether such a fault comes and goes with the sun or the night until it is mended."""
    return kind in RULES and RULES[kind].recurs


def _last_return(episodes: Sequence[Episode]) -> float:
    """When the latest episode began that followed more than a quiet day; 0 if none did."""
    returned_at, quiet_since = 0.0, math.inf
    for count, episode in enumerate(episodes):
        if episode.start - quiet_since > DAY_S:
            returned_at = episode.start
        quiet_since = max(quiet_since, episode.end) if count else episode.end
    return returned_at


def last_critical_return(problem: Sequence[Episode]) -> float:
    """As `_last_return`, of the critical episodes whose kind does not recur. They are in order."""
    return _last_return([e for e in problem if e.severity == CRITICAL and not recurs(e.kind)])


def _failed_repair(episodes: Sequence[Episode]) -> float:
    """The time of a repair that they have outlasted or followed; 0 if there is none."""
    repairs = ((e.back_after or 0, e.end) for e in episodes if isinstance(e, Recorded))
    return max((mended_at for mended_at, end in repairs if end > mended_at), default=0)


def summarise(site: str, zone: str, problem: Sequence[Episode], now: float) -> Alarm:
    """Episodes that are only info count for nothing, unless the problem has no others."""
    grave = [episode for episode in problem if episode.severity != INFO]
    episodes = sorted(grave or problem, key=lambda episode: episode.start)
    start, end = episodes[0].start, max(episode.end for episode in episodes)
    recent = [episode for episode in episodes if episode.end >= min(end, now) - DAY_S]
    # An inverter's episode speaks for those of its strings.
    quoted = max(
        recent, key=lambda e: (SEVERITIES.index(e.severity), not e.loss_included_in, e.end, e.start)
    )
    assets = sorted({name.partition(".")[0] for episode in recent for name in episode.subjects})
    lost_kwh, lost_money = total_loss(episodes)
    return Alarm(
        quoted.problem_id,
        site,
        assets[0] if len(assets) == 1 else None,
        quoted.kind,
        quoted.severity,
        start,
        None if math.isinf(end) else end,
        lost_kwh,
        quoted.evidence,
        quoted.advice,
        zone,
        assets=tuple(assets),
        episodes=len(episodes),
        quoted_id=quoted.id,
        latest_start=episodes[-1].start,
        # One episode of a recurring fault holds all its returns on successive days.
        has_returned=bool(_last_return(episodes)) or (recurs(quoted.kind) and end - start > DAY_S),
        worsened_at=max((episode.start for episode in recent if episode.worsens), default=0),
        stopped_again_at=max(last_critical_return(episodes), _failed_repair(episodes)),
        lost_money=lost_money.amount if lost_money else None,
        currency=lost_money.currency if lost_money else None,
    )
