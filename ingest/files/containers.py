"""The files inside a path: itself, a folder's, or what gzip or zip packed."""

import gzip
import io
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any, cast

from sunlake.ingest.files import Unreadable

# Told how many of the path's bytes have been read.
Progress = Callable[[int], None]
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# What lies beside the data in a folder or an archive.
_LITTER = re.compile(
    r"(^|/)(\.|__MACOSX|~\$|readme|thumbs\.db$|desktop\.ini$)"
    r"|\.(pdf|png|jpe?g|gif|svg|md|docx?|ya?ml|py|sh|exe)$",
    re.IGNORECASE,
)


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


def in_folder(folder: Path, lake: Path | None) -> list[Path]:
    """Its files and those of its folders, by name. The lake's own are not among them."""
    return [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and _is_data(path.relative_to(folder).as_posix())
        and not (lake and path.resolve().is_relative_to(lake.resolve()))
    ]


def members(path: Path, progress: Progress) -> Iterator[Member]:
    if path.is_dir():
        raise Unreadable("is a folder with no file to import")
    if path.exists() and not path.is_file():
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
            entries = sorted(set(filter(_is_data, archive.namelist())))
        if _WORKBOOK_PARTS & set(entries):
            yield Member(name, plain)
        elif not entries:
            raise Unreadable("is an empty archive")
        else:
            yield from (Member(f"{name}/{entry}", partial(unzipped, entry)) for entry in entries)
    else:
        yield Member(name, plain)


def _is_data(entry: str) -> bool:
    return not entry.endswith("/") and not _LITTER.search(entry.removeprefix("./"))
