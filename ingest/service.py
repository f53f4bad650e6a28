"""The ingestor: a receiver and a flusher that share a spool."""

import sqlite3
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from pathlib import Path

from sunlake.errors import SunlakeError
from sunlake.ingest import monitoring
from sunlake.ingest.feed import Feed
from sunlake.ingest.receiver import Receiver
from sunlake.ingest.session import Session
from sunlake.ingest.settings import Mqtt
from sunlake.ingest.spool import Spool, exclusive
from sunlake.lake.store import Store


def ingest(
    mqtt: Mqtt,
    feeds: Sequence[Feed],
    store: Store,
    folder: Path,
    share: str,
    stop: threading.Event,
    after_filing: Callable[[Store], None],
    metrics: tuple[str, int] | None = None,
) -> None:
    """Run until `stop` is set, then move all that was received into the lake.

    `share` names the part of the sites that it serves.
    `after_filing` is called whenever the ingestor itself has filed landed rows under their sites.
    """
    received_all, status = threading.Event(), monitoring.Status()
    session = Session(store, folder, share, feeds, status)

    def flush() -> bool:
        try:
            # Imported here, so that loading pyarrow does not delay the subscription.
            from sunlake.ingest.flusher import Flusher

            with closing(Spool(folder)) as spool:
                return Flusher(store, feeds, spool, status, after_filing).run(received_all, session)
        finally:
            stop.set()

    with (
        exclusive(folder, "ingestor"),
        closing(Spool(folder)) as spool,
        monitoring.serve(status, folder, metrics) if metrics else nullcontext(),
        ThreadPoolExecutor(1, "flusher") as pool,
    ):
        spool.check()
        session.resume(spool)
        flushed = pool.submit(flush)
        try:
            Receiver(mqtt, feeds, spool, status, stop).run()
        except sqlite3.Error as error:
            raise SunlakeError(f"Cannot write to {spool.path}: {error}.") from None
        finally:
            received_all.set()
        if not flushed.result():
            raise SunlakeError(
                f"Some messages are still in {spool.path}. The next start moves them to the lake."
            )


def stand_by(folder: Path, stop: threading.Event, metrics: tuple[str, int] | None) -> None:
    """With no topic to subscribe to. Ending, or failing a health check, would be a false alarm."""
    status = monitoring.Status()
    with (
        exclusive(folder, "ingestor"),
        monitoring.serve(status, folder, metrics, needs_broker=False) if metrics else nullcontext(),
    ):
        stop.wait()
