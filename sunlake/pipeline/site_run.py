"""Brings sites up to date. For each, everything is published together, or nothing is."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from sunlake.config.site import Site
from sunlake.errors import SunlakeError
from sunlake.faults.engine.baseline_store import WINDOW_DAYS
from sunlake.lake import rows
from sunlake.lake.schema import Table
from sunlake.lake.store import Store
from sunlake.lake.tables import BASELINES
from sunlake.lake.transaction import Conflict, Transaction, transact
from sunlake.pipeline import faults, records
from sunlake.pipeline.compute import compute
from sunlake.pipeline.plan import Plan, plan
from sunlake.pipeline.readings import Stored
from sunlake.quality import gate
from sunlake.timeline import Timeline, day_number
from sunlake.views.catalogue import TABLES

log = logging.getLogger(__name__)

_BY_DAY = [table for table in TABLES if table.dated_by == "day"]
# Validating takes half a second however many sites share it, so they wait this long for others.
_WAITING_S, _MOST_WAITING = 30.0, 100

Days = tuple[date, date]
# Takes the share of one site that has just been done.
Advance = Callable[[float], None]


def unwatched(share: float) -> None:
    pass


@dataclass(frozen=True)
class Outcome:
    site: str
    days: int = 0
    # Why nothing was published.
    held_back: str | None = None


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
        self, transaction: Transaction, site: Site, now: float, only: Days | None, advance: Advance
    ) -> None:
        self.transaction, self._now = transaction, now
        self.extracts: list[gate.Extract] = []
        self._about: list[dict[str, Any]] = []
        self._batches: list[Days] = []
        work = plan(transaction, site, now, only)
        _drop_days_without_readings(transaction, work)
        stored, done = Stored(transaction, site), 0.0
        for first, last in work.batches():
            learns = work.has_days_after(last)
            before = _baselines(transaction, first, last) if learns else set()
            self._stage(site, stored, Timeline(first, last, site.timezone, work.now))
            self._batches.append((first, last))
            # More days may fall due on the way.
            so_far, done = done, max(done, sum(day <= last for day in work.days) / len(work.days))
            advance(done - so_far)
            if learns and (changed := before ^ _baselines(transaction, first, last)):
                work.learned_anew(max(changed)[0], last)
        self._days = len(work.days)
        faults.update(transaction, site, now)
        records.save_settings(transaction, site)
        transaction.record(work.computed)
        transaction.forget()
        advance(1 - done)

    def _stage(self, site: Site, stored: Stored, timeline: Timeline) -> None:
        batches, records_by_table = compute(self.transaction, site, stored, timeline)
        first, last = timeline.days[0], timeline.days[-1]
        tables: dict[Table, list[Any]] = {table: [] for table in _BY_DAY} | records_by_table
        for batch in (batch for batch in batches if len(batch.rows)):
            marked, extract = gate.extract(batch.table, batch.rows)
            tables[batch.table].append(marked)
            self.extracts.append(extract)
            about = {"asset": batch.asset, "suite": batch.table.name}
            self._about.append(about | {"first_day": first, "last_day": last})
        days = range(day_number(first), day_number(last) + 1)
        for table, pieces in tables.items():
            if pieces or self.transaction.parts(table):
                self.transaction.replace_days(table, days, rows.concat(table, pieces))

    def publish(self, verdicts: Sequence[Sequence[gate.Result]]) -> Outcome:
        pairs = zip(self._about, verdicts, strict=True)
        results = [vars(each) | about for about, found in pairs for each in found]
        if failures := [each for each in results if each["blocking"] and not each["success"]]:
            raise _Refused(failures)
        if results:
            records.save_validations(self.transaction, results, self._batches, self._now)
        self.transaction.commit()
        return Outcome(self.transaction.site, self._days)


def run_sites(
    store: Store, sites: Mapping[str, Site], now: float, only: Days | None, advance: Advance
) -> Iterator[Outcome]:
    """Never raises: one site's trouble must not stop the others."""
    waiting = list(sites)[::-1]
    while waiting:
        with ExitStack() as stack:
            drafts: list[_Draft] = []
            deadline = time.monotonic() + _WAITING_S
            while waiting and len(drafts) < _MOST_WAITING and time.monotonic() < deadline:
                name = waiting.pop()
                try:
                    transaction = stack.enter_context(Transaction(store, name))
                    draft = _Draft(transaction, sites[name], now, only, advance)
                except Exception as error:
                    yield _failed(store, name, error, now)
                else:
                    drafts.append(draft)
            for name, outcome in _publish(store, drafts, now):
                # Another writer came first, so it starts again from that one's result.
                waiting += [] if outcome else [name]
                yield from filter(None, [outcome])


def _publish(
    store: Store, drafts: Sequence[_Draft], now: float
) -> Iterator[tuple[str, Outcome | None]]:
    try:
        verdicts = iter(gate.validate([each for draft in drafts for each in draft.extracts]))
    except Exception as error:
        for draft in drafts:
            if len(drafts) > 1:
                yield from _publish(store, [draft], now)
            else:
                yield draft.transaction.site, _failed(store, draft.transaction.site, error, now)
        return
    for draft in drafts:
        name, outcome = draft.transaction.site, None
        try:
            outcome = draft.publish([next(verdicts) for _ in draft.extracts])
        except Conflict:
            pass
        except Exception as error:
            outcome = _failed(store, name, error, now)
        yield name, outcome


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
    """The span shrinks when an import is undone or the zone is changed."""
    before, after = transaction.base.computed.span, work.computed.span
    if before is None:
        return
    start, stop = day_number(before[0]), day_number(before[1]) + 1
    first, last = map(day_number, after) if after else (stop, stop)
    for days in (range(start, min(first, stop)), range(max(last + 1, start), stop)):
        for table in _BY_DAY if days else ():
            transaction.replace_days(table, days, rows.concat(table, []))


def _baselines(transaction: Transaction, first: date, last: date) -> set[tuple[Any, ...]]:
    """What was learned on those of the days that later ones look back on."""
    first = max(first, last - timedelta(WINDOW_DAYS))
    stored = transaction.read_days(BASELINES, range(day_number(first), day_number(last) + 1))
    columns = ("day", "subject", "trait", "slot", "value")
    return set(zip(*(stored[name].to_pylist() for name in columns), strict=True))
