"""Merges a site's small files and deletes those that nothing refers to."""

import time
from itertools import groupby

import numpy as np

from sunlake.lake import manifest, rows
from sunlake.lake.manifest import Manifest, Part
from sunlake.lake.store import SCRATCH, Store
from sunlake.lake.tables import TABLES, Table
from sunlake.lake.transaction import PART_ROWS, Transaction, periods, transact

# Recent days are rewritten every few minutes, which is cheap only while their files are small.
_SETTLED_AFTER_DAYS = 2
# Longer than any transaction, whose files no manifest lists until it commits.
_ORPHANED_AFTER_S = 86_400


def compact(store: Store, site: str, now: float) -> None:
    """One file for each month of readings and samples, and each year of daily figures."""
    settled = int(now // 86_400) - _SETTLED_AFTER_DAYS

    def merge(transaction: Transaction) -> None:
        for table in TABLES:
            for pack in _packs(table, [p for p in transaction.parts(table) if p.last <= settled]):
                merged = rows.sort(transaction.load(table, pack), table.key)[0]
                transaction.replace(table, pack, merged)

    transact(store, site, merge)
    _sweep(store, site)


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


def _sweep(store: Store, site: str) -> None:
    """Delete what crashed writers left behind."""
    found = [*store.walk(manifest.site_folder(site)), *store.walk(SCRATCH)]
    state = manifest.load(store, manifest.manifest_key(site), Manifest)
    known = {manifest.part_key(site, t, part) for t in TABLES for part in state.parts(t)}
    known |= {manifest.manifest_key(site), *state.retired}
    for key in (key for key in found if key not in known):
        written_at = store.written_at(key)
        if written_at is not None and time.time() - written_at > _ORPHANED_AFTER_S:
            store.delete(key)
