"""One episode for one cause, with an id that survives recomputation."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from sunlake.faults.spells import Spell
from sunlake.timeline import local

# A fault ends only once all has been well for this long.
CLEARING_MINUTES = 10


@dataclass(frozen=True)
class Episode:
    kind: str
    severity: str
    asset: str | None
    subjects: frozenset[str]
    start: float
    # Infinite while it is open.
    end: float
    lost_kwh: float | None
    evidence: str
    advice: str
    id: str = ""


def _across_midnight(spells: Iterable[Spell]) -> Iterator[list[Spell]]:
    run: list[Spell] = []
    for spell in spells:
        if run and (spell.faulty != run[-1].faulty or spell.start != run[-1].end):
            yield run
            run = []
        run.append(spell)
    if run:
        yield run


def runs(spells: Iterable[Spell], lasting_minutes: float) -> Iterator[tuple[list[Spell], bool]]:
    """The faulty spells of each episode of one subject, and whether it is still open."""
    episode: list[Spell] = []
    well = 0.0
    for run in _across_midnight(spells):
        minutes = sum(spell.minutes for spell in run)
        if run[0].faulty:
            well = 0
            if episode or minutes >= lasting_minutes:
                episode += run
        elif episode and (well := well + minutes) >= CLEARING_MINUTES:
            yield episode, False
            episode = []
    if episode:
        yield episode, True


def identified(site: str, episodes: Iterable[Episode], earlier: Sequence[Episode]) -> list[Episode]:
    """Each takes the id of the oldest earlier episode that it overlaps, or a new one."""
    taken = {episode.id for episode in earlier}
    free: dict[str, list[Episode]] = {}
    for old in sorted(earlier, key=lambda episode: episode.start):
        free.setdefault(old.kind, []).append(old)
    result = []
    for new in sorted(episodes, key=lambda episode: (episode.start, sorted(episode.subjects))):
        same = (
            old
            for old in free.get(new.kind, [])
            if old.start < new.end and new.start < old.end and old.subjects & new.subjects
        )
        if old_self := next(same, None):
            free[new.kind].remove(old_self)
            result.append(replace(new, id=old_self.id))
            continue
        seeds = (f"{site}|{new.kind}|{min(new.subjects)}|{new.start:.0f}|{n}" for n in count())
        ids = (hashlib.sha256(seed.encode()).hexdigest()[:12] for seed in seeds)
        result.append(replace(new, id=next(each for each in ids if each not in taken)))
        taken.add(result[-1].id)
    return result


def period(start: float, end: float, zone: str) -> str:
    """Such as "on 2026-05-01 10:40-13:15", in local time."""
    first = local(start, zone)
    if math.isinf(end):
        return f"since {first:%Y-%m-%d %H:%M}"
    last = local(end, zone)
    if last.date() == first.date():
        return f"on {first:%Y-%m-%d %H:%M}-{last:%H:%M}"
    return f"from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
