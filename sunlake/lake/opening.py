"""Opens a lake: chooses its storage, and checks that it is a lake of a known format."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import msgspec

from sunlake.errors import SunlakeError
from sunlake.lake import manifest
from sunlake.lake.damage import Damaged, copy_aside
from sunlake.lake.folder import Folder
from sunlake.lake.store import FORMAT, MARKER, Store
from sunlake.lake.tables import LANDED


class _Marker(msgspec.Struct):
    format: Annotated[int, msgspec.Meta(ge=1)]


_CURRENT = msgspec.json.encode(_Marker(FORMAT))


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
    """Open a lake of this format or an older one. One that does not exist yet reads as empty.

    With `create`, the lake is made ready for writing: it is marked with the current format, which
    older versions of sunlake refuse.
    """
    store = store_at(root)
    try:
        number = format_of(store)
        if number is None:
            _refuse_other_files(store)
            if create:
                store.check_swaps()
        if create and number != FORMAT:
            mark(store)
    except OSError as error:
        raise SunlakeError(f"The lake at {root} cannot be used: {error.strerror}.") from None
    return store


def open_existing(root: Path | str) -> Store:
    """For reading, where no lake must not pass for an empty one."""
    store = open_lake(root, create=False)
    if format_of(store) is None:
        raise SunlakeError(f"There is no lake at {store.root}.")
    return store


def format_of(store: Store) -> int | None:
    """None where there is no marker. Raises for a format that this version cannot read."""
    return _decode(store, store.read(MARKER))


def _decode(store: Store, marker: bytes | None) -> int | None:
    if marker is None:
        return None
    number = manifest.decode(store, MARKER, marker, _Marker).format
    manifest.refuse_newer(f"The lake at {store.root}", number)
    return number


def mark(store: Store) -> None:
    while _decode(store, before := store.read(MARKER)) != FORMAT:
        store.swap(MARKER, before, _CURRENT)


def _looks_like_a_lake(store: Store) -> bool:
    landed = {table.name for table in LANDED} & set(store.names("landing"))
    return bool(landed or manifest.stored_sites(store))


def _refuse_other_files(store: Store) -> None:
    # Clean-ups delete files in the lake's folders, so they must not be anybody else's.
    if (others := store.contents()) and MARKER not in others:
        cure = (
            "If it is one that has lost that file, run `sunlake repair`."
            if _looks_like_a_lake(store)
            else "Point `lake` at a new or empty folder."
        )
        raise SunlakeError(
            f"{store.root} holds other files and no {MARKER}, so it is not a lake. {cure}"
        )


def repair_marker(store: Store) -> Iterator[str]:
    """Writes the marker again if it is damaged or missing, and says so."""
    before = store.read(MARKER)
    try:
        if before is None and _looks_like_a_lake(store):
            raise Damaged(store, MARKER, "is missing")
        open_existing(store.root)
    except Damaged as damage:
        copy_aside(store, MARKER)
        store.swap(MARKER, before, _CURRENT)
        yield f"{damage.finding} It is written anew."
    mark(store)
