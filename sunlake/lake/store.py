"""The lake's one interface to storage: a local folder, or a prefix in an S3 bucket."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import msgspec

from sunlake.errors import SunlakeError

if TYPE_CHECKING:
    import duckdb

FORMAT = 1
SCRATCH = "scratch"
MARKER = "lake.json"
S3 = "s3://"


class _Marker(msgspec.Struct):
    format: int


class Unreachable(OSError):
    """The storage does not serve, which says nothing about the file."""


class Store(ABC):
    """Files by key. A file appears whole and durably, or not at all. Failures are OSErrors."""

    root: Path | str

    @staticmethod
    def at(root: Path | str) -> "Store":
        """Whatever it holds."""
        if isinstance(root, str):
            try:
                from sunlake.lake.bucket import Bucket
            except ModuleNotFoundError:
                raise SunlakeError("A lake on S3 needs sunlake's `s3` extra.") from None
            return Bucket(root)
        from sunlake.lake.folder import Folder

        return Folder(root)

    @staticmethod
    def open(root: Path | str, create: bool = True) -> "Store":
        """Open a lake of this format. One that does not exist yet reads as empty."""
        store = Store.at(root)
        try:
            marker = store.read(MARKER)
            if marker is None:
                store._refuse_foreign_files()
                if create:
                    store.check_swaps()
                    store.mark()
                return store
            found = msgspec.json.decode(marker, type=_Marker).format
        except OSError as error:
            raise SunlakeError(f"The lake at {root} cannot be used: {error.strerror}.") from None
        except msgspec.DecodeError as error:
            raise SunlakeError(f"{store.address(MARKER)} is damaged: {error}.") from None
        if found != FORMAT:
            raise SunlakeError(
                f"The lake at {root} has format {found}, and this sunlake reads format {FORMAT}."
                " Upgrade sunlake."
            )
        return store

    def mark(self) -> None:
        self.swap(MARKER, None, msgspec.json.encode(_Marker(FORMAT)))

    def contents(self) -> set[str]:
        """The names at its top, other than those that an empty disk may have."""
        names = {name for name in self.names("") if not name.startswith(".")}
        return names - {SCRATCH, "lost+found"}

    def _refuse_foreign_files(self) -> None:
        # Compaction deletes files that the lake does not know, so it must own its folder.
        if (others := self.contents()) and MARKER not in others:
            raise SunlakeError(
                f"{self.root} holds other files and no {MARKER}, so it is not a lake."
                " Point `lake` at a new or empty folder."
            )

    def address(self, key: str) -> str:
        """What DuckDB is given to read the file, and what people are told."""
        return f"{self.root}/{key}"

    def check_swaps(self) -> None:  # noqa: B027
        """Raises if the storage would let two writers both win a `swap`."""

    def serve(self, database: "duckdb.DuckDBPyConnection") -> None:  # noqa: B027
        """Lets a database read the addresses."""

    @abstractmethod
    def read(self, key: str) -> bytes | None: ...

    @abstractmethod
    def reading(self, key: str) -> AbstractContextManager[Any]:
        """A file that pyarrow can read. Raises FileNotFoundError."""

    @abstractmethod
    def names(self, folder: str) -> list[str]: ...

    @abstractmethod
    def walk(self, folder: str) -> Iterator[str]:
        """Every key below a folder."""

    @abstractmethod
    def written_at(self, key: str) -> float | None: ...

    @abstractmethod
    def create(self, key: str) -> AbstractContextManager[BinaryIO]:
        """Write a file, which appears when the block ends without an error."""

    @abstractmethod
    def swap(self, key: str, expected: bytes | None, content: bytes) -> bool:
        """Replace a file only if it still holds `expected`; None stands for no file.

        False means that nothing was written. After an error, it may have been.
        """

    @abstractmethod
    def delete(self, key: str) -> None: ...
