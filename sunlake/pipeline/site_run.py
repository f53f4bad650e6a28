"""Brings one site up to date: everything is published together, or nothing is."""

import logging
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from typing import Any

from sunlake.config.site import Site
from sunlake.errors import SunlakeError
from sunlake.faults.memory import WINDOW_DAYS
from sunlake.lake import rows
from sunlake.lake.store import Store
from sunlake.lake.tables import BASELINES, TABLES, Table
from sunlake.lake.transaction import Transaction, transact
from sunlake.pipeline import faults, records
from sunlake.pipeline.compute import compute
from sunlake.pipeline.plan import Plan, plan
from sunlake.quality import gate
from sunlake.timeline import Timeline, day_number

log = logging.getLogger(__name__)

_BY_DAY = [table for table in TABLES if table.dated_by == "day"]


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


def run_site(
    store: Store, name: str, site: Site, now: float, only: tuple[date, date] | None = None
) -> Outcome:
    """Never raises: one site's trouble must not stop the others."""
    days = 0

    def change(transaction: Transaction) -> None:
        nonlocal days
        work = plan(transaction, site, now, only)
        _drop_days_without_readings(transaction, work)
        results, batches = [], []
        for first, last in work.batches():
            before = _baselines(transaction, first, last)
            results += _stage(transaction, site, Timeline(first, last, site.timezone, work.now))
            batches.append((first, last))
            if changed := before ^ _baselines(transaction, first, last):
                work.learned_anew(max(changed)[0], last)
        days = len(work.days)
        if results:
            records.save_validations(transaction, results, batches, now)
        faults.update(transaction, site, now)
        records.save_settings(transaction, site)
        transaction.record(work.computed)

    try:
        transact(store, name, change)
    except Exception as error:
        if not isinstance(error, SunlakeError | OSError):
            log.exception("%s could not be computed. This is a bug in sunlake.", name)
        failures = error.failures if isinstance(error, _Refused) else None
        return hold_back(store, name, str(error) or type(error).__name__, now, failures)
    return Outcome(name, days)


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


def _stage(transaction: Transaction, site: Site, timeline: Timeline) -> list[dict[str, Any]]:
    batches, records_by_table = compute(transaction, site, timeline)
    first, last = timeline.days[0], timeline.days[-1]
    tables: dict[Table, list[Any]] = {table: [] for table in _BY_DAY} | records_by_table
    results = []
    for batch in (batch for batch in batches if len(batch.rows)):
        marked, found = gate.validate(batch.table, batch.rows)
        tables[batch.table].append(marked)
        about = {"asset": batch.asset, "suite": batch.table.name}
        results += [
            {**asdict(each), **about, "first_day": first, "last_day": last} for each in found
        ]
    if failures := [each for each in results if each["blocking"] and not each["success"]]:
        raise _Refused(failures)
    days = range(day_number(first), day_number(last) + 1)
    for table, pieces in tables.items():
        transaction.replace_days(table, days, rows.concat(table, pieces))
    return results
