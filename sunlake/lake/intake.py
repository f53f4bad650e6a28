"""Files landed rows under their sites, keeping the latest arrival for each key.

Work goes in numbered rounds. A round's files are fixed before it starts and each site takes a
round once, so any process can finish a round that another began or is still working on.

A site skips a round whose number is not above its last, and the round's files are then deleted. So
a number must never come twice, even after intake.json was lost or an old copy was put back. That
is why the numbers follow the clock, and are raised above any site that is found to be ahead.
"""

import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from sunlake.errors import SunlakeError
from sunlake.lake import manifest, parquet, rows
from sunlake.lake.damage import Damaged
from sunlake.lake.manifest import Intake
from sunlake.lake.schema import Table
from sunlake.lake.store import Store
from sunlake.lake.tables import LANDED, READINGS, REPLACED
from sunlake.lake.transaction import Conflict, Transaction

# Merging takes several times this much memory. Smaller pieces rewrite files more often.
_PIECE_BYTES = 64_000_000


def absorb(store: Store, piece_bytes: int = _PIECE_BYTES) -> dict[str, str]:
    """File everything that has landed. Returns the sites that could not take theirs, and why.

    Their rows land again, so they stay visible and are tried in the next round.
    """
    intake = manifest.load_intake(store)
    if intake.filing:
        _finish(store, intake, piece_bytes)
    intake = manifest.update_intake(store, lambda state: _open_round(store, state))
    stuck = _finish(store, intake, piece_bytes) if intake.filing else {}
    manifest.register_sites(store)
    return stuck


def unreadable(store: Store) -> str | None:
    """What to tell people, if the last round had to leave out landed files."""
    findings = manifest.load_intake(store).unreadable.values()
    return " ".join([*findings, "Run `sunlake repair`."]) if findings else None


def absorb_all(store: Store) -> None:
    """For work that must see every row. Raises if anything stays unfiled."""
    problems = [f"{site}: {why}" for site, why in absorb(store).items()]
    if problems := [*problems, *filter(None, [unreadable(store)])]:
        raise SunlakeError("\n".join(problems))


class _Overtaken(Exception):
    """Another process has finished the round and deleted its files."""


@dataclass
class _SiteAhead(Exception):
    """A site has taken a later round than this one."""

    round: int


def damage_in(store: Store, key: str) -> Damaged | None:
    """Reads a landed file through. One that is gone has been filed, and is not damaged."""
    table = next(table for table in LANDED if key.startswith(f"landing/{table.name}/"))
    try:
        for _ in parquet.read_in_groups(table, store, key):
            pass
    except Damaged as damage:
        return None if store.written_at(key) is None else damage
    return None


