"""Moves messages from the spool into the lake, decoded and raw."""

import json
import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Sequence

from sunlake.errors import SunlakeError
from sunlake.ingest.feed import Feed
from sunlake.ingest.hints import Hints
from sunlake.ingest.messages import Decoder
from sunlake.ingest.monitoring import Status
from sunlake.ingest.session import Session
from sunlake.ingest.spool import Spool, raise_if_damaged
from sunlake.lake import intake, landing, manifest, rows
from sunlake.lake.store import Store
from sunlake.lake.tables import INTERRUPTIONS, MESSAGES, REJECTED

log = logging.getLogger(__name__)

INTERVAL_S = 5.0
_MESSAGES_A_FILE = 10_000
_BYTES_A_FILE = 16_000_000
# The DAG files landed rows sooner, so these act only where none runs.
_MOST_WAITING_FILES = 72
_LONGEST_WAIT_S = 900
_PIECE_BYTES = 4_000_000


class Flusher:
    def __init__(
        self,
        store: Store,
        feeds: Sequence[Feed],
        spool: Spool,
        status: Status,
        after_filing: Callable[[Store], None],
    ) -> None:
        self._after_filing = after_filing
        self._store, self._spool, self._status = store, spool, status
        self._decoder, self._sites = Decoder(feeds), sorted({feed.site for feed in feeds})
        # What decoding needs to know of earlier messages, as JSON.
        self._notes = {name: spool.note(name) or "{}" for name in self._decoder.notes}
        self._hints = Hints(self._decoder)

    def run(self, stop: threading.Event, session: Session) -> bool:
        """Flush until told to stop, and once more. Says whether the spool was left empty."""
        while not stop.is_set():
            self._try_to_flush(session, last=False)
            stop.wait(INTERVAL_S)
        return self._try_to_flush(session, last=True)

    def _try_to_flush(self, session: Session, last: bool) -> bool:
        began_us = time.time_ns() // 1000
        try:
            self.flush()
            session.save(self._spool, began_us, stopped=last)
        except (OSError, sqlite3.Error, SunlakeError) as error:
            raise_if_damaged(self._spool.path, error)
            log.error(
                "Cannot write to the lake at %s: %s. Messages wait in the spool.",
                self._store.root,
                str(error).rstrip("."),
            )
            return False
        return True

    def flush(self) -> None:
        self._land_interruptions()
        newest = self._spool.newest_us()
        while messages := self._spool.oldest(_MESSAGES_A_FILE, _BYTES_A_FILE):
            # After a failure these messages come again, and need the notes from before them.
            self._decoder.notes = {name: json.loads(text) for name, text in self._notes.items()}
            decoded = self._decoder.decode(messages)
            notes = {name: json.dumps(note) for name, note in self._decoder.notes.items()}
            last = messages[-1].received_us
            with landing.land(self._store, landing.batch_name(last)) as add:
                for table, new_rows in decoded.items():
                    add(table, new_rows)
            self._spool.forget(last, dict(notes.items() - self._notes.items()))
            self._notes = notes
            self._status.rejected_total += len(decoded[REJECTED])
            self._hints.give(messages, decoded)
            self._tidy()
            if last >= newest:
                return

    def _land_interruptions(self) -> None:
        if periods := self._spool.interruptions():
            by_site = [(site, *period) for site in self._sites for period in periods]
            with landing.land(self._store, landing.batch_name(periods[-1][1])) as add:
                add(INTERRUPTIONS, rows.from_tuples(INTERRUPTIONS, by_site))
            self._spool.forget_interruptions(periods[-1][1])

    def _tidy(self) -> None:
        state = manifest.load_intake(self._store)
        waiting = manifest.waiting(self._store, MESSAGES, state)
        # A backlog makes many files at once, and filing those is better left to the DAG.
        if (
            len(waiting) > _MOST_WAITING_FILES
            and landing.arrived_s(waiting[0]) < time.time() - _LONGEST_WAIT_S
        ):
            intake.absorb(self._store, _PIECE_BYTES)
            self._after_filing(self._store)
