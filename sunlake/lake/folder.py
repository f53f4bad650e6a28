"""A lake in a local folder."""

import fcntl
import os
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from sunlake.lake.store import SCRATCH, Store


class Folder(Store):
    root: Path

    def __init__(self, root: Path) -> None:
        self.root = root.absolute()

    def read(self, key: str) -> bytes | None:
        try:
            return (self.root / key).read_bytes()
        except FileNotFoundError:
            return None

    def reading(self, key: str) -> Any:
        import pyarrow as pa

        return pa.OSFile(self.address(key))

    def names(self, folder: str) -> list[str]:
        try:
            return sorted(os.listdir(self.address(folder)))  # noqa: PTH208  (three times as fast)
        except FileNotFoundError:
            return []

    def walk(self, folder: str) -> Iterator[str]:
        for parent, _, names in os.walk(top := self.address(folder)):
            yield from (f"{folder}{parent.removeprefix(top)}/{name}" for name in names)

    def unservable(self, keys: Sequence[str]) -> list[str]:
        folders = {key.rpartition("/")[0] for key in keys}
        present = {f"{folder}/{name}" for folder in folders for name in self.names(folder)}
        return [key for key in keys if key not in present]

    def written_at(self, key: str) -> float | None:
        try:
            return (self.root / key).stat().st_mtime
        except FileNotFoundError:
            return None

    @contextmanager
    def create(self, key: str) -> Iterator[BinaryIO]:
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
