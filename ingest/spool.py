"""The local queue that holds a message from before its acknowledgement until it is in the lake."""

import fcntl
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from sunlake.errors import SunlakeError

FILE = "spool.sqlite"
_SCHEMA = """
pragma auto_vacuum = incremental;
pragma journal_mode = wal;
create table if not exists messages (
    received_us integer primary key, topic, payload, retained, queued
);
create table if not exists interruptions (started_us, ended_us primary key);
create table if not exists notes (name primary key, value);
pragma user_version = 1;
"""


class Message(NamedTuple):
    # Rises with every message, so it also identifies one.
    received_us: int
    topic: str
    payload: bytes
    retained: bool
    queued: bool


class SpoolDamaged(SunlakeError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(
            f"The spool {path} is damaged ({cause}). Run `sunlake repair`, which keeps the file and"
            " saves the messages that can be read, or move the file away. Then start the ingestor"
            " again: it takes over the session at the broker, and lists any period that may be lost"
            " in `interruptions`."
        )


def raise_if_damaged(path: Path, error: Exception) -> None:
    """Unlike a full disk, damage does not pass, so there is no point in trying again."""
    if getattr(error, "sqlite_errorcode", 0) & 0xFF in (
        sqlite3.SQLITE_CORRUPT,
        sqlite3.SQLITE_NOTADB,
    ):
        raise SpoolDamaged(path, error) from None


@contextmanager
def exclusive(folder: Path, holder: str) -> Iterator[None]:
    """Hold a folder for this process. The system frees it when the process ends in any way."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SunlakeError(f"Another {holder} is already using {folder}.") from None
        yield


class Spool:
    """One connection to the queue, for one thread."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE
        try:
            self._db = sqlite3.connect(self.path, timeout=30)
            self._db.executescript("pragma synchronous = full; pragma journal_size_limit = 8388608")
            # Opening a spool that exists writes nothing, and so works on a full disk.
            if self._db.execute("pragma user_version").fetchall() == [(0,)]:
                self._db.executescript(_SCHEMA)
        except sqlite3.Error as error:
            raise_if_damaged(self.path, error)
            raise SunlakeError(f"The spool {self.path} cannot be opened: {error}.") from None

    def check(self) -> None:
        """Reads every page, and raises if one is damaged."""
        try:
            ((verdict,),) = self._db.execute("pragma quick_check(1)").fetchall()
        except sqlite3.Error as error:
            raise SpoolDamaged(self.path, error) from None
        if verdict != "ok":
            raise SpoolDamaged(self.path, verdict.splitlines()[-1])

    def close(self) -> None:
        self._db.close()

    def append(self, messages: Sequence[Message]) -> None:
        """Returns once the messages are on disk."""
        with self._db:
            self._db.executemany("insert or ignore into messages values (?, ?, ?, ?, ?)", messages)

    def newest_us(self) -> int:
        return int(self._db.execute("select max(received_us) from messages").fetchone()[0] or 0)

    def oldest(self, most: int, most_bytes: int) -> list[Message]:
        messages = []
        cursor = self._db.execute("select * from messages order by received_us limit ?", [most])
        for received_us, topic, payload, retained, queued in cursor:
            messages.append(Message(received_us, topic, payload, bool(retained), bool(queued)))
            most_bytes -= len(payload)
            if most_bytes <= 0:
                break
        cursor.close()
        return messages

    def backlog(self) -> tuple[int, int]:
        """How many messages wait, and when the oldest came."""
        count, oldest = self._db.execute(
            "select count(*), min(received_us) from messages"
        ).fetchone()
        return count, oldest or 0

    def forget(self, up_to_us: int, notes: Mapping[str, str]) -> None:
        """`notes` are what decoding the later messages needs to know of these."""
        with self._db:
            self._db.execute("delete from messages where received_us <= ?", [up_to_us])
            self._db.executemany("replace into notes values (?, ?)", notes.items())
        self._db.executescript("pragma incremental_vacuum")

    def add_interruption(self, started_us: int, ended_us: int) -> None:
        with self._db:
            self._db.execute("replace into interruptions values (?, ?)", [started_us, ended_us])

    def interruptions(self) -> list[tuple[int, int]]:
        return self._db.execute("select * from interruptions order by ended_us").fetchall()

    def forget_interruptions(self, up_to_us: int) -> None:
        with self._db:
            self._db.execute("delete from interruptions where ended_us <= ?", [up_to_us])

    def note(self, name: str) -> str | None:
        values = self._db.execute("select value from notes where name = ?", [name]).fetchall()
        return str(values[0][0]) if values else None

    def set_note(self, name: str, value: str) -> None:
        with self._db:
            self._db.execute("replace into notes values (?, ?)", [name, value])
