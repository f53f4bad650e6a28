"""`sunlake dashboard` and `sunlake report`."""

import re
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from sunlake.cli.console import ConfigOption, say, stop_signal


def dashboard(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="Default: dashboard.port, 8050; 0 takes any."),
    ] = None,
    host: Annotated[
        str | None, typer.Option(help="Default: 127.0.0.1. Any other needs dashboard.password.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Serve the web pages until stopped."""
    stop = stop_signal()
    from sunlake.config.operations import load_operations
    from sunlake.dashboards import server

    settings = load_operations(config)
    port = settings.dashboard.port if port is None else port
    server.serve(settings, host or settings.dashboard.host, port, stop, say)


def report(
    site: Annotated[str, typer.Option(help="The site's name.")],
    month: Annotated[str, typer.Option(metavar="YYYY-MM", help="Such as 2026-05.")],
    output: Annotated[
        Path | None, typer.Option(help="The file, or - for stdout. Default: SITE-MONTH.html.")
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Write one month of one site as a single HTML page, for its owner."""
    from sunlake.config.operations import load_operations
    from sunlake.dashboards.report import render
    from sunlake.dashboards.source import Source

    page = render(Source(load_operations(config), time.time()), site, month)
    if str(output) == "-":
        # The page declares UTF-8, whatever the terminal uses.
        sys.stdout.write(page.encode("ascii", "xmlcharrefreplace").decode())
        return
    path = output or Path(re.sub(r"[^\w-]+", "_", f"{site}-{month}") + ".html")
    path.write_text(page, "utf-8")
    print(path)
