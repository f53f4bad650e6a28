"""The lake's one interface to storage. It offers only what an object store also could."""

import fcntl
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import msgspec

from sunlake.errors import SunlakeError

FORMAT = 1
SCRATCH = "scratch"
_MARKER = "lake.json"


class _Marker(msgspec.Struct):
    format: int


class Store:
    """Files under a folder, by key. A file appears whole and on disk, or not at all."""

    def __init__(self, root: Path) -> None:
        self.root = root.absolute()

    @classmethod
    def open(cls, root: Path, create: bool = True) -> "Store":
        """Open a lake of this format. One that does not exist yet reads as empty."""
        store = cls(root)
        try:
            marker = store.read(_MARKER)
            if marker is None:
                store._refuse_foreign_folder()
                if create:
                    store.swap(_MARKER, None, msgspec.json.encode(_Marker(FORMAT)))
                return store
            found = msgspec.json.decode(marker, type=_Marker).format
        except OSError as error:
            raise SunlakeError(f"The lake at {root} cannot be used: {error.strerror}.") from None
        except msgspec.DecodeError as error:
            raise SunlakeError(f"{root / _MARKER} is damaged: {error}.") from None
        if found != FORMAT:
            raise SunlakeError(
                f"The lake at {root} has format {found}, and this sunlake reads format {FORMAT}."
                " Upgrade sunlake."
            )
        return store

    def _refuse_foreign_folder(self) -> None:
        # Compaction deletes files that the lake does not know, so it must own its folder.
        others = {name for name in self.names("") if not name.startswith(".")}
        if others - {SCRATCH, "lost+found"} and _MARKER not in others:
            raise SunlakeError(
                f"{self.root} holds other files and no {_MARKER}, so it is not a lake."
                " Point `lake` at a new or empty folder."
            )

    def address(self, key: str) -> str:
        """What DuckDB and pyarrow are given to read the file."""
        return f"{self.root}/{key}"

    def read(self, key: str) -> bytes | None:
        try:
            return (self.root / key).read_bytes()
        except FileNotFoundError:
            return None

    def names(self, folder: str) -> list[str]:
        try:
            return sorted(path.name for path in (self.root / folder).iterdir())
        except FileNotFoundError:
            return []

    def walk(self, folder: str) -> Iterator[str]:
        """Every key below a folder."""
        for parent, _, names in os.walk(top := self.address(folder)):
            yield from (f"{folder}{parent.removeprefix(top)}/{name}" for name in names)

    def written_at(self, key: str) -> float | None:
        try:
            return (self.root / key).stat().st_mtime
        except FileNotFoundError:
            return None

    @contextmanager
    def create(self, key: str) -> Iterator[BinaryIO]:
        """Write a file, which appears when the block ends without an error."""
        draft, path = self.root / SCRATCH / uuid.uuid4().hex, self.root / key
        _make_folder(draft.parent)
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            _make_folder(path.parent)
            draft.replace(path)
            _sync(path.parent)
        finally:
            draft.unlink(missing_ok=True)

    def swap(self, key: str, expected: bytes | None, content: bytes) -> bool:
        """Replace a file only if it still holds `expected`; None stands for no file."""
        folder = (self.root / key).parent
        _make_folder(folder)
        with _opened(folder) as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if self.read(key) != expected:
                return False
            with self.create(key) as file:
                file.write(content)
        return True

    def delete(self, key: str) -> None:
        (self.root / key).unlink(missing_ok=True)


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _sync(folder: Path) -> None:
    with _opened(folder) as descriptor:
        os.fsync(descriptor)


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        _sync(folder.parent)
