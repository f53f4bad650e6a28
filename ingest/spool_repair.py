"""Replaces a damaged spool by a new one that has all that can still be read of it."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sunlake.errors import SunlakeError
from sunlake.ingest.spool import FILE, Message, Spool, SpoolDamaged, exclusive

_MESSAGES_AT_ONCE = 10_000


def repair(folder: Path) -> Iterator[str]:
    """Says what was done. A spool that is sound, or that an ingestor is using, is left alone."""
    if not (folder / FILE).is_file():
        return
    with ExitStack() as stack:
        try:
            stack.enter_context(exclusive(folder, "ingestor"))
        except SunlakeError:
            return
        with suppress(SpoolDamaged), closing(Spool(folder)) as spool:
            spool.check()
            return
        aside = folder / f"damaged-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"
        aside.mkdir()
        for file in sorted(folder.glob(f"{FILE}*")):
            file.rename(aside / file.name)
        saved = _copy_messages(aside / FILE, folder)
    yield (
        f"The spool {folder / FILE} is damaged, and is kept in {aside}. A new one has the"
        f" {saved:,} messages that could be read. Start the ingestor again."
    )


def _readable(damaged: Path, query: str) -> Iterator[Any]:
    """The rows up to the first page that cannot be read."""
    address = f"{damaged.absolute().as_uri()}?mode=ro"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
        yield from database.execute(query)


def _copy_messages(damaged: Path, folder: Path) -> int:
    """The new spool has no notes, so the ingestor takes its session from the lake's record."""
    with closing(Spool(folder)) as spool:
        # Reading from both ends saves the messages on either side of the damage.
        for order in ("asc", "desc"):
            batch: list[Message] = []
            for row in _readable(damaged, f"select * from messages order by received_us {order}"):
                if isinstance(row[1], str) and isinstance(row[2], bytes):
                    batch.append(Message(*row))
                if len(batch) == _MESSAGES_AT_ONCE:
                    spool.append(batch)
                    batch = []
            spool.append(batch)
        return spool.backlog()[0]
