"""A copy in the lake of what the spool knows about the session at the broker.

The broker keeps an ingestor's backlog under a client id that is noted in the spool. With this copy,
a new spool takes the session over, and the period whose messages may be lost is listed.
It also has `listening` saved, once the broker has answered.
"""

import hashlib
import logging
import socket
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

import msgspec

from sunlake.ingest import listening
from sunlake.ingest.feed import Feed
from sunlake.ingest.monitoring import Status
from sunlake.ingest.spool import Spool
from sunlake.lake import manifest
from sunlake.lake.damage import Damaged
from sunlake.lake.store import Store
from sunlake.lake.tables import MESSAGES

log = logging.getLogger(__name__)

_NOTES = ("client_id", "filters", "subscribed_us", "qos_0_us", "births")
_ANSWER_S = 20


class _Record(msgspec.Struct, frozen=True):
    host: str
    notes: dict[str, str]
    # All that was acknowledged before this time is in the lake.
    stored_until_us: int
    # The ingestor has stopped with an empty spool, and so has acknowledged nothing since.
    stopped: bool


class Session:
    def __init__(
        self, store: Store, folder: Path, share: str, feeds: Sequence[Feed], status: Status
    ) -> None:
        """`share` tells apart the ingestors that use the same path on different machines."""
        name = hashlib.sha256(bytes(folder.absolute()) + share.encode()).hexdigest()[:16]
        self._store, self._key = store, f"ingestors/{name}.json"
        self._saved: _Record | None = None
        self._feeds, self._status, self._began = feeds, status, int(time.time())
        # The broker's answers that `listening` was saved with.
        self._answers_saved: list[list[str] | None] = []

    def resume(self, spool: Spool) -> None:
        """Gives a spool that has never been used what its predecessor knew."""
        record, sites = self._load(), {feed.site for feed in self._feeds}
        if spool.note("client_id") is None:
            # Two ingestors that used one id would throw each other off the broker.
            same_host = record is not None and record.host == socket.gethostname()
            since_us = record.stored_until_us if record else _last_message_us(self._store, sites)
            if since_us and not (record and same_host and record.stopped):
                spool.add_interruption(since_us, time.time_ns() // 1000)
                log.warning(
                    "The spool is new, and an earlier one was in use. What that held or the broker"
                    " kept for it may be missing; the period is listed in `interruptions`."
                )
            for name, value in record.notes.items() if record and same_host else ():
                spool.set_note(name, value)
        if record and record.stopped:
            # If the lake cannot be written now, the flusher says so and tries again.
            with suppress(OSError):
                self._write(msgspec.structs.replace(record, stopped=False))

    def save(self, spool: Spool, stored_until_us: int, stopped: bool) -> None:
        """The spool notes the time once a minute, and so this writes about that often."""
        self._save_listening(stopped)
        notes = {name: value for name in _NOTES if (value := spool.note(name)) is not None}
        if "subscribed_us" in notes and (stopped or not self._saved or notes != self._saved.notes):
            until_us = (
                stored_until_us if stopped else min(stored_until_us, int(notes["subscribed_us"]))
            )
            self._write(_Record(socket.gethostname(), notes, until_us, stopped))

    def _save_listening(self, stopped: bool) -> None:
        """It takes a file for each site, so it waits a little for the broker's answer."""
        refused = self._status.refused
        is_due = refused is not None or stopped or time.time() - self._began > _ANSWER_S
        if is_due and self._answers_saved != [refused]:
            listening.save(self._store, self._feeds, self._began, refused)
            self._answers_saved = [refused]

    def _write(self, record: _Record) -> None:
        with self._store.create(self._key) as file:
            file.write(msgspec.json.encode(record))
        self._saved = record

    def _load(self) -> _Record | None:
        with suppress(Damaged):
            if (content := self._store.read(self._key)) is not None:
                return manifest.decode(self._store, self._key, content, _Record)
        return None


def _last_message_us(store: Store, sites: Collection[str]) -> int:
    """Without a record, stored messages still show that there was an ingestor. 0 if none do."""
    landed = manifest.waiting(store, MESSAGES, manifest.load_intake(store))
    stored = set(sites) & set(manifest.stored_sites(store))
    if not (landed or stored):
        return 0
    # pyarrow is slow to load, and the first start of all must not wait for it.
    from sunlake.lake import parquet, rows

    keys = list(landed)
    for site in stored:
        with suppress(Damaged):
            parts = manifest.load_site(store, site).parts(MESSAGES)
            keys += [manifest.part_key(site, MESSAGES, part) for part in parts[-1:]]
    latest = 0
    for key in keys:
        with suppress(Damaged):
            messages = parquet.read(MESSAGES, store, key, ["site", "received_at"])
            for (site,), of_site in rows.groups(messages, ["site"]):
                if site in sites:
                    latest = max(latest, int(rows.integers(of_site, "received_at").max()))
    return latest
