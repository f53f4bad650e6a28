"""`sunlake sql`."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sunlake
from sunlake.cli.console import ConfigOption, say
from sunlake.cli.results import Format, write
from sunlake.errors import SunlakeError

if TYPE_CHECKING:
    import duckdb


def sql(
    query: Annotated[
        str | None, typer.Argument(help="Without one, a prompt, or standard input.")
    ] = None,
    form: Annotated[Format, typer.Option("--format", help="How to print rows.")] = Format.TABLE,
    config: ConfigOption = None,
) -> None:
    """Query the views with DuckDB. Try: sunlake sql "from daily_sky"."""
    with sunlake.connect(config) as lake:
        if query is not None:
            _execute(lake, query, form)
        elif sys.stdin.isatty():
            _prompt(lake, form, config)
        else:
            _execute(lake, sys.stdin.read(), form)


def _execute(lake: "duckdb.DuckDBPyConnection", query: str, form: Format) -> None:
    import duckdb

    try:
        for statement in lake.extract_statements(query):
            if (result := lake.sql(statement)) is not None:
                write(result, form)
    except duckdb.Error as error:
        raise SunlakeError(str(error).strip()) from None


def _prompt(lake: "duckdb.DuckDBPyConnection", form: Format, config: Path | None) -> None:
    from sunlake.config import document
    from sunlake.lake import views
    from sunlake.lake.store import Store

    with contextlib.suppress(ImportError):
        import readline  # noqa: F401  (importing it gives input() line editing and history)
    store = Store.open(document.Document(document.find(config)).lake(), create=False)
    say("End a query with ; and leave with Ctrl-D. `show tables;` lists the views.")
    text = ""
    while True:
        try:
            text += input("     ...> " if text else "sunlake> ") + "\n"
            if text.strip(" ;\n").lower() in ("exit", "quit", ".exit", ".quit"):
                return
            if text.rstrip().endswith(";") or not text.strip():
                query, text = text, ""
                views.refresh(lake, store)
                _execute(lake, query, form)
        except SunlakeError as error:
            say(str(error))
        except KeyboardInterrupt:
            text = ""
            say("")
        except EOFError:
            return
