"""The commands that look after a lake: `verify`, `backup` and `restore`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sunlake.cli.console import ConfigOption, counted, progress, say
from sunlake.errors import SunlakeError

if TYPE_CHECKING:
    from sunlake.lake.store import Store

Place = Annotated[str, typer.Argument(help="A folder, or s3://bucket/prefix.")]


def _own(config: Path | None) -> Path | str:
    from sunlake.config import document

    return document.Document(document.find(config)).lake()


def _named(place: str) -> Path | str:
    from sunlake.config import document

    try:
        return document.place_of_lake(place)
    except ValueError as error:
        raise SunlakeError(f'"{place}" {error}') from None


def _verify(store: "Store") -> None:
    from sunlake.lake import manifest, verification
    from sunlake.views.catalogue import TABLES

    found, sites = verification.Findings(), manifest.stored_sites(store)
    with progress("Verifying", len(sites)) as advance:
        for done, site in enumerate(sites, 1):
            verification.site(store, site, TABLES, found)
            advance(done)
    verification.landing(store, found)
    for problem in found.problems:
        say(problem)
    verdict = counted(len(found.problems), "problem") if found.problems else "all sound"
    print(f"{store.root}: {counted(found.files, 'file')}, {counted(found.rows, 'row')}, {verdict}.")
    if found.problems:
        raise typer.Exit(1)


def verify(config: ConfigOption = None) -> None:
    """Read every file of the lake, and check it against its manifest. Exits 1 on any problem."""
    from sunlake.lake.opening import open_lake
    from sunlake.lake.store import MARKER

    store = open_lake(_own(config), create=False)
    if store.read(MARKER) is None:
        raise SunlakeError(f"There is no lake at {store.root}.")
    _verify(store)


def _copy(source: Path | str, target: Path | str) -> None:
    from sunlake import views
    from sunlake.lake import copying, manifest
    from sunlake.lake.opening import open_lake, store_at

    original, copy = open_lake(source, create=False), store_at(target)
    if f"{copy.root}/".startswith(f"{original.root}/"):
        raise SunlakeError(f"{copy.root} lies within {original.root}. Choose another place.")
    with progress("Copying", len(manifest.stored_sites(original))) as advance:
        for done, _ in enumerate(copying.copy(original, copy), 1):
            advance(done)
    views.publish(copy)
    _verify(copy)


def backup(target: Place, config: ConfigOption = None) -> None:
    """Copy the lake, which may be in use, to a new place, and verify the copy."""
    _copy(_own(config), _named(target))


def restore(source: Place, config: ConfigOption = None) -> None:
    """Copy a backup to where the settings have the lake, which must be empty, and verify it."""
    _copy(_named(source), _own(config))