def _open_round(store: Store, intake: Intake) -> None:
    if not intake.filing:
        _delete_filed(store, intake)
        intake.unreadable = {k: why for k, why in intake.unreadable.items() if damage_in(store, k)}
        intake.filing = [key for table in LANDED for key in manifest.waiting(store, table, intake)]
        if intake.filing:
            intake.round = max(intake.round + 1, time.time_ns() // 1000)


def _delete_filed(store: Store, intake: Intake) -> None:
    for key in intake.filed:
        store.delete(key)


def _finish(store: Store, intake: Intake, piece_bytes: int) -> dict[str, str]:
    while True:
        try:
            stuck = _file_round(store, intake, piece_bytes)
            for table in LANDED if stuck else ():
                _land_again(store, intake, table, list(stuck))
            break
        except Conflict:
            continue
        except _Overtaken:
            return {}
        except (_SiteAhead, Damaged) as obstacle:
            intake = _amend_round(store, intake.round, obstacle)

    def close(current: Intake) -> None:
        if current.round == intake.round and current.filing:
            current.filed, current.filing = current.filing, []

    _delete_filed(store, manifest.update_intake(store, close))
    return stuck


def _amend_round(store: Store, number: int, obstacle: _SiteAhead | Damaged) -> Intake:
    """The round that is open now, which is another if this one was finished meanwhile."""

    def amend(current: Intake) -> None:
        if current.round != number or not current.filing:
            return
        if isinstance(obstacle, _SiteAhead):
            current.round = obstacle.round + 1
        elif obstacle.key in current.filing:
            current.filing.remove(obstacle.key)
            current.unreadable[obstacle.key] = obstacle.finding

    return manifest.update_intake(store, amend)


def _file_round(store: Store, intake: Intake, piece_bytes: int) -> dict[str, str]:
    stuck: dict[str, str] = {}
    with ExitStack() as stack:
        sites: dict[str, Transaction] = {}
        for table in LANDED:
            for site, new in _by_site(_pieces(store, intake, table, piece_bytes)):
                try:
                    if site not in sites:
                        sites[site] = stack.enter_context(Transaction(store, site))
                    if sites[site].round > intake.round:
                        raise _SiteAhead(sites[site].round)
                    if sites[site].round < intake.round and site not in stuck:
                        merge(sites[site], table, new)
                        sites[site].forget()
                except SunlakeError as error:
                    stuck[site] = str(error)
        for site, transaction in sites.items():
            if transaction.round < intake.round and site not in stuck:
                transaction.round = intake.round
                transaction.commit()
    return stuck


def _keys(intake: Intake, table: Table) -> list[str]:
    return [key for key in intake.filing if key.startswith(f"landing/{table.name}/")]


def _pieces(store: Store, intake: Intake, table: Table, piece_bytes: int) -> Iterator[pa.Table]:
    """A round's rows in order of arrival, in pieces that fit in memory."""
    piece: list[pa.Table] = []
    size = 0
    for key in _keys(intake, table):
        try:
            for group in parquet.read_in_groups(table, store, key):
                piece.append(group)
                size += group.nbytes
                if size >= piece_bytes:
                    yield rows.concat(table, piece)
                    piece, size = [], 0
        except Damaged:
            if store.written_at(key) is not None:
                raise
            # While the round is open, only a person moves a file away.
            if key not in manifest.load_intake(store).filing:
                raise _Overtaken from None
    if piece:
        yield rows.concat(table, piece)


def _by_site(pieces: Iterator[pa.Table]) -> Iterator[tuple[str, pa.Table]]:
    for piece in pieces:
        yield from ((site, new) for (site,), new in rows.groups(piece, ["site"]))


def _land_again(store: Store, intake: Intake, table: Table, sites: list[str]) -> None:
    if keys := _keys(intake, table):
        # Named after the round's last file, the rows keep their place before later arrivals.
        stem = keys[-1].removesuffix(".parquet").split("+")[0]
        with (
            store.create(f"{stem}+{intake.round}.parquet") as file,
            parquet.writer(table, file) as writer,
        ):
            for site, new in _by_site(_pieces(store, intake, table, _PIECE_BYTES)):
                if site in sites:
                    writer.write_table(new, parquet.ROW_GROUP)


def merge(transaction: Transaction, table: Table, new: pa.Table) -> None:
    def keep_latest(old: pa.Table, fresh: pa.Table) -> pa.Table:
        return rows.latest(rows.concat(table, [old, fresh]), table.key)

    def keep_latest_reading(old: pa.Table, fresh: pa.Table) -> pa.Table:
        ordered, came_from, last = rows.sort(rows.concat(table, [old, fresh]), table.key)
        if last.all():
            transaction.readings_changed(rows.integers(fresh, "time"))
            return ordered
        first = np.roll(last, 1)
        value = ordered["value"].to_numpy()
        differs = (came_from[first] >= len(old)) | (value[first] != value[last])
        transaction.readings_changed(rows.integers(ordered, "time")[last][differs])
        keep_replaced(transaction, ordered, last)
        return rows.chosen(ordered, last)

    transaction.rewrite(table, new, keep_latest_reading if table is READINGS else keep_latest)


def keep_replaced(transaction: Transaction, ordered: pa.Table, last: rows.Mask) -> None:
    """Of sorted readings, those that lose to one that came another way, in the order they lost."""
    if last.all():
        return
    via = rows.integers(ordered, "via")
    transaction.rewrite(
        REPLACED,
        ordered.filter(~last & (via != np.roll(via, -1))),
        lambda old, new: rows.sort(rows.concat(REPLACED, [old, new]), REPLACED.key)[0],
    )
