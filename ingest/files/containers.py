"""The files inside a path: itself, or what gzip or zip packed."""

import gzip
import io
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from sunlake.ingest.files import Unreadable

# Told how many of the path's bytes have been read.
Progress = Callable[[int], None]


@dataclass(frozen=True)
class Member:
    name: str
    open: Callable[[], AbstractContextManager[IO[bytes]]]


class _Watched(io.FileIO):
    def __init__(self, path: Path, progress: Progress) -> None:
        super().__init__(path)
        self._progress = progress

    def readinto(self, buffer: Any, /) -> int | None:
        count = super().readinto(buffer)
        self._progress(self.tell())
        return count


def members(path: Path, progress: Progress) -> Iterator[Member]:
    if path.exists() and not path.is_file() and not path.is_dir():
        # A pipe can be read only once, and a file's form is studied before it is read.
        with path.open("rb") as pipe, tempfile.NamedTemporaryFile() as copy:
            shutil.copyfileobj(pipe, copy)
            copy.flush()
            yield from _members(Path(copy.name), str(path), progress)
    else:
        yield from _members(path, str(path), progress)


def _members(path: Path, name: str, progress: Progress) -> Iterator[Member]:
    def plain() -> IO[bytes]:
        return io.BufferedReader(_Watched(path, progress))

    @contextmanager
    def gunzipped() -> Iterator[IO[bytes]]:
        with plain() as file, gzip.open(file) as inner:
            yield cast(IO[bytes], inner)

    @contextmanager
    def unzipped(entry: str) -> Iterator[IO[bytes]]:
        with plain() as file, zipfile.ZipFile(file) as archive:
            try:
                inner = archive.open(entry)
            except (RuntimeError, NotImplementedError) as error:
                raise Unreadable(f"cannot be unpacked: {error}") from None
            with inner:
                yield inner

    with plain() as file:
        magic = file.read(4)
    if magic.startswith(b"\x1f\x8b"):
        yield Member(name, gunzipped)
    elif magic in (b"PK\x03\x04", b"PK\x05\x06"):
        with zipfile.ZipFile(path) as archive:
            entries = sorted(entry for entry in archive.namelist() if _is_data(entry))
        if "xl/workbook.xml" in entries:
            yield Member(name, plain)
        elif not entries:
            raise Unreadable("is an empty archive")
        else:
            yield from (Member(f"{name}/{entry}", partial(unzipped, entry)) for entry in entries)
    else:
        yield Member(name, plain)


def _is_data(entry: str) -> bool:
    litter = any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(entry).parts)
    return not entry.endswith("/") and not litter
