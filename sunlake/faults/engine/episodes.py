"""Joins fault intervals into episodes, whose ids survive recomputation."""

import hashlib
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import count, product
from typing import Any, Self

from sunlake.faults import parameters
from sunlake.faults.engine.intervals import FaultInterval
from sunlake.faults.engine.phrases import name_subjects, period
from sunlake.faults.engine.rule import CRITICAL, SEVERITIES, Rule
from sunlake.lake.money import Money, money, total
from sunlake.models.almanac import DAY_S
from sunlake.wording import sentence_case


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
    intervals: tuple[FaultInterval, ...] = ()
    problem_id: str = ""
    # Whether it makes its problem clearly worse than the episodes before it did.
    worsens: bool = False
    lost_money: Money | None = None
    # The episode of the same problem on an asset that its own is part of, if there is one.
    loss_included_in: str | None = None

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> Self:
        """From the `faults` table. In rows of an earlier release, each is a problem of its own."""
        return cls(
            **{key: row[key] for key in ("id", "kind", "severity", "asset", "lost_kwh")},
            **{key: row[key] for key in ("evidence", "advice")},
            subjects=frozenset(row["subjects"].split("\n")),
            start=row["started_at"].timestamp(),
            end=row["ended_at"].timestamp() if row["ended_at"] else math.inf,
            problem_id=row["problem_id"] or row["id"],
            worsens=bool(row["worsens"]),
            lost_money=money(row["lost_money"], row["currency"]),
            loss_included_in=row["loss_included_in"],
        )


def total_loss(episodes: Sequence[Episode]) -> tuple[float | None, Money | None]:
    """In kWh and in money. A string's loss is not added to that of its inverter."""
    ids = {episode.id for episode in episodes}
    losing = [e for e in episodes if e.lost_kwh is not None and e.loss_included_in not in ids]
    kwh = sum(episode.lost_kwh or 0 for episode in losing) if losing else None
    return kwh, total(episode.lost_money for episode in losing)


@dataclass
class EpisodeDraft:
    """The faulty intervals of one episode, and whether it is still open."""

    intervals: list[FaultInterval]
    is_open: bool

    @property
    def start(self) -> float:
        return min(interval.start for interval in self.intervals)

    @property
    def last(self) -> float:
        return max(interval.end for interval in self.intervals)

    @property
    def end(self) -> float:
        return math.inf if self.is_open else self.last


def _across_midnight(intervals: Iterable[FaultInterval]) -> Iterator[list[FaultInterval]]:
    run: list[FaultInterval] = []
    for interval in intervals:
        if run and (
            interval.faulty != run[-1].faulty or interval.start != run[-1].end or interval.deepens
        ):
            yield run
            run = []
        run.append(interval)
    if run:
        yield run


def draft_episodes(
    rule: Rule, intervals: Iterable[FaultInterval], lasting_minutes: Callable[[date], float]
) -> list[EpisodeDraft]:
    """Joins the intervals of one asset or channel, which are in order of time."""
    drafts: list[EpisodeDraft] = []
    unproven: list[FaultInterval] = []
    well = 0.0
    for run in _across_midnight(intervals):
        minutes, latest = sum(interval.minutes for interval in run), drafts[-1] if drafts else None
        if not run[0].faulty:
            unproven = []
            if latest and (well := well + minutes) >= parameters.CLEARING_MINUTES:
                latest.is_open = False
            continue
        if not minutes:
            unproven += run
            continue
        well = 0
        if latest and run[0].deepens:
            latest.is_open = False
        if not (latest and latest.is_open) and minutes < lasting_minutes(run[0].day):
            continue
        if not (latest and latest.is_open) and not rule.stands_in:
            unproven = [
                interval for interval in unproven[-1:] if (run[0].day - interval.day).days <= 1
            ]
        run, unproven = unproven + run, []
        if latest and (latest.is_open or (rule.recurs and run[0].start - latest.last <= DAY_S)):
            latest.intervals += run
            latest.is_open = True
        else:
            drafts.append(EpisodeDraft(run, True))
    return drafts


def merge_simultaneous(drafts: Iterable[EpisodeDraft]) -> list[EpisodeDraft]:
    """Joins the drafts of different channels that begin and end at the same time."""
    groups: list[EpisodeDraft] = []
    for new in sorted(drafts, key=lambda draft: (draft.start, draft.intervals[0].subject)):
        same = (
            old
            for old in groups
            if new.start - old.start <= parameters.TOGETHER_S
            and new.start < old.last
            and (new.end == old.end or abs(new.end - old.end) <= parameters.TOGETHER_S)
            and new.intervals[0].subject not in {interval.subject for interval in old.intervals}
        )
        if group := next(same, None):
            group.intervals += new.intervals
        else:
            groups.append(new)
    return groups


