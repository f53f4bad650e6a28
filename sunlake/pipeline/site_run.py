"""Brings sites up to date. For each, everything is published together, or nothing is."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from sunlake.config.site import Site
from sunlake.errors import SunlakeError
from sunlake.faults.engine.baseline_store import WINDOW_DAYS
from sunlake.kinds.bounds import BOUNDS
from sunlake.lake import rows, verification
from sunlake.lake.damage import Damaged, copy_aside
from sunlake.lake.schema import Table
from sunlake.lake.store import Store
from sunlake.lake.tables import BASELINES
from sunlake.lake.transaction import Conflict, Transaction, transact
from sunlake.pipeline import faults, forecast, preparing, records, sources
from sunlake.pipeline.compute import compute
from sunlake.pipeline.decisions import with_decisions
from sunlake.pipeline.plan import Plan, days_from, plan
from sunlake.pipeline.readings import Stored
from sunlake.pipeline.validating import Pending
from sunlake.quality import gate
from sunlake.timeline import Timeline, date_of, day_number
from sunlake.views.catalogue import TABLES

log = logging.getLogger(__name__)

_BY_DAY = [table for table in TABLES if table.dated_by == "day"]
# The daily figures are written only once they are validated.
_STAGED = [table for table in _BY_DAY if table not in BOUNDS]
_DERIVED = [table for table in TABLES if table.derived]
# Validating takes half a second however many sites share it, so they wait this long for others.
_WAITING_S, _MOST_WAITING = 30.0, 100

Days = tuple[date, date]
# Takes the fraction of one site that has just been done.
Advance = Callable[[float], None]


def unwatched(fraction: float) -> None:
    pass


@dataclass(frozen=True)
class Outcome:
    site: str
    days: int = 0
    # Why nothing was published.
    held_back: str | None = None
    warnings: tuple[str, ...] = ()
    # Of the computed days, how many failed an expectation.
    failed_days: int = 0


class _Refused(SunlakeError):
    def __init__(self, failures: list[dict[str, Any]]) -> None:
        super().__init__(
            "{suite} from {first_day} to {last_day} fails {expectation} on {column_name}:"
            " {detail}.".format_map(failures[0])
        )
        self.failures = failures


class _Draft:
    """A site's new files, which are written but not published."""

    def __init__(
        self,
        transaction: Transaction,
        site: Site,
        now: float,
        only: Days | None,
        advance: Advance,
        mend: bool,
    ) -> None:
        """With `mend`, it first looks for damaged files among the figures, and replaces those."""
        site = with_decisions(transaction, site)
        self.transaction, self._site, self._now = transaction, site, now
        self.pending = Pending(site)
        self._damage: list[Damaged] = []
        self._warnings = list(
            preparing.unmatched_channels(transaction.site, site, transaction.channels())
        )
        work = plan(transaction, site, now, only, self._discard_damaged() if mend else set())
        _drop_days_without_readings(transaction, work)
        stored, done = Stored(transaction, site), 0.0
        for first, last in work.batches():
            learns = work.has_days_after(last)
            before = _baselines(transaction, first, last) if learns else set()
            self._stage(site, stored, Timeline(first, last, site.timezone, work.now))
            # More days may fall due on the way.
            so_far, done = done, max(done, sum(day <= last for day in work.days) / len(work.days))
            advance(done - so_far)
            if learns and (changed := before ^ _baselines(transaction, first, last)):
                work.learned_anew(max(changed)[0], last)
        self._days, self._dropped = len(work.days), work.dropped
        sources.update(transaction, site, now)
        transaction.record(work.computed)
        transaction.forget()
        advance(1 - done)

    def _discard_damaged(self) -> set[date]:
        """Returns the days that they held."""
        transaction, lost = self.transaction, set[date]()
        for table, part, damage in list(verification.damaged_parts(transaction, _DERIVED)):
            self._damage.append(damage)
            transaction.set_parts(table, set(transaction.parts(table)) - {part})
            lost.update(
                days_from(date_of(part.first), date_of(part.last)) if table.dated_by else ()
            )
        return lost

    def _stage(self, site: Site, stored: Stored, timeline: Timeline) -> None:
        batches, records_by_table = compute(self.transaction, site, stored, timeline)
        first, last = timeline.days[0], timeline.days[-1]
        tables: dict[Table, list[Any]] = {table: [] for table in _STAGED} | records_by_table
        for table, samples in self.pending.take((first, last), batches):
            tables[table].append(samples)
        days = range(day_number(first), day_number(last) + 1)
        for table, pieces in tables.items():
            if pieces or self.transaction.parts(table):
                self.transaction.replace_days(table, days, rows.concat(table, pieces))

    def publish(self, by_batch: Sequence[Sequence[gate.Result]]) -> Outcome:
        results = self.pending.records(by_batch)
        if failures := [
            result for result in results if result["blocking"] and not result["success"]
        ]:
            raise _Refused(failures)
        self.pending.write_days(self.transaction, by_batch)
        # Losses are priced, and assets enter the site's balance, by the daily figures.
        faults.update(self.transaction, self._site, self._now)
        records.save_settings(self.transaction, self._site)
        self.transaction.forget()
        if results or self._dropped or records.is_held_back(self.transaction):
            spans = sorted([*self.pending.spans, *((day, day) for day in self._dropped)])
            records.save_validations(self.transaction, results, spans, self._now)
        for damage in self._damage:
            copy = copy_aside(self.transaction.store, damage.key)
            kept = f" A copy is kept as {copy}." if copy else ""
            self._warnings.append(f"{damage.finding} Its figures were computed again.{kept}")
        self.transaction.commit()
        self._update_forecast()
        failed = {result.day for of_batch in by_batch for result in of_batch if result.day}
        return Outcome(self.transaction.site, self._days, None, tuple(self._warnings), len(failed))

    def _update_forecast(self) -> None:
        """It follows the commit, so that no trouble with it can hold back figures or alerts."""
        store, name = self.transaction.store, self.transaction.site
        try:
            if forecast.concerns(self.transaction, self._site):
                forecast.update(store, name, self._site, self._now)
        except Exception as error:
            if not isinstance(error, SunlakeError | OSError):
                log.error("The forecast failed. This is a bug in sunlake.", exc_info=error)
            self._warnings.append(f"The forecast of {name} could not be made: {error}")


