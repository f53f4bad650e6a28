"""`sunlake export` and `sunlake dictionary`."""

import contextlib
import tempfile
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

import sunlake
from sunlake.cli.console import ConfigOption
from sunlake.cli.results import Format, query_error, write
from sunlake.errors import SunlakeError

_COMMENTS = """
select view_name, views.comment, column_name, lower(data_type), columns.comment
from duckdb_views() as views inner join duckdb_columns() as columns on table_oid = view_oid
where views.schema_name = 'main' and not views.internal order by view_name, column_index
"""


def export(
    query: Annotated[str, typer.Argument(help="A view's name, or a query.")],
    file: Annotated[Path, typer.Argument(help="Its ending, .csv or .parquet, decides the format.")],
    config: ConfigOption = None,
) -> None:
    """Write a view or a query to a file, which appears whole or not at all."""
    import duckdb

    if (ending := file.suffix.lower()) not in (".csv", ".parquet"):
        raise SunlakeError(f"{file} should end in .csv or .parquet.")
    if not file.parent.is_dir():
        raise SunlakeError(f"There is no folder {file.parent}.")
    with sunlake.connect(config) as lake, tempfile.TemporaryDirectory(dir=file.parent) as folder:
        draft = Path(folder, "draft")
        try:
            statements = lake.extract_statements(f"from {query}" if query.isidentifier() else query)
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise SunlakeError(
                    "Give one view or one query; anything else has no rows to export."
                )
            rows = lake.sql(statements[0])
            if ending == ".parquet":
                rows.write_parquet(str(draft), compression="zstd")
            else:
                with (
                    draft.open("w", encoding="utf-8", newline="") as out,
                    contextlib.redirect_stdout(out),
                ):
                    write(rows, Format.CSV)
        except duckdb.Error as error:
            raise query_error(error) from None
        draft.replace(file)
    print(file)


def dictionary() -> None:
    """Print every view and column with its meaning, as Markdown."""
    from sunlake import views
    from sunlake.lake.opening import store_at

    with tempfile.TemporaryDirectory() as empty, views.connect(store_at(Path(empty))) as lake:
        columns = lake.sql(_COMMENTS).fetchall()
    print(
        "# Data dictionary\n\n`sunlake dictionary` writes this page from the columns' declarations."
    )
    for (view, grain), group in groupby(columns, lambda row: row[:2]):
        print(f"\n## {view}\n\n{grain}\n\n| Column | Type | Meaning |\n|---|---|---|")
        for *_, name, kind, meaning in group:
            kind = kind.replace("timestamp with time zone", "timestamptz")
            print(f"| `{name}` | {kind} | {meaning} |")
