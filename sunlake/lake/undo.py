"""Takes an import out of the lake and brings back the readings that it overwrote."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunlake.lake import rows
from sunlake.lake.store import Store
from sunlake.lake.tables import IMPORTS, READINGS, REJECTED, REPLACED, Table
from sunlake.lake.transaction import Transaction, transact


def undo_import(store: Store, site: str, import_id: str) -> None:
    """The import must have been absorbed."""

    def change(transaction: Transaction) -> None:
        _drop(transaction, IMPORTS, "id", import_id)
        _drop(transaction, REJECTED, "via", import_id)
        _drop(transaction, REPLACED, "via", import_id)
        for part in transaction.parts(READINGS):
            readings = transaction.load(READINGS, [part])
            ours = _matching(readings, "via", import_id)
            if not ours.any():
                continue
            transaction.readings_changed(rows.integers(readings, "time")[ours])
            days = range(part.first, part.last + 1)
            near = [p for p in transaction.parts(REPLACED) if p.first <= part.last]
            older = transaction.load(REPLACED, [p for p in near if p.last >= part.first])
            older = older.filter(np.isin(rows.days(REPLACED, older), days))
            ordered, _, last = rows.sort(
                rows.concat(READINGS, [older, readings.filter(~ours)]), READINGS.key
            )
            transaction.replace(READINGS, [part], ordered.filter(last))
            transaction.replace_days(REPLACED, days, ordered.filter(~last))

    transact(store, site, change)


def _matching(content: pa.Table, column: str, value: str) -> rows.Mask:
    return np.asarray(pc.equal(content[column], value).to_numpy(), bool)


def _drop(transaction: Transaction, table: Table, column: str, value: str) -> None:
    for part in transaction.parts(table):
        content = transaction.load(table, [part])
        if (ours := _matching(content, column, value)).any():
            transaction.replace(table, [part], content.filter(~ours))
