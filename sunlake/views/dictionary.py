"""What each public view holds: its columns, with their types and meanings."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path

from sunlake.lake.opening import store_at
from sunlake.views.connection import connect

_COMMENTS = """
select view_name, views.comment, column_name,
    replace(lower(data_type), 'timestamp with time zone', 'timestamptz'), columns.comment
from duckdb_views() as views inner join duckdb_columns() as columns on table_oid = view_oid
where views.schema_name = 'main' and not views.internal order by view_name, column_index
"""


@dataclass(frozen=True)
class ColumnEntry:
    name: str
    # DuckDB's name for it, such as double or timestamptz.
    type: str
    description: str


@dataclass(frozen=True)
class ViewEntry:
    name: str
    # What one row stands for.
    description: str
    columns: tuple[ColumnEntry, ...]

    @property
    def types(self) -> dict[str, str]:
        """By the columns' names, in order."""
        return {column.name: column.type for column in self.columns}


@cache
def describe_views() -> Mapping[str, ViewEntry]:
    """By name. They are the same for every lake, so an empty one is asked."""
    with tempfile.TemporaryDirectory() as empty, connect(store_at(Path(empty))) as lake:
        columns = lake.sql(_COMMENTS).fetchall()
    return {
        name: ViewEntry(name, description, tuple(ColumnEntry(*row[2:]) for row in rows))
        for (name, description), rows in groupby(columns, lambda row: row[:2])
    }
