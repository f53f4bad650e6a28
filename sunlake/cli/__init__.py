"""The `sunlake` command. Each command imports what it needs when it runs, so help is quick."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from sunlake import tuning
from sunlake.cli import (
    alerts,
    backup,
    dashboard,
    discover,
    export,
    imports,
    repair,
    run,
    serve,
    sql,
    tilt,
)
from sunlake.cli import config as config_commands
from sunlake.cli.console import CONFIG_HELP, say
from sunlake.errors import SunlakeError

app = typer.Typer(
    help="Monitor solar installations: MQTT and logger files to Parquet, Airflow and DuckDB.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

for command in (
    serve.demo,
    config_commands.init,
    config_commands.check,
    discover.discover,
    serve.up,
    serve.ingest,
    imports.import_,
    imports.undo,
    imports.replay,
    run.run,
    sql.sql,
    export.export,
    export.dictionary,
    dashboard.dashboard,
    dashboard.report,
    tilt.tilt,
    repair.verify,
    repair.repair,
    backup.backup,
    backup.restore,
):
    app.command(command.__name__.rstrip("_"))(command)
app.add_typer(alerts.app, name="alerts")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"sunlake {version('sunlake')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    config: Annotated[Path | None, typer.Option(help=CONFIG_HELP)] = None,
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    # --config may stand before the command as well as after it.
    if config and context.invoked_subcommand:
        context.default_map = {context.invoked_subcommand: {"config": config}}


def main() -> None:
    tuning.for_this_process()
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logging.getLogger("sunlake").addHandler(handler)
    logging.getLogger("sunlake").setLevel(logging.INFO)
    try:
        app(prog_name="sunlake")
    except SunlakeError as error:
        say(str(error))
        sys.exit(1)
    except OSError as error:
        say(f"{error.filename}: {error.strerror}." if error.filename else f"{error}.")
        sys.exit(1)
