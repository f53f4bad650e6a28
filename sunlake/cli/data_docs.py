"""`sunlake data-docs`."""

from pathlib import Path
from typing import Annotated

import typer

from sunlake.cli.console import ConfigOption, SitesOption, say
from sunlake.cli.run import days_between
from sunlake.wording import counted


def data_docs(
    folder: Annotated[Path, typer.Argument(help="Where the pages go.")] = Path("data-docs"),
    site: SitesOption = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DAY", help="From this local day on.")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="DAY", help="Up to and with this day.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Write Great Expectations' Data Docs for the stored daily figures, as offline pages."""
    from sunlake.config.loading import load
    from sunlake.dashboards.data_docs import write

    span, settings = days_between(first, last), load(config)
    for view in write(settings, list(dict.fromkeys(site or settings.sites)), span, folder):
        met = f"{view.expectations - view.failed} of {view.expectations} expectations met"
        say(f"{view.view}: {counted(view.rows, 'row')}, {met}")
    print(folder / "index.html")
