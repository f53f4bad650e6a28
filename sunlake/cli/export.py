"""`sunlake export` and `sunlake dictionary`."""

import contextlib
import tempfile
from pathlib import Path
from typing import Annotated

import typer

import sunlake
from sunlake.cli.console import ConfigOption, say
from sunlake.cli.results import Format, query_error, write
from sunlake.errors import SunlakeError


def export(
    query: Annotated[str, typer.Argument(help="A view's name, or a query.")],
    file: Annotated[
        Path, typer.Argument(help="Its ending, .csv, .xlsx or .parquet, decides the format.")
    ],
    config: ConfigOption = None,
) -> None:
    """Write a view or a query to a file, which appears whole or not at all."""
    import duckdb

    if (ending := file.suffix.lower()) not in (".csv", ".xlsx", ".parquet"):
        raise SunlakeError(f"{file} should end in .csv, .xlsx or .parquet.")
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
            elif ending == ".xlsx":
                from sunlake.cli.workbook import write_workbook

                sheets = write_workbook(rows, draft, query if query.isidentifier() else "rows")
                if sheets > 1:
                    say(f"The rows are more than one sheet holds, so they fill {sheets} sheets.")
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
    from sunlake.views.dictionary import describe_views

    print(
        "# Data dictionary\n\n`sunlake dictionary` writes this page from the columns' declarations."
    )
    for view in describe_views().values():
        print(
            f"\n## {view.name}\n\n{view.description}\n\n| Column | Type | Meaning |\n|---|---|---|"
        )
        for column in view.columns:
            print(f"| `{column.name}` | {column.type} | {column.description} |")
