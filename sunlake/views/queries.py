"""Asks some views about some sites. Values are always bound, never written into a query."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sunlake.lake.store import Store
from sunlake.timeline import day_number
from sunlake.views.connection import glimpse
from sunlake.views.script import Scope

Row = dict[str, Any]


@dataclass(frozen=True)
class Lake:
    connection: DuckDBPyConnection

    def table(self, query: str, **values: Any) -> pa.Table:
        return self.connection.sql(query, params=values).to_arrow_table()

    def rows(self, query: str, **values: Any) -> list[Row]:
        # Unlike `sql`, this plans the query only once, which is most of the time that it takes.
        result = self.connection.execute(query, values)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


@contextmanager
def open_views(
    store: Store, names: str, sites: Collection[str] | None, days: tuple[date, date] | None = None
) -> Iterator[Lake]:
    """Only the named views, for those sites and roughly those days."""
    span = days and range(day_number(days[0]), day_number(days[1]) + 1)
    with glimpse(store, Scope(names.split(), sites, span)) as connection:
        yield Lake(connection)
