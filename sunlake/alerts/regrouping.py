"""Keeps what was told, acknowledged and silenced with its problem when a run regroups episodes.

Problems merge, a better explanation replaces a fault, and earlier releases kept their state by
episode. None of that is news.
"""

from collections.abc import Iterable, Mapping, Sequence

from msgspec import structs

from sunlake.alerts.state import Alarm, State, Told
from sunlake.faults.engine.episodes import Episode
from sunlake.faults.engine.likeness import Recorded, is_dismissed
from sunlake.faults.engine.problems import SENSOR_FAILURES
from sunlake.faults.engine.rule import SEVERITIES
from sunlake.kinds.registry import RULES


def _replaces(episode: Episode, last: Told) -> bool:
    gone = last.alarm
    explained = RULES[episode.kind].explains if episode.kind in RULES else ()
    alike = SENSOR_FAILURES if episode.kind in SENSOR_FAILURES else (episode.kind,)
    assets = {subject.partition(".")[0] for subject in episode.subjects}
    return (
        gone.kind in (*alike, *explained)
        and not assets.isdisjoint(gone.assets or assets)
        and episode.start <= (gone.end or last.at)
        and episode.end >= max(gone.start, gone.latest_start)
    )


def _merged(one: Told, other: Told) -> Told:
    """A route that has heard of either has heard of both, and both must end before it is over."""
    if one.heard != other.heard:
        return one if one.heard else other
    first, last = sorted((one, other), key=lambda told: told.at)
    end = first.alarm.end and last.alarm.end and max(first.alarm.end, last.alarm.end)
    alarm = structs.replace(last.alarm.including(first.alarm), end=end)
    return structs.replace(last, alarm=alarm, returned=one.returned or other.returned)


def move(state: State, problem_ids: Mapping[str, str]) -> None:
    """Files all that is kept under one of these ids under the id of its problem."""
    for told in state.told.values():
        for former in [name for name in told if problem_ids.get(name, name) != name]:
            name, last = problem_ids[former], told.pop(former)
            last = structs.replace(last, alarm=structs.replace(last.alarm, id=name))
            told[name] = _merged(told[name], last) if name in told else last
    state.acknowledged = {problem_ids.get(n, n): at for n, at in state.acknowledged.items()}
    state.acknowledged_as = {problem_ids.get(n, n): s for n, s in state.acknowledged_as.items()}
    state.silences = [
        structs.replace(silence, fault=problem_ids.get(silence.fault or "", silence.fault))
        for silence in state.silences
    ]


def problem_ids(episodes: Mapping[str, Iterable[Episode]]) -> dict[str, str]:
    """By the id of each episode of these sites."""
    return {e.id: e.problem_id for of_site in episodes.values() for e in of_site}


def _upgraded(last: Told, alarm: Alarm | None, now: float) -> Told:
    """An earlier release told of each episode, so nothing that has begun by now is news."""
    assets = alarm.assets if alarm else tuple(filter(None, [last.alarm.asset]))
    told = structs.replace(
        last.alarm, assets=assets, episodes=1, worsened_at=now, stopped_again_at=last.at
    )
    return structs.replace(last, alarm=told)


def _outgrown(alarm: Alarm, acknowledged_at: float, severity: str) -> bool:
    has_risen = SEVERITIES.index(alarm.severity) > SEVERITIES.index(severity)
    return has_risen or max(alarm.worsened_at, alarm.stopped_again_at) > acknowledged_at


def _take_up_decisions(
    state: State, decided: Sequence[Recorded], alarms: Mapping[str, Alarm]
) -> None:
    """The `faults` table says what stands. Somebody who has mended a problem needs no reminder."""
    dismissed = {episode.id for episode in decided if is_dismissed(episode)}
    for episode in (episode for episode in decided if episode.id not in dismissed):
        if episode.decision and episode.decided_at:
            state.acknowledged[episode.problem_id] = episode.decided_at
        else:
            state.acknowledged.pop(episode.problem_id, None)
    # Nothing more is said about what is not a fault, and something worse is a new fault.
    names = {episode.problem_id for episode in decided if episode.id in dismissed}
    for told in state.told.values():
        for name in names & told.keys():
            if name not in alarms or told[name].alarm.quoted_id in dismissed:
                del told[name]


def follow(
    state: State, episodes: Mapping[str, Sequence[Episode]], alarms: Mapping[str, Alarm], now: float
) -> None:
    """Brings the state up to date with the present problems. The episodes are given by site."""
    names = problem_ids(episodes)
    for told in state.told.values():
        for name, last in told.items():
            if not last.alarm.episodes:
                told[name] = last = _upgraded(last, alarms.get(names.get(name, name)), now)
            if name not in alarms and name not in names:
                of_site = episodes.get(last.alarm.site or "", ())
                if successor := next((e for e in of_site if _replaces(e, last)), None):
                    names[name] = successor.problem_id
    move(state, names)
    # Whoever acknowledged a problem has not seen it get worse since.
    for name in state.acknowledged.keys() & alarms.keys():
        severity = state.acknowledged_as.setdefault(name, alarms[name].severity)
        if _outgrown(alarms[name], state.acknowledged[name], severity):
            del state.acknowledged[name]
    decided = [e for of_site in episodes.values() for e in of_site if isinstance(e, Recorded)]
    _take_up_decisions(state, decided, alarms)
