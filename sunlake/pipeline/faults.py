"""Assembles and prices a site's `faults` and `losses` tables from its stored fault intervals."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from sunlake.alerts import standing
from sunlake.config.site import Site
from sunlake.faults import parameters
from sunlake.faults.catalogue import NO_DATA
from sunlake.faults.engine import episodes, likeness
from sunlake.faults.engine.episodes import Episode, EpisodeDraft
from sunlake.faults.engine.intervals import FaultInterval
from sunlake.faults.engine.problems import assign_problems
from sunlake.kinds.registry import RULES, rule_for
from sunlake.lake import decisions, rows
from sunlake.lake.balance_tables import BALANCE_PARTS, LOSS_PRICES
from sunlake.lake.tables import FAULT_INTERVALS, FAULTS, LOSSES
from sunlake.lake.transaction import Transaction
from sunlake.pipeline import balance, silences
from sunlake.pipeline.detect import MAINTENANCE
from sunlake.pipeline.prices import LossPrices

Stored = dict[str, dict[str, list[FaultInterval]]]


def update(transaction: Transaction, site: Site, now: float) -> None:
    """Call it once the daily figures are written, since the prices rest on those."""
    prices = _update_prices(transaction, site)
    stored: Stored = defaultdict(dict)
    for interval in _deciding(transaction.read(FAULT_INTERVALS)):
        if interval.subject.partition(".")[0] in site.assets:
            stored[interval.kind].setdefault(interval.subject, []).append(interval)
    heard = stored.pop(NO_DATA.kind, {})
    current = [*silences.episodes(transaction, site, heard, now), *_by_rules(stored, site, prices)]
    earlier = [Episode.from_row(row) for row in transaction.read(FAULTS).to_pylist()]
    current = episodes.assign_ids(
        transaction.site, episodes.drop_explained(current, RULES), earlier
    )
    current = _with_included_losses(list(assign_problems(current, earlier, RULES, now)), site)
    _save(transaction, site, current, heard, now)
    with_loss = [(episode.id, interval) for episode in current for interval in episode.intervals]
    maintenance = [
        (None, interval) for intervals in stored[MAINTENANCE].values() for interval in intervals
    ]
    transaction.replace_all(LOSSES, _losses([*with_loss, *maintenance]))


def _save(
    transaction: Transaction,
    site: Site,
    current: Sequence[Episode],
    heard: Mapping[str, Sequence[FaultInterval]],
    now: float,
) -> None:
    if not (decided := decisions.load(transaction)):
        transaction.replace_all(FAULTS, [_row(transaction.site, e, _shown_at(e)) for e in current])
        return
    # A silence has no intervals to tell that. It moves with the clock, so it is stored only for a
    # site at which a repair has to be judged by it.
    was_mended = any(NO_DATA.kind in each.kinds and each.mended_at for each in decided)

    def shown_at(episode: Episode) -> float | None:
        is_silent = was_mended and episode.kind == NO_DATA.kind and math.isinf(episode.end)
        return silences.silent_until(site, episode, heard, now) if is_silent else _shown_at(episode)

    found = rows.from_tuples(FAULTS, [_row(transaction.site, e, shown_at(e)) for e in current])
    standing.save(transaction, found.to_pylist(), decided, now)


def _shown_at(episode: Episode) -> float | None:
    """A day that is judged as a whole may be faulty only because of its first hours."""
    if not (intervals := episode.intervals):
        return None
    if not likeness.is_judged_by_the_day(RULES[episode.kind]):
        return max(interval.end for interval in intervals)
    last_day = max(interval.day for interval in intervals)
    return min(interval.start for interval in intervals if interval.day == last_day)


def _minutes(episode: Episode) -> float | None:
    """For how long it showed on any one subject. If its kind recurs, on any one day."""
    recurs = RULES[episode.kind].recurs
    sums: dict[tuple[str, date | None], float] = defaultdict(float)
    for interval in episode.intervals:
        sums[interval.subject, interval.day if recurs else None] += interval.minutes
    return max(sums.values(), default=None)


def _update_prices(transaction: Transaction, site: Site) -> LossPrices:
    parts = balance.parts(transaction, site)
    transaction.replace_all(BALANCE_PARTS, parts)
    measured = balance.self_consumption(transaction, site, parts) if site.tariff else {}
    prices = LossPrices(site, measured)
    transaction.replace_all(LOSS_PRICES, prices.rows(transaction.site))
    return prices


def _deciding(intervals: pa.Table) -> Iterator[FaultInterval]:
    """The intervals that can open or close an episode, in order for each subject.

    Most intervals only say again that all was well, and are left out for speed.
    """
    if not len(intervals):
        return
    _, order, last = rows.sort(intervals.select(["kind", "subject"]), ["kind", "subject"])
    start, end, minutes, faulty = (
        intervals[name].to_numpy()[order] for name in ("start", "end", "minutes", "faulty")
    )
    first, before = np.roll(last, 1), np.cumsum(minutes) - minutes
    # After a fault, healthy intervals count until they have closed it.
    latest = np.maximum.accumulate(np.where(faulty | first, np.arange(len(order)), 0))
    well = before - (before + minutes)[latest]
    closing = faulty[latest] & (well < parameters.CLEARING_MINUTES)
    heard, gap = (
        rows.matching(intervals, "kind", NO_DATA.kind)[order],
        np.roll(start, -1) > end,
    )
    wanted = np.where(heard, first | last | gap | np.roll(gap, 1), closing)
    # For no_data, intervals that follow each other without a gap are joined into one.
    kept = np.flatnonzero(wanted)
    reach = np.where(heard[kept] & ~(gap | last)[kept], start[np.roll(kept, -1)], end[kept])
    columns = intervals.take(order[kept]).to_pydict() | {"end": reach.tolist()}
    yield from map(FaultInterval, *columns.values())


def _by_rules(stored: Stored, site: Site, prices: LossPrices) -> Iterator[Episode]:
    for rule in RULES.values():
        drafts: list[EpisodeDraft] = []
        for subject, intervals in stored[rule.kind].items():
            drafts += episodes.draft_episodes(
                rule, intervals, partial(silences.lasting_minutes, site, rule, subject)
            )
        for draft in episodes.merge_simultaneous(drafts) if rule.shared else drafts:
            asset = site.assets[draft.intervals[0].subject.partition(".")[0]]
            lost_money = prices.of_losses(draft.intervals)
            yield episodes.describe_episode(
                rule_for(rule.kind, asset), draft, site.timezone, lost_money
            )


def _with_included_losses(current: list[Episode], site: Site) -> list[Episode]:
    """When an inverter stops, its strings stop too, and the energy is lost only once."""
    losing: dict[tuple[str, str | None], list[Episode]] = defaultdict(list)
    for episode in (episode for episode in current if episode.lost_kwh):
        losing[episode.problem_id, episode.asset].append(episode)

    def including(part: Episode) -> str | None:
        if not (part.asset and part.lost_kwh):
            return None
        for name in site.wholes(part.asset, part.intervals[0].day):
            for whole in losing.get((part.problem_id, name), ()):
                if _hours_shared(part, whole) > _hours_shared(part, part) / 2:
                    return whole.id
        return None

    return [replace(e, loss_included_in=name) if (name := including(e)) else e for e in current]


def _hours_shared(one: Episode, other: Episode) -> float:
    ends = (max(interval.end for interval in episode.intervals) for episode in (one, other))
    return (min(ends) - max(one.start, other.start)) / 3600


def _losses(intervals: Iterable[tuple[str | None, FaultInterval]]) -> list[tuple[Any, ...]]:
    sums: dict[tuple[Any, ...], float] = defaultdict(float)
    for fault_id, interval in intervals:
        if interval.lost_kwh is not None:
            key = (interval.site, interval.subject, interval.kind, fault_id, interval.day)
            sums[key] += interval.lost_kwh - (interval.foreseen_kwh or 0)
    return [(*key, kwh) for key, kwh in sums.items() if kwh]


def _row(site: str, episode: Episode, shown_at: float | None) -> tuple[Any, ...]:
    """The columns after these are left for people's decisions."""
    levels = (interval.level for interval in episode.intervals if interval.level is not None)
    ended_us = None if math.isinf(episode.end) else round(episode.end * 1e6)
    found = (
        *(episode.id, site, episode.asset, episode.kind, episode.severity),
        *(round(episode.start * 1e6), ended_us, episode.lost_kwh),
        *(episode.evidence, episode.advice, "\n".join(sorted(episode.subjects))),
        *(episode.problem_id, RULES[episode.kind].title, episode.worsens),
        *(episode.lost_money or (None, None)),
        episode.loss_included_in,
        *(max(levels, default=None), _minutes(episode)),
        any(interval.deepens for interval in episode.intervals),
        shown_at and round(shown_at * 1e6),
    )
    return found + (None,) * (len(FAULTS.columns) - len(found))
