"""A query's rows on stdout, for people or for programs."""

import csv
import math
import re
import sys
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from sunlake.cells import inert
from sunlake.errors import SunlakeError

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

_TABLE_ROWS = 1000
_NUMBERS = re.compile(r"u?(tiny|small|big|huge)?int(eger)?|float|double|decimal.*")


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def write(result: "DuckDBPyRelation", form: Format = Format.TABLE) -> None:
    {Format.TABLE: _table, Format.CSV: _csv, Format.JSON: _json}[form](result)


def query_error(error: Exception) -> SunlakeError:
    """DuckDB's message, with advice if it is about one of the lake's files."""
    text = str(error).strip()
    if re.search(r"/sites/site=\S+\.parquet", text) and "sunlake repair" not in text:
        text += "\nA file of the lake is damaged. Run `sunlake repair`, or leave its site out."
    return SunlakeError(text)


def _kinds(result: "DuckDBPyRelation") -> list[str]:
    return [str(kind).lower() for kind in result.types]


def _rows(result: "DuckDBPyRelation", columns: list[str]) -> Iterator[tuple[Any, ...]]:
    """`columns` has an expression for each column, with {} in the column's place."""
    chosen = result.project(", ".join(c.format(f"#{n}") for n, c in enumerate(columns, 1)))
    for batch in chosen.to_arrow_reader(10_000):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _csv(result: "DuckDBPyRelation") -> None:
    is_text = [kind in ("varchar", "blob") or kind.startswith("enum") for kind in _kinds(result)]
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(map(inert, result.columns))
    for row in _rows(result, ["{}::varchar"] * len(is_text)):
        out.writerow([inert(c) if text else c for c, text in zip(row, is_text, strict=True)])


def _json(result: "DuckDBPyRelation") -> None:
    import json

    def finite(value: Any) -> Any:
        return None if isinstance(value, float) and not math.isfinite(value) else value

    columns = ["to_json({})::varchar"] * len(result.columns)
    names, separator = list(result.columns), "[\n"
    for row in _rows(result, columns):
        values = (cell and finite(json.loads(cell, parse_constant=lambda _: None)) for cell in row)
        print(
            separator + json.dumps(dict(zip(names, values, strict=True)), ensure_ascii=False),
            end="",
        )
        separator = ",\n"
    print("[]" if separator.startswith("[") else "\n]")


def _table(result: "DuckDBPyRelation") -> None:
    from rich.cells import cell_len

    kinds = _kinds(result)
    rounded = "(case when abs({0}) < 1 then printf('%.4g', {0}) else round({0}, 3)::varchar end)"
    columns = [rounded if kind in ("float", "double") else "{}::varchar" for kind in kinds]
    rows = [tuple(result.columns), *_rows(result.limit(_TABLE_ROWS + 1), columns)]
    cells = [[_printable(cell) for cell in row] for row in rows[: _TABLE_ROWS + 1]]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in [cells[0], ["-" * width for width in widths], *cells[1:]]:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        aligned = zip(row, gaps, map(_NUMBERS.fullmatch, kinds), strict=True)
        print("  ".join(gap + c if number else c + gap for c, gap, number in aligned).rstrip())
    if len(rows) > len(cells):
        print(f"Only the first {_TABLE_ROWS:,} rows are shown; --format csv gives all.")


def _printable(cell: str | None) -> str:
    """Control characters in a topic or a name must not steer the terminal."""
    return "NULL" if cell is None else re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", cell)