def _interval_to_quote(rule: Rule, intervals: Sequence[FaultInterval]) -> FaultInterval:
    """The worst one where harm is at stake, and otherwise a typical one of the longest."""
    by_level = sorted(intervals, key=lambda s: (s.level is not None, s.level, s.minutes))
    if rule.severity == CRITICAL:
        return by_level[-1]
    longest = max(interval.minutes for interval in intervals)
    long = [interval for interval in by_level if interval.minutes >= 0.8 * longest]
    return long[len(long) // 2]


def _findings(intervals: Sequence[FaultInterval]) -> str:
    """Each subject's own, from the latest of its surest days."""
    ranked = sorted((s for s in intervals if s.note), key=lambda s: (s.level, s.start))
    by_subject = {interval.subject: interval.note or "" for interval in ranked}
    return ": " + "; ".join(note for _, note in sorted(by_subject.items()))


def describe_episode(
    rule: Rule, draft: EpisodeDraft, zone: str, lost_money: Money | None = None
) -> Episode:
    intervals = draft.intervals
    subjects = frozenset(interval.subject for interval in intervals)
    assets = {subject.partition(".")[0] for subject in subjects}
    severity = max((s.severity or rule.severity for s in intervals), key=SEVERITIES.index)
    gravest = [s for s in intervals if (s.severity or rule.severity) == severity]
    when = period(draft.start, draft.end, zone)
    note = _findings(intervals) if rule.stands_in else _interval_to_quote(rule, gravest).note
    evidence = f"{sentence_case(rule.what.format(name_subjects(subjects)))} {when}{note or ''}"
    losses = [interval.lost_kwh for interval in intervals if interval.lost_kwh is not None]
    lost = sum(losses) if losses else None
    if lost:
        worth = f" ({lost_money})" if lost_money else ""
        so_far = " so far" if draft.is_open else ""
        evidence += f". About {float(f'{lost:.2g}'):,.10g} kWh{worth} lost{so_far}"
    return Episode(
        rule.kind,
        severity,
        assets.pop() if len(assets) == 1 else None,
        subjects,
        draft.start,
        draft.end,
        lost,
        f"{evidence}.",
        rule.advice,
        intervals=tuple(intervals),
        lost_money=lost_money,
    )


def _stands_in_for(cause: Episode, effect: Episode) -> bool:
    """Whether the effect showed only while the cause was there, and not yet known.

    It may have begun on the day before, on which a device changed its unit. Harm is put down only
    to a thermometer's settings.
    """

    def covered(interval: FaultInterval) -> bool:
        asset, _, quantity = interval.subject.partition(".")
        own = [
            s
            for s in cause.intervals
            if s.subject in (interval.subject, asset)
            or (s.subject.startswith(f"{asset}.") and not quantity)
            if effect.kind not in parameters.HARMS or ".temp_" in s.subject
        ]
        known = min((s.start for s in own if s.minutes), default=-math.inf)
        return bool(own) and min(s.start for s in own) - DAY_S <= interval.start < known

    return (
        effect.end > cause.start and bool(effect.intervals) and all(map(covered, effect.intervals))
    )


def drop_explained(episodes: Sequence[Episode], rules: Mapping[str, Rule]) -> list[Episode]:
    """Leaves out each episode that lies within others which cause it and are no less severe."""
    for cause in [episode for episode in episodes if rules[episode.kind].stands_in]:
        episodes = [e for e in episodes if rules[e.kind].stands_in or not _stands_in_for(cause, e)]
    # By the kind that they explain and the asset: the causes, each with one of its subjects.
    causes: dict[tuple[str, str], list[tuple[Episode, str]]] = defaultdict(list)
    for cause in episodes:
        for kind, subject in product(rules[cause.kind].explains, cause.subjects):
            causes[kind, subject.partition(".")[0]].append((cause, subject))

    dropped: set[int] = set()

    def explained(effect: Episode, interval: FaultInterval) -> bool:
        asset = interval.subject.partition(".")[0]
        return any(
            id(cause) not in dropped
            and cause.start < interval.end
            and interval.start < cause.end
            # The fault of one channel explains nothing about another channel.
            and (subject == interval.subject or asset in (subject, interval.subject))
            and SEVERITIES.index(cause.severity) >= SEVERITIES.index(effect.severity)
            for cause, subject in causes[effect.kind, asset]
        )

    # Of two that explain each other, the earlier stays.
    for episode in sorted(
        episodes, key=lambda episode: (episode.start, episode.kind), reverse=True
    ):
        if episode.intervals and all(explained(episode, s) for s in episode.intervals):
            dropped.add(id(episode))
    return [episode for episode in episodes if id(episode) not in dropped]


def assign_ids(site: str, episodes: Iterable[Episode], earlier: Sequence[Episode]) -> list[Episode]:
    """Each takes the id of the oldest earlier episode that it overlaps, or a new one."""
    taken = {episode.id for episode in earlier}
    free: dict[tuple[str, str], deque[Episode]] = defaultdict(deque)
    for old in sorted(earlier, key=lambda episode: episode.start):
        for subject in old.subjects:
            free[old.kind, subject].append(old)
    result, reused = [], set()
    for new in sorted(episodes, key=lambda episode: (episode.start, sorted(episode.subjects))):
        queues = [free[new.kind, subject] for subject in sorted(new.subjects)]
        for queue in queues:
            while queue and (queue[0].end <= new.start or queue[0].id in reused):
                queue.popleft()
        if same := [queue[0] for queue in queues if queue and queue[0].start < new.end]:
            result.append(replace(new, id=min(same, key=lambda old: old.start).id))
            reused.add(result[-1].id)
            continue
        seeds = (f"{site}|{new.kind}|{min(new.subjects)}|{new.start:.0f}|{n}" for n in count())
        ids = (hashlib.sha256(seed.encode()).hexdigest()[:12] for seed in seeds)
        result.append(
            replace(new, id=next(candidate for candidate in ids if candidate not in taken))
        )
        taken.add(result[-1].id)
    return result
