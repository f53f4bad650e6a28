"""The tables of the database file: which they are, and how they are read from the lake."""

import time
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import duckdb

from sunlake import views
from sunlake.lake import manifest
from sunlake.lake.store import Store
from sunlake.views import catalogue
from sunlake.views.catalogue import literal
from sunlake.views.sound_sites import ask_sound_sites

_PERIODS = ("daily_", "monthly_", "yearly_")
_OTHERS = ("sites", "assets", "tariffs", "faults", "problems")
# By this table a later run knows that sunlake wrote the file.
ABOUT = "sunlake_file"
NOT_CURRENT = "sites_not_current"
# DuckDB 2 would write a format that the drivers of Metabase and Superset cannot open.
_STORAGE_VERSION = "v1.0.0"

# The description of each table (under "") and of its columns.
_Comments = dict[str, dict[str, str]]
_OWN_COMMENTS: _Comments = {
    ABOUT: {
        "": "One row that says when this file was written, and from which lake.",
        "written_at": "When the lake was read. Later runs are not in this file.",
        "lake": "The folder or S3 address of the lake.",
        "sunlake_version": "The release of sunlake that wrote the file.",
        "tables": "The tables that sunlake has written.",
        "sites_left_out": "How many sites the tables lack. sites_not_current names them.",
    },
    NOT_CURRENT: {
        "": "One row for each site whose rows are missing or out of date. Empty when all is well.",
        "site": "The site's name in sunlake.yaml.",
        "left_out": "True if its files are damaged, so that no other table has its rows. False if"
        " it is held back, so that its rows are those of its last good run.",
        "reason": "What is wrong.",
    },
}
_HELD_BACK = """
select site, false as left_out, string_agg(distinct detail, ' ' order by detail) as reason
from validations where blocking and not success group by site
"""
_COMMENTS = """
select view_name, '', comment from duckdb_views() where schema_name = 'main'
union all
select table_name, column_name, comment from duckdb_columns() where schema_name = 'main'
"""


def copied_views() -> list[str]:
    names = catalogue.view_names()
    return sorted(name for name in names if name.startswith(_PERIODS) or name in _OTHERS)


def write_tables(store: Store, draft: Path) -> dict[str, str]:
    """Writes a new database, and returns the damaged sites that it lacks, each with the cause.

    All tables show the lake at one moment. They are read into memory first, so that a full disk
    cannot be taken for a damaged site.
    """
    names, began = copied_views(), time.time()
    needed = [*names, "validations"]
    with views.connect(store, views.Scope(views=["sites"], sites=())) as lake:
        lake.execute(f"set temp_directory = {literal(str(draft.with_name('spill')))}")
        lake.execute("create schema copied")

        def read(sites: Sequence[str]) -> None:
            views.refresh(lake, store, views.Scope(needed, sites))
            _compute_shared_once(lake)
            for name in names:
                lake.execute(f"create or replace table copied.{name} as from {name} order by all")
            lake.execute(f"create or replace table copied.{NOT_CURRENT} as {_HELD_BACK}")

        _, damaged = ask_sound_sites(manifest.stored_sites(store), read)
        for site, cause in damaged.items():
            lake.execute(f"insert into copied.{NOT_CURRENT} values (?, true, ?)", [site, cause])
        tables = sorted([*names, ABOUT, NOT_CURRENT])
        lake.execute(
            f"create table copied.{ABOUT} as select to_timestamp(?) as written_at, ? as lake,"
            " ? as sunlake_version, ? as tables, ?::bigint as sites_left_out",
            [began, str(store.root), version("sunlake"), tables, len(damaged)],
        )
        _save(lake, draft, tables, _comments_of_views(lake, names) | _OWN_COMMENTS)
    return damaged


def _compute_shared_once(lake: duckdb.DuckDBPyConnection) -> None:
    """A monthly view and its yearly one select from one view, which may read every sample."""
    shared = "select view_name from duckdb_views() where suffix(view_name, '_by_period')"
    for (name,) in lake.sql(f"{shared} and schema_name = 'lake'").fetchall():
        lake.execute(f"create or replace table lake.computed_{name} as from lake.{name}")
        lake.execute(f"create or replace view lake.{name} as from lake.computed_{name}")


def _comments_of_views(lake: duckdb.DuckDBPyConnection, names: Sequence[str]) -> _Comments:
    lake.execute("\n".join(view.comments for view in catalogue.in_order(names)))
    comments: _Comments = {name: {} for name in names}
    for view, column, comment in lake.sql(_COMMENTS).fetchall():
        if view in comments and comment:
            comments[view][column] = comment
    return comments


def _save(
    lake: duckdb.DuckDBPyConnection, draft: Path, tables: Sequence[str], comments: _Comments
) -> None:
    lake.execute(f"attach {literal(str(draft))} as draft (storage_version '{_STORAGE_VERSION}')")
    statements = []
    for name in tables:
        table = f"draft.main.{name}"
        statements.append(f"create table {table} as from copied.{name} limit 0")
        for column, comment in comments[name].items():
            target = f'column {table}."{column}"' if column else f"table {table}"
            statements.append(f"comment on {target} is {literal(comment)}")
    # In one transaction, since each would wait for the disk.
    lake.execute(";\n".join(["begin", *statements, "commit"]))
    inserts = [f"insert into draft.main.{name} from copied.{name}" for name in tables]
    lake.execute(";\n".join(["begin", *inserts, "commit"]))
    # This empties the write-ahead log into the file, and raises if there is no room for that.
    lake.execute("checkpoint draft; detach draft")
