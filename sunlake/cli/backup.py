"""`sunlake backup` and `sunlake restore`."""

from pathlib import Path
from typing import Annotated

import typer

from sunlake.cli.console import ConfigOption, progress
from sunlake.cli.repair import lake_of, verify_store
from sunlake.errors import SunlakeError

Place = Annotated[str, typer.Argument(help="A folder, or s3://bucket/prefix.")]


def _named(place: str) -> Path | str:
    from sunlake.config import document

    try:
        return document.place_of_lake(place)
    except ValueError as error:
        raise SunlakeError(f'"{place}" {error}') from None


def _copy(source: Path | str, target: Path | str) -> None:
    from sunlake import views
    from sunlake.lake import copying, manifest
    from sunlake.lake.opening import open_existing, store_at

    original, copy = open_existing(source), store_at(target)
    if f"{copy.root}/".startswith(f"{original.root}/"):
        raise SunlakeError(f"{copy.root} lies within {original.root}. Choose another place.")
    with progress("Copying", len(manifest.stored_sites(original))) as advance:
        for done, _ in enumerate(copying.copy(original, copy), 1):
            advance(done)
    views.publish(copy)
    verify_store(copy)


def backup(target: Place, config: ConfigOption = None) -> None:
    """Copy the lake, which may be in use, to a new place, and verify the copy."""
    _copy(lake_of(config), _named(target))


def restore(source: Place, config: ConfigOption = None) -> None:
    """Copy a backup to where the settings have the lake, which must be empty, and verify it."""
    _copy(_named(source), lake_of(config))
