"""Gives stored rows the new name of their site, asset or source.

Only what cannot be computed again is renamed, and the faults, so that they keep their ids. The
days of the renamed readings fall due, and the next run replaces all other figures.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pyarrow as pa

from sunlake.errors import SunlakeError
from sunlake.lake import intake, rows
from sunlake.lake.manifest import Computed
from sunlake.lake.schema import Table
from sunlake.lake.store import Store
from sunlake.lake.tables import DECISIONS, FAULT_INTERVALS, FAULTS, LANDED, READINGS, REPLACED
from sunlake.lake.transaction import Transaction, transact
from sunlake.lake.weather_tables import FETCHED, WEATHER

# From each former name to the present one.
Names = Mapping[str, str]
_OTHER_TABLES = (
    *(REPLACED, FAULTS, FAULT_INTERVALS, DECISIONS),
    *(table for table in LANDED if table is not READINGS),
)


def rename_within_site(transaction: Transaction, assets: Names, sources: Names) -> None:
    """Costs nothing unless readings are stored under a former name."""
    stored = transaction.channels()
    outdated = [c for c in stored if c.asset in assets or c.source in sources]
    if not outdated:
        return

    def subject(text: str) -> str:
        asset, dot, quantity = text.partition(".")
        return assets.get(asset, asset) + dot + quantity

    renames: dict[str, Callable[[str], str]] = {
        "asset": subject,
        "subject": subject,
        "subjects": lambda lines: "\n".join(sorted(map(subject, lines.split("\n")))),
        "source": lambda name: sources.get(name, name),
    }

    def renamed(content: pa.Table) -> pa.Table:
        for column in renames.keys() & content.column_names:
            content = rows.relabelled(content, column, renames[column])
        return content

    for table in (table for table in _OTHER_TABLES if renames.keys() & table.types):
        for part in transaction.parts(table):
            content = transaction.load(table, [part])
            if (changed := renamed(content)) is not content:
                transaction.replace(table, [part], _in_order(table, changed))
    first, last = min(c.first for c in outdated), max(c.last for c in outdated)
    for part in (p for p in transaction.parts(READINGS) if p.last >= first and p.first <= last):
        content = transaction.load(READINGS, [part])
        if (changed := renamed(content)) is not content:
            former = np.any([rows.matching(content, "asset", name) for name in ("", *assets)], 0)
            merged = _merged(transaction, changed.filter(~former), changed.filter(former))
            transaction.replace(READINGS, [part], merged)
            transaction.days_changed(part.first, part.last)
    transaction.forget_channels(outdated)
    transaction.withdraws_rows = True


def move_site(store: Store, former: str, present: str, tables: Sequence[Table]) -> None:
    """The new site takes the rows first, and then the former one lets them go.

    If that is interrupted, or rows arrive under the former name meanwhile, it is simply repeated.
    """

    def take(source: Transaction, target: Transaction) -> None:
        target.messages_from = max(target.messages_from, source.messages_from)
        for table in (*_OTHER_TABLES, *FETCHED, READINGS):
            combine = partial(_merged, target) if table is READINGS else partial(_joined, table)
            for part in source.parts(table):
                content = rows.relabelled(source.load(table, [part]), "site", lambda _: present)
                target.rewrite(table, content, combine)
                if table in (READINGS, WEATHER):
                    target.days_changed(part.first, part.last)

    def hand_over(source: Transaction) -> None:
        if not any(source.base.tables.values()):
            return
        transact(store, present, partial(take, source))
        for table in tables:
            source.set_parts(table, [])
        source.count_channels()
        source.record(Computed())
        source.withdraws_rows = True

    transact(store, former, hand_over)


def _in_order(table: Table, content: pa.Table) -> pa.Table:
    return (
        rows.sort(content, table.key)[0] if table is REPLACED else rows.latest(content, table.key)
    )


def _joined(table: Table, present: pa.Table, former: pa.Table) -> pa.Table:
    return _in_order(table, rows.concat(table, [former, present]))


def _merged(transaction: Transaction, present: pa.Table, former: pa.Table) -> pa.Table:
    """Where both names have a reading, the present name's stands. The other is kept for undo."""
    ordered, _, last = rows.sort(rows.concat(READINGS, [former, present]), READINGS.key)
    via, value = rows.integers(ordered, "via"), ordered["value"].to_numpy()
    clashes = np.flatnonzero(~last & (via == np.roll(via, -1)) & (value != np.roll(value, -1)))
    if len(clashes):
        (clash,) = ordered.slice(clashes[0], 1).to_pylist()
        raise SunlakeError(
            "renamed_from would merge two histories that were recorded side by side:"
            " {asset}.{quantity} would have two values at {time:%Y-%m-%d %H:%M} UTC."
            " Nothing was renamed. Check the former name.".format_map(clash)
        )
    intake.keep_replaced(transaction, ordered, last)
    return rows.chosen(ordered, last)
