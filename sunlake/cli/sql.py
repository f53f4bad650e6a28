"""`sunlake sql`."""

import contextlib
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from sunlake.cli.console import ConfigOption, say
from sunlake.cli.results import Format, query_error, write
from sunlake.errors import SunlakeError
from sunlake.tuning import without_pandas

if TYPE_CHECKING:
    import duckdb

    from sunlake.lake.store import Store


@without_pandas()
def sql(
    query: Annotated[
        str | None, typer.Argument(help="Without one, a prompt, or standard input.")
    ] = None,
    form: Annotated[Format, typer.Option("--format", help="How to print rows.")] = Format.TABLE,
    config: ConfigOption = None,
) -> None:
    """Query the views with DuckDB. Try: sunlake sql "from daily_sky"."""
    from sunlake import views
    from sunlake.config import document
    from sunlake.lake.opening import open_lake

    store = open_lake(document.Document(document.find(config)).lake(), create=False)
    if query is None and sys.stdin.isatty():
        with views.connect(store) as lake:
            return _prompt(lake, store, form)
    query = sys.stdin.read() if query is None else query
    with views.connect(store, views.enough_for(query)) as lake:
        return _execute(lake, query, form)


def _execute(lake: "duckdb.DuckDBPyConnection", query: str, form: Format) -> None:
    import duckdb

    try:
        for statement in lake.extract_statements(query):
            if (result := lake.sql(statement)) is not None:
                write(result, form)
    except duckdb.Error as error:
        raise query_error(error) from None


def _prompt(lake: "duckdb.DuckDBPyConnection", store: "Store", form: Format) -> None:
    from sunlake import views

    with contextlib.suppress(ImportError):
        import readline  # noqa: F401  (importing it gives input() line editing and history)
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
