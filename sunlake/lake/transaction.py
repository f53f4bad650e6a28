"""Changes to one site's tables, which readers see all at once or never."""

import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from types import TracebackType
from typing import Any, Self

import numpy as np
import pyarrow as pa

from sunlake.lake import inventory, manifest, parquet, rows
from sunlake.lake.manifest import Computed, Manifest, Part, StoredChannel
from sunlake.lake.schema import Table
from sunlake.lake.store import Store
from sunlake.lake.tables import READINGS

# Files are rewritten in memory, so days are not packed together beyond this.
PART_ROWS = 2_000_000
# No transaction lasts this long. Until it commits, no manifest lists its files.
LONGEST_S = 86_400
# Small files are wanted several times, and opening one costs more than holding it.
_SMALL_ROWS, _MOST_REMEMBERED = 40_000, 40

# From a file's present rows and the new rows for its days, to its next rows.
Combine = Callable[[pa.Table, pa.Table], pa.Table]


class Conflict(Exception):
    """Another writer changed the same tables first. Start again from its result."""


class Transaction:
    """Reads a snapshot, writes new files beside it, and publishes them with `commit`."""

    def __init__(self, store: Store, site: str, base: Manifest | None = None) -> None:
        self.store, self.site = store, site
        self.base = base or manifest.load_site(store, site)
        # A commit raises the manifest's numbers to these.
        self.round, self.messages_from = self.base.round, self.base.messages_from
        self.format, self.least_version = self.base.format, self.base.version
        # Set where rows are taken out on purpose, so that no repair brings them back.
        self.withdraws_rows = False
        self._channels = self.base.channels
        self._superseded: set[str] = set()
        # Damaged files that have been copied aside. They go at once and are not retired, so a
        # sound copy that is put back under the same name is not deleted in their place.
        self.discarded: set[str] = set()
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
        return parquet.read(table, self.store, self.key(table, part), columns)

    def key(self, table: Table, part: Part) -> str:
        return manifest.part_key(self.site, table, part)

    def _file(self, table: Table, part: Part) -> pa.Table:
        if (content := self._small.get(part)) is None:
            content = parquet.read(table, self.store, self.key(table, part))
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
        for part in (part for part in existing if part.last >= reach[0] and part.first <= reach[1]):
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
            name = f"{prefix}v{self.least_version + 1}-{uuid.uuid4().hex[:16]}.parquet"
            part = Part(name, first, last, len(content))
            key = self.key(table, part)
            self._claim_folder()
            with self.store.create(key) as file, parquet.writer(table, file) as writer:
                writer.write_table(content := rows.tidy(content), parquet.ROW_GROUP)
            self._remember(part, content)
            self._written.add(key)
            parts.append(part)
            if table is READINGS and self._channels is not None:
                added = inventory.of_file(content, part)
                self._channels = inventory.joined([*self._channels, *added])
        for key in self._written & {self.key(table, part) for part in old}:
            self.store.delete(key)
            self._written.remove(key)
        self.set_parts(table, parts)

    def _claim_folder(self) -> None:
        """A new site gets a manifest before its first file, so files without one mean damage."""
        if not (self.base.version or self._written):
            manifest.update_site(self.store, self.site, lambda _: None)

    def set_parts(
        self, table: Table, parts: Iterable[Part], superseded: Iterable[str] = ()
    ) -> None:
        """Lists files that exist. The `superseded` ones retire, unless they are among them."""
        self._staged[table] = sorted(parts, key=lambda part: part.first)
        self._superseded.update(superseded)

    def channels(self) -> list[StoredChannel]:
        return self.count_channels() if self._channels is None else self._channels

    def count_channels(self) -> list[StoredChannel]:
        """Reads them from the files. Writing only ever adds to them, so removals need this."""
        self.set_parts(READINGS, parts := self.parts(READINGS))
        by_file = (inventory.of_file(self.some(READINGS, p, inventory.COLUMNS), p) for p in parts)
        self._channels = inventory.joined(channel for listed in by_file for channel in listed)
        return self._channels

    def forget_channels(self, gone: Sequence[StoredChannel]) -> None:
        names = {(c.asset, c.quantity, c.source) for c in gone}
        self._channels = [
            c for c in self.channels() if (c.asset, c.quantity, c.source) not in names
        ]

    def days_changed(self, first: int, last: int) -> None:
        """Tell the next run to compute these days, which are counted from 1970."""
        self._changed.append((first * 86_400.0, (last + 1) * 86_400.0))

    def readings_changed(self, times_us: rows.Integers) -> None:
        """Tell the next run which hours to look at."""
        hours = rows.distinct(times_us // 3_600_000_000)
        for run in np.split(hours, np.flatnonzero(np.diff(hours) > 1) + 1) if len(hours) else []:
            self._changed.append((float(run[0]) * 3600, float(run[-1] + 1) * 3600))

    def record(self, computed: Computed) -> None:
        """Save the pipeline's state, which accounts for every change in the snapshot."""
        self._computed = computed

    @property
    def has_changes(self) -> bool:
        base = self.base
        return (
            bool(self._staged)
            or (self.round, self.messages_from) != (base.round, base.messages_from)
            or self.format != base.format
            or (
                self._computed is not None
                and (self._computed != base.computed or bool(base.changed))
            )
        )

    def commit(self) -> None:
        now = time.time()
        # They go before the manifest forgets them, so that a crash leaves no file unexplained.
        expired = {
            key for key, since in self.base.retired.items() if now - since > manifest.GRACE_S
        }
        if not (self.has_changes or expired):
            return
        for key in expired - self._needed_keys() if expired else ():
            self.store.delete(key)

        def apply(current: Manifest) -> None:
            self._check_unchanged(current)
            current.version = max(current.version, self.least_version) + 1
            current.round = max(current.round, self.round)
            current.messages_from = max(current.messages_from, self.messages_from)
            current.format = max(current.format, self.format)
            if self._computed is not None:
                current.computed = self._computed
                current.changed = [span for span in current.changed if span[0] > self.base.version]
            current.changed = _joined(
                current.changed + [(current.version, *span) for span in self._changed]
            )
            if READINGS in self._staged:
                current.channels = self._channels
            retired = {key: at for key, at in current.retired.items() if key not in expired}
            retired |= dict.fromkeys(self._superseded, now)
            for table, parts in self._staged.items():
                retired |= {self.key(table, p): now for p in set(current.parts(table)) - set(parts)}
                current.tables[table.name] = parts
            not_retired = {*manifest.live_keys(self.site, current), *self.discarded}
            current.retired = {key: at for key, at in retired.items() if key not in not_retired}

        # After any other error the swap may have happened, so the new files have to stay.
        written, self._written = self._written, set()
        try:
            committed = self._update(apply)
        except Conflict:
            self._written = written
            raise
        for key in self.discarded:
            self.store.delete(key)
        if self.withdraws_rows and committed.retired:
            manifest.save_withdrawn(self.store, self.site, sorted(committed.retired))

    def _needed_keys(self) -> set[str]:
        staged = (self.key(table, part) for table, parts in self._staged.items() for part in parts)
        return {*manifest.live_keys(self.site, self.base), *staged}

    def _update(self, change: Callable[[Manifest], None]) -> Manifest:
        return manifest.update_site(self.store, self.site, change)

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
