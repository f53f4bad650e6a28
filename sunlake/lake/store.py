"""The lake's one interface to storage: a local folder, or a prefix in an S3 bucket."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

if TYPE_CHECKING:
    import duckdb

# docs/lake.md describes the formats, and migration.py leads from each to the next.
FORMAT = 2
SCRATCH = "scratch"
MARKER = "lake.json"
S3 = "s3://"


class Unreachable(OSError):
    """The storage does not serve, which says nothing about the file."""


class Store(ABC):
    """Files by key. A file appears whole and durably, or not at all. Failures are OSErrors."""

    root: Path | str

    def contents(self) -> set[str]:
        """The names at its top, other than those that an empty disk may have."""
        names = {name for name in self.names("") if not name.startswith(".")}
        return names - {SCRATCH, "lost+found"}

    def address(self, key: str) -> str:
        """What DuckDB is given to read the file, and what people are told."""
        return f"{self.root}/{key}"

    def check_swaps(self) -> None:  # noqa: B027
        """Raises if the storage would let two writers both win a `swap`."""

    def serve(self, database: "duckdb.DuckDBPyConnection") -> None:  # noqa: B027
        """Lets a database read the addresses."""

    def unservable(self, keys: Sequence[str]) -> list[str]:
        """The files whose absence would stop DuckDB from defining a view over them all."""
        return []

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