def _begin(store: Store, name: str, site: Site) -> Transaction:
    """A snapshot of the site in the current format, with all its rows under their present names."""
    preparing.take_over_former_sites(store, name, site)
    while True:
        with Transaction(store, name) as transaction, suppress(Conflict):
            preparing.bring_up_to_date(transaction, site)
            if not transaction.has_changes:
                return transaction
            transaction.commit()


def run_sites(
    store: Store, sites: Mapping[str, Site], now: float, only: Days | None, advance: Advance
) -> Iterator[Outcome]:
    """Never raises: one site's trouble must not stop the others."""
    waiting, to_mend = list(sites)[::-1], set[str]()

    def settle(name: str, error: Exception) -> Iterator[Outcome]:
        """A site starts again if another writer came first, and once to replace damaged figures."""
        if isinstance(error, Damaged) and name not in to_mend and _is_derived(error.key):
            to_mend.add(name)
        elif not isinstance(error, Conflict):
            yield _failed(store, name, error, now)
            return
        waiting.append(name)

    while waiting:
        with ExitStack() as stack:
            drafts: list[_Draft] = []
            deadline = time.monotonic() + _WAITING_S
            while waiting and len(drafts) < _MOST_WAITING and time.monotonic() < deadline:
                name = waiting.pop()
                try:
                    transaction = stack.enter_context(_begin(store, name, sites[name]))
                    drafts.append(
                        _Draft(transaction, sites[name], now, only, advance, name in to_mend)
                    )
                except Exception as error:
                    yield from settle(name, error)
            for name, result in _publish(drafts):
                yield from [result] if isinstance(result, Outcome) else settle(name, result)


def _is_derived(key: str) -> bool:
    return any(key.split("/")[-2:-1] == [table.name] for table in _DERIVED)


def _publish(drafts: Sequence[_Draft]) -> Iterator[tuple[str, Outcome | Exception]]:
    extracts = [draft.pending.extracts for draft in drafts]
    try:
        results = iter(gate.validate([extract for of_site in extracts for extract in of_site]))
    except Exception as error:
        for draft in drafts:
            yield from _publish([draft]) if len(drafts) > 1 else [(draft.transaction.site, error)]
        return
    for draft, of_site in zip(drafts, extracts, strict=True):
        try:
            yield draft.transaction.site, draft.publish([next(results) for _ in of_site])
        except Exception as error:
            yield draft.transaction.site, error


def _failed(store: Store, name: str, error: Exception, now: float) -> Outcome:
    if not isinstance(error, SunlakeError | OSError):
        log.error("%s could not be computed. This is a bug in sunlake.", name, exc_info=error)
    failures = error.failures if isinstance(error, _Refused) else None
    return hold_back(store, name, str(error) or type(error).__name__, now, failures)


def hold_back(
    store: Store, name: str, reason: str, now: float, failures: list[dict[str, Any]] | None = None
) -> Outcome:
    """Say why in `validations`. The site's changes stay due, so the next run tries again."""
    failed = failures or [{"suite": "run", "blocking": True, "success": False, "detail": reason}]
    try:
        transact(store, name, lambda change: records.save_validations(change, failed, [], now))
    except (SunlakeError, OSError):
        log.debug("The reason could not be stored either.", exc_info=True)
    return Outcome(name, held_back=reason)


def _drop_days_without_readings(transaction: Transaction, work: Plan) -> None:
    """Days lose their readings when an import is undone or the zone is changed."""
    numbers = np.array(sorted(map(day_number, work.dropped)), np.int64)
    for run in np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1) if len(numbers) else ():
        for table in _BY_DAY:
            transaction.replace_days(table, range(run[0], run[-1] + 1), rows.concat(table, []))


def _baselines(transaction: Transaction, first: date, last: date) -> set[tuple[Any, ...]]:
    """What was learned on those of the days that later ones look back on."""
    first = max(first, last - timedelta(WINDOW_DAYS))
    stored = transaction.read_days(BASELINES, range(day_number(first), day_number(last) + 1))
    columns = ("day", "subject", "trait", "slot", "value")
    return set(zip(*(stored[name].to_pylist() for name in columns), strict=True))
