"""Changes to one site's tables, which readers see all at once or never."""

import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from types import TracebackType
from typing import Any, Self

import numpy as np
import pyarrow as pa

from sunlake.lake import manifest, rows
from sunlake.lake.manifest import Computed, Manifest, Part
from sunlake.lake.schema import Table
from sunlake.lake.store import Store

# Files are rewritten in memory, so days are not packed together beyond this.
PART_ROWS = 2_000_000
# Small files are wanted several times, and opening one costs more than holding it.
_SMALL_ROWS, _MOST_REMEMBERED = 40_000, 40

# From a file's present rows and the new rows for its days, to its next rows.
Combine = Callable[[pa.Table, pa.Table], pa.Table]


class Conflict(Exception):
    """Another writer changed the same tables first. Start again from its result."""


class Transaction:
    """Reads a snapshot, writes new files beside it, and publishes them with `commit`."""

    def __init__(self, store: Store, site: str) -> None:
        self.store, self.site = store, site
        self.base = manifest.load(store, manifest.manifest_key(site), Manifest)
        self.round, self.messages_from = self.base.round, self.base.messages_from
        self._computed: Computed | None = None
        self._changed: list[tuple[float, float]] = []
        self._staged: dict[Table, list[Part]] = {}
        self._written: set[str] = set()
        self._small: dict[Part, pa.Table] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        # What cannot be deleted now is swept up later.
        with suppress(OSError):
            for key in self._written:
                self.store.delete(key)

    def parts(self, table: Table) -> list[Part]:
        return self._staged.get(table, self.base.parts(table))

    def load(self, table: Table, parts: Iterable[Part]) -> pa.Table:
        return rows.concat(table, [self._file(table, part) for part in parts])

    def some(self, table: Table, part: Part, columns: Sequence[str]) -> pa.Table:
        return rows.read(table, self.store, self.key(table, part), columns)

    def key(self, table: Table, part: Part) -> str:
        return manifest.part_key(self.site, table, part)

    def _file(self, table: Table, part: Part) -> pa.Table:
        if (content := self._small.get(part)) is None:
            content = rows.read(table, self.store, self.key(table, part))
            self._remember(part, content)
        return content

    def _remember(self, part: Part, content: pa.Table) -> None:
        if part.rows <= _SMALL_ROWS:
            self._small[part] = content
        if len(self._small) > _MOST_REMEMBERED:
            del self._small[next(iter(self._small))]

    def forget(self) -> None:
        """Frees the files that it holds in memory."""
        self._small.clear()

    def read(self, table: Table) -> pa.Table:
        return self.load(table, self.parts(table))

    def read_days(self, table: Table, days: range) -> pa.Table:
        parts = [p for p in self.parts(table) if p.last >= days.start and p.first < days.stop]
        stored = self.load(table, parts)
        return rows.chosen(stored, _within(table, stored, days))

    def rewrite(
        self, table: Table, new: pa.Table, combine: Combine, days: Iterable[int] = ()
    ) -> None:
        """Combine new rows with the files for their days, and with those for further `days`."""
        day_of_row = rows.days(table, new)
        touched = np.union1d(rows.distinct(day_of_row), np.fromiter(days, np.int64))
        existing = self.parts(table)
        reach = (touched[0], touched[-1]) if len(touched) else (0, -1)
        for part in (each for each in existing if each.last >= reach[0] and each.first <= reach[1]):
            inside = (touched >= part.first) & (touched <= part.last)
            if inside.any():
                touched = touched[~inside]
                old = self.load(table, [part])
                wanted = (day_of_row >= part.first) & (day_of_row <= part.last)
                merged = combine(old, rows.chosen(new, wanted))
                if merged is not old:
                    self.replace(table, [part], merged)
        # New files never reach across an existing file or the end of the table's period.
        slot = np.searchsorted([part.first for part in existing], touched)
        breaks = (np.diff(slot) != 0) | (np.diff(periods(table, touched)) != 0)
        for run in np.split(touched, np.flatnonzero(breaks) + 1) if len(touched) else []:
            wanted = (day_of_row >= run[0]) & (day_of_row <= run[-1])
            self.replace(table, [], combine(new.slice(0, 0), rows.chosen(new, wanted)))

    def replace_days(self, table: Table, days: range, new: pa.Table) -> None:
        def combine(old: pa.Table, fresh: pa.Table) -> pa.Table:
            kept = rows.chosen(old, ~_within(table, old, days))
            merged = rows.sort(rows.concat(table, [kept, fresh]), table.key)[0]
            return old if len(old) and rows.same(old, merged) else merged

        self.rewrite(table, new, combine, days)

    def replace_all(self, table: Table, records: Sequence[tuple[Any, ...]]) -> None:
        new = rows.sort(rows.from_tuples(table, records), table.key)[0]
        if not rows.same(new, self.read(table)):
            self.replace(table, self.parts(table), new)

    def replace(self, table: Table, old: list[Part], content: pa.Table) -> None:
        """Put one file with `content` in the place of the `old` ones."""
        parts = [part for part in self.parts(table) if part not in old]
        if len(content):
            days = rows.days(table, content)
            first, last = int(days.min()), int(days.max())
            prefix = f"{np.datetime64(first, 'D')}-" if table.dated_by else ""
            part = Part(f"{prefix}{uuid.uuid4().hex[:16]}.parquet", first, last, len(content))
            key = self.key(table, part)
            with self.store.create(key) as file, rows.writer(table, file) as writer:
                writer.write_table(content := rows.tidy(content), rows.ROW_GROUP)
            self._remember(part, content)
            self._written.add(key)
            parts.append(part)
        for key in self._written & {self.key(table, part) for part in old}:
            self.store.delete(key)
            self._written.remove(key)
        self._staged[table] = sorted(parts, key=lambda part: part.first)

    def readings_changed(self, times_us: rows.Integers) -> None:
        """Tell the next run which hours to look at."""
        hours = rows.distinct(times_us // 3_600_000_000)
        for run in np.split(hours, np.flatnonzero(np.diff(hours) > 1) + 1) if len(hours) else []:
            self._changed.append((float(run[0]) * 3600, float(run[-1] + 1) * 3600))

    def record(self, computed: Computed) -> None:
        """Save the pipeline's state, which accounts for every change in the snapshot."""
        self._computed = computed

    def commit(self) -> None:
        now, expired = time.time(), list[str]()
        if self._is_idle(now):
            return

        def apply(current: Manifest) -> None:
            self._check_unchanged(current)
            current.version += 1
            current.round = max(current.round, self.round)
            current.messages_from = max(current.messages_from, self.messages_from)
            if self._computed is not None:
                current.computed = self._computed
                current.changed = [each for each in current.changed if each[0] > self.base.version]
            current.changed = _joined(
                current.changed + [(current.version, *span) for span in self._changed]
            )
            expired[:] = [k for k, at in current.retired.items() if now - at > manifest.GRACE_S]
            for key in expired:
                del current.retired[key]
            for table, parts in self._staged.items():
                for part in set(current.parts(table)) - set(parts):
                    current.retired[self.key(table, part)] = now
                current.tables[table.name] = parts

        # After any other error the swap may have happened, so the new files have to stay.
        written, self._written = self._written, set()
        try:
            manifest.update(self.store, manifest.manifest_key(self.site), Manifest, apply)
        except Conflict:
            self._written = written
            raise
        for key in expired:
            self.store.delete(key)

    def _is_idle(self, now: float) -> bool:
        base = self.base
        return (
            not self._staged
            and self.round == base.round
            and (self._computed is None or (self._computed == base.computed and not base.changed))
            and all(now - since <= manifest.GRACE_S for since in base.retired.values())
        )

    def _check_unchanged(self, current: Manifest) -> None:
        if (
            any(current.parts(table) != self.base.parts(table) for table in self._staged)
            or (self._computed is not None and current.computed != self.base.computed)
            or (self.round != self.base.round and current.round != self.base.round)
        ):
            raise Conflict(self.site)


def _within(table: Table, content: pa.Table, days: range) -> rows.Mask:
    day = rows.days(table, content)
    return (day >= days.start) & (day < days.stop)


def periods(table: Table, days: rows.Integers) -> rows.Integers:
    return days.astype("datetime64[D]").astype(f"datetime64[{table.period}]").astype(np.int64)


def _joined(changes: list[tuple[int, float, float]]) -> list[tuple[int, float, float]]:
    """Touching spans as one, under the newer version, so that the list stays short."""
    joined: list[tuple[int, float, float]] = []
    for version, start, end in sorted(changes, key=lambda change: change[1]):
        if joined and start <= joined[-1][2]:
            before = joined.pop()
            version, start, end = max(version, before[0]), before[1], max(end, before[2])
        joined.append((version, start, end))
    return joined


def transact(store: Store, site: str, change: Callable[[Transaction], None]) -> None:
    """Commit `change`, from a fresh snapshot each time another writer wins."""
    while True:
        with Transaction(store, site) as transaction:
            change(transaction)
            try:
                transaction.commit()
            except Conflict:
                continue
            return
