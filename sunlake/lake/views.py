"""The SQL that opens a lake in DuckDB."""

import re
import threading
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from sunlake import sql
from sunlake.errors import SunlakeError
from sunlake.lake import manifest
from sunlake.lake.manifest import INTAKE_KEY, Intake, Manifest, Part
from sunlake.lake.store import FORMAT, Store
from sunlake.lake.tables import LANDED, TABLES, Table

if TYPE_CHECKING:
    import duckdb

_VIEWS_KEY = "views.sql"
_SERVING = threading.Lock()
_CATALOGUE = re.compile(
    r"lake|show|export|database|query.*|information_schema|(pg|duckdb|sqlite|pragma).*"
)
_TYPES = {
    "label": "varchar",
    "text": "varchar",
    "bytes": "blob",
    "time": "timestamptz",
    "date": "date",
    "double": "double",
    "float": "float",
    "int": "bigint",
    "bool": "boolean",
}


@dataclass(frozen=True)
class Scope:
    """A part of the lake, which opens faster than the whole. None stands for all."""

    views: Collection[str] | None = None
    sites: Collection[str] | None = None
    # Counted from 1970. Files that lie outside are left out, so queries still have to filter.
    days: range | None = None

    def holds(self, table: Table, part: Part) -> bool:
        days = self.days if table.dated_by else None
        return days is None or (part.last >= days.start - 1 and part.first <= days.stop)


WHOLE = Scope()


def _database() -> "duckdb.DuckDBPyConnection":
    import duckdb

    connection = duckdb.connect(
        config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    )
    connection.execute("set enable_progress_bar = false")
    return connection


def connect(store: Store, scope: Scope = WHOLE) -> "duckdb.DuckDBPyConnection":
    """An in-memory database whose views show the lake as it is now."""
    connection = _database()
    refresh(connection, store, scope)
    return connection


def enough_for(query: str) -> Scope:
    """The views that a query names, unless it may also look at the catalogue."""
    words = set(re.findall(r"\w+", query.lower()))
    named = words & sql.names()
    return Scope(named) if named and not any(map(_CATALOGUE.fullmatch, words)) else WHOLE


@cache
def _shared() -> "duckdb.DuckDBPyConnection":
    """Files never change, so what DuckDB has read of them stays true."""
    database = _database()
    database.execute("set memory_limit = '1GB'; set parquet_metadata_cache = true")
    return database


@contextmanager
def glimpse(store: Store, scope: Scope) -> Iterator["duckdb.DuckDBPyConnection"]:
    """Like `connect`, but quick to repeat, and safe in several threads."""
    name = f"glimpse_{uuid.uuid4().hex}"
    with _shared().cursor() as connection:
        connection.execute(
            f"set enable_progress_bar = false; attach ':memory:' as {name}; use {name}"
        )
        try:
            refresh(connection, store, scope)
            yield connection
        finally:
            connection.execute(f"use memory; detach {name}")


def refresh(connection: "duckdb.DuckDBPyConnection", store: Store, scope: Scope = WHOLE) -> None:
    """Landed rows are copied into memory, so their files can go as soon as they are filed."""
    import duckdb

    with _SERVING:
        store.serve(connection)
    while True:
        # Landed files are listed before the sites are, so a row being filed is in one or both.
        intake = manifest.load(store, INTAKE_KEY, Intake)
        landed = {table: manifest.waiting(store, table, intake) for table in LANDED}
        try:
            connection.execute(_script(store, landed, scope))
            return
        except duckdb.Error as error:
            if manifest.load(store, INTAKE_KEY, Intake) == intake:
                raise SunlakeError(f"The lake at {store.root} cannot be opened: {error}") from None


def publish(store: Store) -> None:
    """Bring views.sql up to date, for the plain DuckDB client."""
    while True:
        before = store.read(_VIEWS_KEY)
        after = _script(store, {}).encode()
        if after == before or store.swap(_VIEWS_KEY, before, after):
            return


def _script(store: Store, landed: dict[Table, list[str]], scope: Scope = WHOLE) -> str:
    sites = {
        site: manifest.load(store, manifest.manifest_key(site), Manifest)
        for site in (manifest.stored_sites(store) if scope.sites is None else scope.sites)
    }
    views = sql.views() if scope.views is None else sql.definitions(scope.views)
    used = set(re.findall(r"lake\.(\w+)", "".join(views)))
    lines = [
        f"-- A sunlake lake of format {FORMAT}. Open it with: duckdb -init views.sql",
        "-- Each run writes this file anew; `.read` it again to see that run's results.",
        "set timezone = 'UTC';",
        "create schema if not exists lake;",
    ]
    if "last_readings" in used:
        lines.append(_last_readings(sites))
    for table in (each for each in TABLES if scope.views is None or each.name in used):
        keys = [
            manifest.part_key(site, table, part)
            for site, state in sites.items()
            for part in state.parts(table)
            if scope.holds(table, part)
        ]
        query = _stored(store, table, keys)
        if landed.get(table):
            lines.append(_copy_landed(store, table, landed[table]))
            query = _with_landed(table, query)
        lines.append(f"create or replace view lake.{table.name} as\n{query};")
    return "\n".join([*lines, *views])


def _last_readings(sites: dict[str, Manifest]) -> str:
    """From the manifests, since it changes with every run and would take a scan to find."""
    known = (
        "('{}', {!r})".format(site.replace("'", "''"), state.computed.last_reading)
        for site, state in sites.items()
        if state.computed.last_reading is not None
    )
    values = ", ".join(["(null::varchar, null::double)", *known])
    return (
        "create or replace view lake.last_readings as\n"
        "select site, to_timestamp(at_s) as last_reading_at"
        f" from (values {values}) as latest (site, at_s);"
    )


def _columns(table: Table) -> str:
    return ", ".join(f'"{name}"' for name in table.columns)


def _files(store: Store, keys: list[str]) -> str:
    # DuckDB takes each name as a pattern.
    names = (re.sub(r"[*?[]", r"[\g<0>]", store.address(key)).replace("'", "''") for key in keys)
    return "[\n" + ",\n".join(f"  '{name}'" for name in names) + "\n]"


def _stored(store: Store, table: Table, keys: list[str]) -> str:
    if not keys:
        nulls = ", ".join(f'null::{_TYPES[kind]} as "{n}"' for n, kind in table.columns.items())
        return f"select {nulls} where false"
    # Taking the site from the folder's name lets DuckDB skip other sites' files unopened.
    hive = "hive_partitioning = true, hive_types = {'site': 'varchar'}"
    return f"select {_columns(table)} from read_parquet({_files(store, keys)}, {hive})"


def _key(table: Table) -> list[str]:
    return [f'"{name}"' for name in ("site", *table.key)]


def _copy_landed(store: Store, table: Table, keys: list[str]) -> str:
    return f"""create or replace table lake.landed_{table.name} as
select {_columns(table)}
from read_parquet({_files(store, keys)}, hive_partitioning = false)
qualify 1 = row_number() over (
  partition by {", ".join(_key(table))} order by filename desc, file_row_number desc
);"""


def _with_landed(table: Table, stored: str) -> str:
    same = " and ".join(f"stored.{name} is not distinct from landed.{name}" for name in _key(table))
    return f"""select * from ({stored}) as stored
anti join lake.landed_{table.name} as landed on {same}
union all
select * from lake.landed_{table.name}"""
