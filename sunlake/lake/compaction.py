"""Merges a site's small files, and deletes those that have expired or that nothing refers to."""

import time
from collections.abc import Sequence
from itertools import groupby

import numpy as np
from pydantic import Field

from sunlake.lake import manifest, rows, strays
from sunlake.lake.damage import Damaged
from sunlake.lake.manifest import Part
from sunlake.lake.schema import Table
from sunlake.lake.store import SCRATCH, Store
from sunlake.lake.tables import MESSAGES
from sunlake.lake.transaction import LONGEST_S, PART_ROWS, Transaction, periods, transact
from sunlake.settings import Settings

# Recent days are rewritten every few minutes, which is cheap only while their files are small.
_SETTLED_AFTER_DAYS = 2


class Retention(Settings):
    """Days to keep. Readings, daily figures and faults are kept for good."""

    messages_days: int | None = Field(None, ge=1, le=36_500)
    samples_days: int | None = Field(None, ge=1, le=36_500)

    def first_day(self, table: Table, now: float) -> int | None:
        of_samples = self.samples_days if table.name.endswith("_samples") else None
        days = self.messages_days if table is MESSAGES else of_samples
        return days and int(now // 86_400) - days


_EVERYTHING = Retention()


def _expire(transaction: Transaction, table: Table, first_day: int) -> None:
    """Whole files go, so a month of samples stays until its last day is due."""
    if expired := [part for part in transaction.parts(table) if part.last < first_day]:
        transaction.replace(table, expired, rows.concat(table, []))
        if table is MESSAGES:
            transaction.messages_from = expired[-1].last + 1


def compact(
    store: Store, site: str, tables: Sequence[Table], now: float, retention: Retention = _EVERYTHING
) -> None:
    """One file for each month of readings and samples, and each year of daily figures."""
    settled = int(now // 86_400) - _SETTLED_AFTER_DAYS

    def merge(transaction: Transaction) -> None:
        for table in tables:
            # A run may be told that it is any time, but that must not cost data.
            if first_day := retention.first_day(table, min(now, time.time())):
                _expire(transaction, table, first_day)
            for pack in _packs(table, [p for p in transaction.parts(table) if p.last <= settled]):
                merged = rows.sort(transaction.load(table, pack), table.key)[0]
                transaction.replace(table, pack, merged)

    transact(store, site, merge)
    _sweep(store, site, tables)


def _packs(table: Table, parts: list[Part]) -> list[list[Part]]:
    packs: list[list[Part]] = []
    if len(parts) < 2:
        return packs
    period_of = periods(table, np.array([part.first for part in parts])).tolist()
    for _, period in groupby(zip(period_of, parts, strict=True), lambda pair: pair[0]):
        packs.append([])
        for _, part in period:
            if sum(packed.rows for packed in packs[-1]) + part.rows > PART_ROWS:
                packs.append([])
            packs[-1].append(part)
    return [pack for pack in packs if len(pack) > 1]


def _sweep(store: Store, site: str, tables: Sequence[Table]) -> None:
    """Deletes what crashed writers left behind. Raises if the manifest does not fit the files."""
    keys, due = list(store.walk(manifest.site_folder(site))), time.time() - LONGEST_S
    snapshot = Transaction(store, site)
    for key in sorted(set(manifest.live_keys(site, snapshot.base)) - set(keys)):
        # It may have been committed since the folder was listed.
        if store.written_at(key) is None:
            raise Damaged(store, key, "is missing")
    unlisted = list(strays.find(snapshot, tables, keys))
    abandoned = [stray for stray in unlisted if stray.is_old]
    for damage in strays.needed(snapshot, unlisted):
        raise damage
    drafts = [key for key in store.walk(SCRATCH) if (store.written_at(key) or 0) < due]
    for key in (*drafts, *(stray.key for stray in abandoned)):
        store.delete(key)
