"""Files landed rows under their sites, keeping the latest arrival for each key.

Work goes in numbered rounds. A round's files are fixed before it starts and each site takes a
round once, so any process can finish a round that another began or is still working on.
"""

from collections.abc import Iterator
from contextlib import ExitStack

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sunlake.errors import SunlakeError
from sunlake.lake import manifest, rows
from sunlake.lake.manifest import INTAKE_KEY, Intake
from sunlake.lake.schema import Table
from sunlake.lake.store import Store, Unreachable
from sunlake.lake.tables import LANDED, READINGS, REPLACED
from sunlake.lake.transaction import Conflict, Transaction

# Merging takes several times this much memory. Smaller pieces rewrite files more often.
_PIECE_BYTES = 64_000_000


def absorb(store: Store, piece_bytes: int = _PIECE_BYTES) -> dict[str, str]:
    """File everything that has landed. Returns the sites that could not take theirs, and why.

    Their rows land again, so they stay visible and are tried in the next round.
    """
    intake = manifest.load(store, INTAKE_KEY, Intake)
    if intake.filing:
        _finish(store, intake, piece_bytes)
    intake = manifest.update(store, INTAKE_KEY, Intake, lambda state: _open_round(store, state))
    return _finish(store, intake, piece_bytes) if intake.filing else {}


class _Overtaken(Exception):
    """Another process has finished the round and deleted its files."""


def _open_round(store: Store, intake: Intake) -> None:
    if not intake.filing:
        _delete_filed(store, intake)
        intake.filing = [key for table in LANDED for key in manifest.waiting(store, table, intake)]
        intake.round += bool(intake.filing)


def _delete_filed(store: Store, intake: Intake) -> None:
    for key in intake.filed:
        store.delete(key)


def _finish(store: Store, intake: Intake, piece_bytes: int) -> dict[str, str]:
    try:
        stuck = _file_round(store, intake, piece_bytes)
        for table in LANDED if stuck else ():
            _land_again(store, intake, table, list(stuck))
    except Conflict:
        return _finish(store, intake, piece_bytes)
    except _Overtaken:
        return {}

    def close(current: Intake) -> None:
        if current.round == intake.round and current.filing:
            current.filed, current.filing = current.filing, []

    _delete_filed(store, manifest.update(store, INTAKE_KEY, Intake, close))
    return stuck


def _file_round(store: Store, intake: Intake, piece_bytes: int) -> dict[str, str]:
    stuck: dict[str, str] = {}
    with ExitStack() as stack:
        sites: dict[str, Transaction] = {}
        for table in LANDED:
            for site, new in _by_site(_pieces(store, intake, table, piece_bytes)):
                try:
                    if site not in sites:
                        sites[site] = stack.enter_context(Transaction(store, site))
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
            with store.reading(key) as source:
                file = pq.ParquetFile(source, page_checksum_verification=True)
                for group in range(file.num_row_groups):
                    landed = file.read_row_group(group, use_threads=False)
                    piece.append(rows.conformed(table, landed))
                    size += piece[-1].nbytes
                    if size >= piece_bytes:
                        yield rows.concat(table, piece)
                        piece, size = [], 0
        except FileNotFoundError:
            # While the round is open, only a person moves a file away.
            if key not in manifest.load(store, INTAKE_KEY, Intake).filing:
                raise _Overtaken from None
        except Unreachable:
            raise
        except (pa.ArrowException, OSError) as error:
            raise SunlakeError(
                f"{store.address(key)} cannot be read ({error}). Restore it, or move it away."
            ) from None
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
            rows.writer(table, file) as writer,
        ):
            for site, new in _by_site(_pieces(store, intake, table, _PIECE_BYTES)):
                if site in sites:
                    writer.write_table(new, rows.ROW_GROUP)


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
