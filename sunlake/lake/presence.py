"""Where the running dashboards serve, so that a sender on any machine can link to one.

Each keeps a small note in the lake. A note counts only while it is being renewed, and on its own
machine only while its process lives, so a dashboard that was killed misleads nobody for long.
"""

import os
import socket
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress

import msgspec

from sunlake.lake.store import Store

# With the dot, a folder that holds only these notes still counts as an empty lake.
_FOLDER = ".dashboards"
RENEWAL_S = 120
# One renewal may be missed.
_LASTS_S = 2.5 * RENEWAL_S


class _Note(msgspec.Struct, frozen=True):
    address: str
    # A copy of the lake's folder has the note, but not the dashboard.
    lake: str
    host: str
    pid: int
    since: float
    until: float


def is_live(host: str, pid: int, until: float) -> bool:
    """Whether a process may still be at work, having promised a sign of life before `until`."""
    if host == socket.gethostname():
        try:
            os.kill(pid, 0)
        except ProcessLookupError:
            return False
        except PermissionError:
            pass
    return time.time() < until


def _notes(store: Store) -> Iterator[tuple[str, _Note | None]]:
    """Each key with its note, or with None if that is damaged or stale."""
    for key in (f"{_FOLDER}/{name}" for name in store.names(_FOLDER)):
        try:
            note = msgspec.json.decode(store.read(key) or b"", type=_Note)
        except (msgspec.DecodeError, UnicodeDecodeError):
            yield key, None
            continue
        is_copy = note.host == socket.gethostname() and note.lake != _place(store)
        yield key, note if is_live(note.host, note.pid, note.until) and not is_copy else None


def _place(store: Store) -> str:
    return store.root if isinstance(store.root, str) else str(store.root.resolve())


def dashboard_address(store: Store) -> str | None:
    """That of the dashboard which has run longest, since a second one is mostly a brief look."""
    with suppress(OSError):
        if live := [note for _, note in _notes(store) if note]:
            return min(live, key=lambda note: note.since).address
    return None


class DashboardNote:
    """One dashboard's note. Its methods raise OSError if the lake cannot be written."""

    def __init__(self, store: Store, address: str) -> None:
        self._store, self._address, self._since = store, address, time.time()
        self._key = f"{_FOLDER}/{uuid.uuid4().hex}.json"

    def renew(self) -> None:
        store = self._store
        process = socket.gethostname(), os.getpid()
        note = _Note(self._address, _place(store), *process, self._since, time.time() + _LASTS_S)
        store.swap(self._key, store.read(self._key), msgspec.json.encode(note))
        for key in [key for key, other in _notes(store) if other is None]:
            store.delete(key)

    def remove(self) -> None:
        self._store.delete(self._key)
