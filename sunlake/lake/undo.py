"""Takes readings out of the lake again, and brings back those that they had overwritten."""

import numpy as np
import pyarrow as pa

from sunlake.lake import rows
from sunlake.lake.schema import Table
from sunlake.lake.store import Store
from sunlake.lake.tables import IMPORTS, READINGS, REJECTED, REPLACED
from sunlake.lake.transaction import Transaction, transact


def undo_import(store: Store, site: str, import_id: str) -> None:
    """The import must have been absorbed."""

    def change(transaction: Transaction) -> None:
        _drop(transaction, IMPORTS, "id", import_id)
        withdraw(transaction, import_id)
        restore(transaction)

    transact(store, site, change)


def overwritten(transaction: Transaction, import_id: str, days: range) -> pa.Table:
    """The readings of those days to which an import gave another value, beside it as `new`."""
    found = [rows.concat(READINGS, []).append_column("new", pa.array([], pa.float64()))]
    for part in transaction.parts(REPLACED):
        if part.last < days.start or part.first >= days.stop:
            continue
        standing = transaction.read_days(READINGS, range(part.first, part.last + 1))
        standing = standing.filter(rows.matching(standing, "via", import_id))
        both = rows.concat(READINGS, [transaction.load(REPLACED, [part]), standing])
        ordered, _, last = rows.sort(both, READINGS.key)
        value, ours = ordered["value"].to_numpy(), rows.matching(ordered, "via", import_id)
        # A file may give fewer digits than the broker did.
        differs = ~np.isclose(value, np.roll(value, -1), rtol=1e-3, equal_nan=True)
        at = np.flatnonzero(~last & np.roll(last & ours, -1) & differs)
        found.append(ordered.take(at).append_column("new", pa.array(value[at + 1])))
    return pa.concat_tables(found)


def withdraw(transaction: Transaction, via: str, from_day: int | None = None) -> None:
    """Remove all that came one way, or that from a day on. `restore` must follow."""
    for table in (REJECTED, REPLACED, READINGS):
        _drop(transaction, table, "via", via, from_day)
    transaction.count_channels()
    transaction.withdraws_rows = True


def restore(transaction: Transaction) -> None:
    """Where no reading stands any more, the one that was replaced last returns."""
    still_replaced: list[pa.Table] = []

    def fill_holes(standing: pa.Table, replaced: pa.Table) -> pa.Table:
        ordered, _, last = rows.sort(rows.concat(READINGS, [replaced, standing]), READINGS.key)
        still_replaced.append(ordered.filter(~last))
        return standing if last.sum() == len(standing) else ordered.filter(last)

    for part in transaction.parts(REPLACED):
        still_replaced.clear()
        transaction.rewrite(READINGS, transaction.load(REPLACED, [part]), fill_holes)
        if len(rest := rows.concat(REPLACED, still_replaced)) < part.rows:
            transaction.replace(REPLACED, [part], rest)


def _drop(
    transaction: Transaction, table: Table, column: str, value: str, from_day: int | None = None
) -> None:
    for part in transaction.parts(table):
        content = transaction.load(table, [part])
        matching = rows.matching(content, column, value)
        if from_day is not None:
            matching &= rows.days(table, content) >= from_day
        if matching.any():
            transaction.replace(table, [part], content.filter(~matching))
            if table is READINGS:
                transaction.readings_changed(rows.integers(content, "time")[matching])
