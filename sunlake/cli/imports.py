"""The commands that add, remove and replace readings: `import`, `undo` and `replay`."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sunlake.cli.console import ConfigOption, SitesOption, command, progress, say
from sunlake.errors import SunlakeError
from sunlake.tuning import without_pandas
from sunlake.wording import counted

if TYPE_CHECKING:
    from sunlake.ingest.files.importer import Report
    from sunlake.lake.store import Store
    from sunlake.lake.transaction import Transaction


@without_pandas()
def import_(
    source: Annotated[str, typer.Argument(metavar="SITE.SOURCE")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Read, but store nothing.")] = False,
    config: ConfigOption = None,
) -> None:
    """Store logger files, or folders of them. Bad lines go to the `rejected` view."""
    from sunlake.config.loading import load
    from sunlake.ingest.files.importer import Import
    from sunlake.lake.transaction import Transaction
    from sunlake.pipeline import on_change

    settings = load(config)
    feed = settings.feed(source)
    paths = _files(files, settings.lake if isinstance(settings.lake, Path) else None)
    store = None if dry_run else settings.store()
    reports = list["Report"]()
    with closing(Import(feed, store)) as job:
        for path in paths:
            with progress(path.name, path.stat().st_size if path.is_file() else 0) as advance:
                of_file = list(job.add(path, advance))
            for report in of_file:
                _tell(report, feed.site_zone)
            reports += of_file
    if store is None:
        print("Dry run: nothing was stored.")
    elif any(report.error is None for report in reports):
        _absorb(store, feed.site)
        stored = Transaction(store, feed.site)
        _tell_overwritten(stored, job.id, reports, feed.site_zone)
        for hint in on_change.hints(stored, settings.site(feed.site)):
            say(f"warning: {hint}")
        print(f"Next: {command('run', config)}. To take this import back: sunlake undo {job.id}")
    if any(report.error for report in reports):
        raise typer.Exit(1)


def _files(given: Sequence[Path], lake: Path | None) -> list[Path]:
    """With each folder's files in its place, and none twice."""
    from sunlake.ingest.files.containers import in_folder

    found = (in_folder(path, lake) or [path] if path.is_dir() else [path] for path in given)
    return list(dict.fromkeys(path for paths in found for path in paths))


def _tell(report: "Report", zone: str) -> None:
    from sunlake.timeline import local

    if report.error:
        say(f"{report.file} {report.error} Nothing was taken from it.")
        return
    first, last = (f"{local(at.timestamp(), zone):%Y-%m-%d %H:%M}" for at in report.span)
    print(f"{report.file}: {counted(report.readings, 'reading')} from {first} to {last} ({zone})")
    for note in report.remarks.notes:
        print(f"{report.file} {note}")
    for warning in report.remarks.warnings:
        say(f"warning: {report.file} {warning}")
    for name, hint in report.missing.items():
        say(f'warning: {report.file} has no column "{name}". {hint}')
    if report.rejected:
        lines = counted(report.rejected, "line")
        say(f"warning: {report.file}: {lines} rejected. The first is {report.first_problem}.")


def _tell_overwritten(
    stored: "Transaction", import_id: str, reports: Sequence["Report"], zone: str
) -> None:
    from sunlake.lake.undo import overwritten
    from sunlake.timeline import day_number, local

    days = [day_number(at.date()) for report in reports for at in report.span]
    if len(changed := overwritten(stored, import_id, range(min(days), max(days) + 1))):
        (first,) = changed.slice(0, 1).to_pylist()
        say(
            f"warning: This import gave another value to {counted(len(changed), 'stored reading')}."
            f" {first['asset']}.{first['quantity']} at"
            f" {local(first['time'].timestamp(), zone):%Y-%m-%d %H:%M} was {first['value']} and is"
            f" {first['new']}. If the files are of another device, undo the import and give that"
            " an asset of its own."
        )


def _absorb(store: "Store", site: str) -> None:
    from sunlake import views
    from sunlake.lake import intake

    if trouble := intake.absorb(store).get(site):
        raise SunlakeError(f"New readings for {site} are safe, but cannot be filed: {trouble}")
    views.publish(store)


def undo(
    import_id: Annotated[
        str | None, typer.Argument(metavar="[ID]", help="Without one, list the imports.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Take an import back. Readings that it overwrote return."""
    from sunlake import views
    from sunlake.cli.results import write
    from sunlake.config.loading import load
    from sunlake.lake import manifest
    from sunlake.lake.undo import undo_import
    from sunlake.views.sound_sites import find_in_sound_sites

    store = load(config).store()
    if import_id is None:
        with views.connect(store) as lake:
            write(lake.sql("select id, site, source, file, readings from imports order by all"))
        return

    def look_up(sites: Sequence[str]) -> list[str]:
        with views.connect(store, views.Scope(["imports"], sites)) as lake:
            found = lake.execute("select site from imports where id = ?", [import_id]).fetchall()
        return [name for (name,) in found]

    if (site := find_in_sound_sites(manifest.stored_sites(store), look_up)) is None:
        raise SunlakeError(f'There is no import "{import_id}". `sunlake undo` lists them.')
    _absorb(store, site)
    undo_import(store, site, import_id)
    views.publish(store)
    print(f"Import {import_id} is undone. Next: {command('run', config)}")


def replay(
    site: SitesOption = None,
    drop_unmatched: Annotated[
        bool,
        typer.Option("--drop-unmatched", help="Drop readings from topics that no source has now."),
    ] = False,
    config: ConfigOption = None,
) -> None:
    """Decode the stored MQTT messages again, and replace the readings that came from them."""
    from sunlake import views
    from sunlake.config.loading import load
    from sunlake.ingest import replay as replaying

    settings = load(config)
    names = list(dict.fromkeys(feed.site for feed in settings.live_feeds(site)))
    if not names:
        raise SunlakeError("No source has a topic, so there is nothing to decode messages with.")
    store, done = settings.store(), 0
    with progress("Replaying", len(names)) as advance:
        for tally in replaying.replay(store, settings.live_feeds(), names, drop_unmatched):
            advance(done := done + 1)
            print(
                f"{tally.site}: {counted(tally.messages, 'message')} gave"
                f" {counted(tally.readings, 'reading')}; {tally.rejected:,} rejected"
            )
    views.publish(store)
    print(f"Next: {command('run', config)}")
