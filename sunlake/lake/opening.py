"""Opens a lake: chooses its storage, and checks that it is a lake of a known format."""

from pathlib import Path

import msgspec

from sunlake.errors import SunlakeError
from sunlake.lake.folder import Folder
from sunlake.lake.store import FORMAT, MARKER, Store


class _Marker(msgspec.Struct):
    format: int


def store_at(root: Path | str) -> Store:
    """The storage at a folder or an S3 address, whatever it holds."""
    if isinstance(root, Path):
        return Folder(root)
    try:
        from sunlake.lake.bucket import Bucket
    except ModuleNotFoundError:
        raise SunlakeError("A lake on S3 needs sunlake's `s3` extra.") from None
    return Bucket(root)


def open_lake(root: Path | str, create: bool = True) -> Store:
    """Open a lake of this format. One that does not exist yet reads as empty."""
    store = store_at(root)
    try:
        marker = store.read(MARKER)
        if marker is None:
            _refuse_foreign_files(store)
            if create:
                store.check_swaps()
                mark(store)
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


def mark(store: Store) -> None:
    store.swap(MARKER, None, msgspec.json.encode(_Marker(FORMAT)))


def _refuse_foreign_files(store: Store) -> None:
    # Compaction deletes files that the lake does not know, so it must own its folder.
    if (others := store.contents()) and MARKER not in others:
        raise SunlakeError(
            f"{store.root} holds other files and no {MARKER}, so it is not a lake."
            " Point `lake` at a new or empty folder."
        )
