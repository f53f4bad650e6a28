"""DuckDB connections whose views show a lake."""

import logging
import re
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import TYPE_CHECKING

from sunlake.errors import SunlakeError
from sunlake.lake import manifest
from sunlake.lake.store import Store
from sunlake.lake.tables import LANDED
from sunlake.views import catalogue
from sunlake.views.script import WHOLE, Scope, build_script

if TYPE_CHECKING:
    import duckdb

log = logging.getLogger(__name__)

_SERVING = threading.Lock()
_CATALOGUE = re.compile(
    r"lake|show|export|database|query.*|information_schema|(pg|duckdb|sqlite|pragma).*"
)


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
    named = words & catalogue.view_names()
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
    damaged: dict[str, str] = {}
    while True:
        # Landed files are listed before the sites are, so a row being filed is in one or both.
        state = manifest.load_intake(store)
        landed = {
            table: [key for key in manifest.waiting(store, table, state) if key not in damaged]
            for table in LANDED
        }
        try:
            connection.execute(script := build_script(store, landed, scope))
            break
        except duckdb.Error as error:
            keys = [key for waiting in landed.values() for key in waiting]
            if manifest.load_intake(store) != state or None in map(store.written_at, keys):
                continue
            # This needs pyarrow's Parquet reader, which a query otherwise does without.
            from sunlake.lake import intake

            newly = {k: damage.finding for k in keys if (damage := intake.damage_in(store, k))}
            if not newly:
                raise SunlakeError(f"The lake at {store.root} cannot be opened: {error}") from None
            damaged |= newly
    if catalogue.WITH_ZONE in script:
        # With a damaged site the join stays, and fails only the queries that need that site.
        with suppress(duckdb.Error):
            zones = connection.sql("select site, timezone from lake.sites").fetchall()
            connection.execute(catalogue.with_zone_macro(dict(zones)))
    for finding in (state.unreadable | damaged).values():
        log.warning("%s Its rows are left out. Run `sunlake repair`.", finding)
