"""Compares the files in a site's folder with those that its manifest lists.

A stray is a file that is not listed. A crash leaves some behind, and they are worthless. But after
an old manifest has been put back, the strays hold all the newer readings.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa

from sunlake.lake import manifest, rows
from sunlake.lake.damage import Damaged
from sunlake.lake.schema import Table
from sunlake.lake.transaction import Transaction


class Stray(NamedTuple):
    table: Table
    key: str
    written_at: float


def find(snapshot: Transaction, tables: Sequence[Table], keys: Sequence[str]) -> Iterator[Stray]:
    """Of `keys`, which must have been listed before the snapshot was taken.

    What is not a Parquet file of a known table is not sunlake's to judge.
    """
    folder, state = manifest.site_folder(snapshot.site), snapshot.base
    by_folder = {f"{folder}/{table.name}": table for table in tables}
    for key in sorted(set(keys) - {*manifest.live_keys(snapshot.site, state), *state.retired}):
        table = by_folder.get(key.rpartition("/")[0])
        written_at = table and key.endswith(".parquet") and snapshot.store.written_at(key)
        if table and isinstance(written_at, float):
            yield Stray(table, key, written_at)


def identity(table: Table) -> list[str]:
    """The columns in which two copies of one row agree, and two versions of it differ."""
    return [*table.key, *(name for name in ("value", "via") if name in table.types)]


def contains(table: Table, whole: pa.Table, part: pa.Table) -> bool:
    columns = identity(table)

    def distinct(content: pa.Table) -> int:
        return int(rows.sort(content.select(columns), columns)[2].sum())

    return distinct(rows.concat(table, [whole, part])) == distinct(whole)


def ensure_needless(snapshot: Transaction, stray: Stray) -> None:
    """Raises unless the stray can be computed again, or the listed files have all its rows."""
    if stray.table.derived:
        return
    content = rows.read(stray.table, snapshot.store, stray.key)
    if len(days := rows.days(stray.table, content)):
        listed = snapshot.read_days(stray.table, range(days.min(), days.max() + 1))
        if not contains(stray.table, listed, content):
            finding = "is not in its site's manifest, and holds rows that no listed file has"
            raise Damaged(snapshot.store, stray.key, finding)
