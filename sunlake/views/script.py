"""The SQL that opens a lake in DuckDB."""

import hashlib
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from sunlake import sql
from sunlake.errors import SunlakeError
from sunlake.ingest import listening
from sunlake.lake import manifest
from sunlake.lake.damage import Damaged
from sunlake.lake.manifest import Manifest, Part
from sunlake.lake.schema import Table
from sunlake.lake.source_tables import SOURCE_SETTINGS, first_uncounted_day
from sunlake.lake.store import FORMAT, Store
from sunlake.lake.tables import ALERTS, MESSAGES
from sunlake.views import catalogue
from sunlake.views.catalogue import TABLES, literal

_VIEWS_KEY = "views.sql"
_SCHEMA = "create schema if not exists lake;"
_NEVER = "error(editions::varchar)"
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


def publish(store: Store) -> None:
    """Bring views.sql up to date, for the plain DuckDB client."""
    while True:
        before = store.read(_VIEWS_KEY)
        after = _with_age_check(store, build_script(store, {}, checks_age=True)).encode()
        if after == before or store.swap(_VIEWS_KEY, before, after):
            return


def _with_age_check(store: Store, script: str) -> str:
    """Adds `lake.outdated`, which fails once views.sql has changed, and has no row until then.

    A database does not save a variable. So views that were saved in one fail at once, while a
    session that has read views.sql goes on for as long as replaced files are kept.
    """
    mark = f"-- Edition {hashlib.sha256(script.encode()).hexdigest()[:16]}"
    file = store.address(_VIEWS_KEY)
    advice = f"These views are out of date. Read {file} again, or use sunlake's database_file."
    check = f"""{_SCHEMA}
{mark}
set variable sunlake_read_at = epoch(now());
create or replace view lake.outdated as
from (
  select count(*) as editions from read_text({_as_pattern(file)})
  where contains(content, {literal(mark)})
)
where if(
  editions > 0 or epoch(now()) - getvariable('sunlake_read_at')::double < {manifest.GRACE_S},
  false, error({literal(advice)})
);"""
    return script.replace(_SCHEMA, check, 1)


def build_script(
    store: Store, landed: dict[Table, list[str]], scope: Scope = WHOLE, checks_age: bool = False
) -> str:
    sites: dict[str, Manifest] = {}
    damaged: dict[str, str] = {}
    for site in manifest.stored_sites(store) if scope.sites is None else scope.sites:
        try:
            sites[site] = manifest.load_site(store, site)
        except SunlakeError as error:
            damaged[site] = str(error)
    if scope.views is None:
        views = catalogue.in_order(catalogue.view_names())
    else:
        filled = {name for state in sites.values() for name, parts in state.tables.items() if parts}
        empty = {table.name for table in TABLES} - filled
        views = catalogue.in_order(scope.views, () if damaged else empty)
    used = set(re.findall(r"lake\.(\w+)", "".join(view.definition for view in views)))
    lines = [
        f"-- A sunlake lake of format {FORMAT}. Open it with: duckdb -init views.sql",
        "-- Each run writes this file anew; `.read` it again to see that run's results.",
        "set timezone = 'UTC';",
        _SCHEMA,
    ]
    if "student_95" in used:
        lines.append(sql.MACROS)
    if "last_readings" in used:
        lines.append(_last_readings(sites))
    if "uncounted" in used:
        lines += _for_sources(store, sites, damaged, scope)

    def define(name: str, table: Table, wanted: Callable[[str, Part], bool]) -> str:
        site_of = {
            manifest.part_key(site, table, part): site
            for site, state in sites.items()
            for part in state.parts(table)
            if scope.holds(table, part) and wanted(site, part)
        }
        reasons = {site: reason for site, reason in damaged.items() if _may_hold(site, table)}
        for key in store.unservable(list(site_of)):
            reasons[site_of.pop(key)] = str(Damaged(store, key, "is missing"))
        failing = (_failing(table, site, reason) for site, reason in reasons.items())
        query = "\nunion all\n".join([_stored(store, table, list(site_of)), *failing])
        if checks_age:
            # Its columns are not constants, so no filter lets DuckDB drop it.
            query += f"\nunion all\n{_select(table, _NEVER, _NEVER)} from lake.outdated"
        query = _with_landed(table, query) if landed.get(table) else query
        return f"create or replace view lake.{name} as\n{query};"

    uncounted = {site: first_uncounted_day(state) for site, state in sites.items()}
    for table in TABLES:
        whole, recent = scope.views is None or table.name in used, f"recent_{table.name}"
        if (whole or recent in used) and landed.get(table):
            lines.append(_copy_landed(store, table, landed[table]))
        if whole:
            lines.append(define(table.name, table, lambda site, part: True))
        if recent in used:
            lines.append(define(recent, table, lambda site, part: part.last >= uncounted[site]))
    for view in views:
        lines += [view.definition, view.comments if scope.views is None else ""]
    return "\n".join(lines)


def _last_readings(sites: dict[str, Manifest]) -> str:
    """From the manifests, since it changes with every run and would take a scan to find."""
    known = (
        f"({literal(site)}, {state.computed.last_reading!r})"
        for site, state in sites.items()
        if state.computed.last_reading is not None
    )
    values = ", ".join(["(null::varchar, null::double)", *known])
    return (
        "create or replace view lake.last_readings as\n"
        "select site, to_timestamp(at_s) as last_reading_at"
        f" from (values {values}) as latest (site, at_s);"
    )


def _for_sources(
    store: Store, sites: dict[str, Manifest], damaged: Collection[str], scope: Scope
) -> list[str]:
    """From which day each site is not counted yet, and the sources of sites that had no run."""
    listened = [s for s in listening.sites(store) if scope.sites is None or s in scope.sites]
    days = dict.fromkeys(damaged, (0, 0)) | {
        site: (first_uncounted_day(state), state.messages_from) for site, state in sites.items()
    }
    spans = [f"({literal(site)}, {first}, {kept})" for site, (first, kept) in sorted(days.items())]
    sources = [
        f"({literal(site)}, {literal(name)}, {literal(source.topic)}, {source.began})"
        for site in listened
        # After a rename the former site still names the table, with no file.
        if site not in sites or SOURCE_SETTINGS.name not in sites[site].tables
        for name, source in listening.load(store, site).items()
    ]
    # VALUES needs a row, and takes the columns' types from it.
    spans.append("(null::varchar, 0, 0)")
    sources.append("(null::varchar, null::varchar, null::varchar, 0)")
    return [
        "create or replace view lake.uncounted as\n"
        "select site, to_timestamp(86400.0 * first_day) as uncounted_from,"
        " to_timestamp(86400.0 * kept_day) as messages_from"
        f" from (values {', '.join(spans)})"
        " as days (site, first_day, kept_day);",
        "create or replace view lake.sources_before_a_run as\n"
        "select site, source, topic, to_timestamp(since_s) as listening_since"
        f" from (values {', '.join(sources)})"
        " as listened (site, source, topic, since_s) where site is not null;",
    ]


def _columns(table: Table) -> str:
    return ", ".join(f'"{name}"' for name in table.types)


def _as_pattern(address: str) -> str:
    """DuckDB takes each file's name as a pattern."""
    return literal(re.sub(r"[*?[]", r"[\g<0>]", address))


def _read_parquet(store: Store, table: Table, keys: list[str], options: str) -> str:
    names = (_as_pattern(store.address(key)) for key in keys)
    # Given the schema, DuckDB opens only the files that a query needs, and reads a column that a
    # file lacks as NULL.
    columns = (
        f"'{name}': {{name: '{name}', type: '{_TYPES[kind]}', default_value: null}}"
        for name, kind in table.types.items()
    )
    files, schema = ",\n  ".join(names), ", ".join(columns)
    return f"read_parquet([\n  {files}\n], schema = map {{{schema}}}, {options})"


def _may_hold(site: str, table: Table) -> bool:
    """The two folders that are no sites hold one table each."""
    own_table = {"_alerts": ALERTS, "_unmatched": MESSAGES}.get(site)
    return table is own_table if own_table else table is not ALERTS


def _select(table: Table, site: str, others: str) -> str:
    """One row, from the SQL for its site and for every other column."""
    return "select " + ", ".join(
        f'{site if name == "site" else others}::{_TYPES[kind]} as "{name}"'
        for name, kind in table.types.items()
    )


def _failing(table: Table, site: str, reason: str) -> str:
    """Stands for a site whose files are missing or not known.

    DuckDB drops it from a query that leaves the site out. Any other query fails, since its answer
    would be wrong without the site's rows. A NULL would let a filter on that column drop it too.
    """
    error = f"error({literal(reason)})"
    return f"{_select(table, literal(site), error)} where {error}"


def _stored(store: Store, table: Table, keys: list[str]) -> str:
    if not keys:
        return f"{_select(table, 'null', 'null')} where false"
    # Taking the site from the folder's name lets DuckDB skip other sites' files unopened.
    hive = "hive_partitioning = true, hive_types = {'site': 'varchar'}"
    return f"select {_columns(table)} from {_read_parquet(store, table, keys, hive)}"


def _key(table: Table) -> list[str]:
    return [f'"{name}"' for name in ("site", *table.key)]


def _copy_landed(store: Store, table: Table, keys: list[str]) -> str:
    return f"""create or replace table lake.landed_{table.name} as
select {_columns(table)}
from {_read_parquet(store, table, keys, "hive_partitioning = false")}
qualify 1 = row_number() over (
  partition by {", ".join(_key(table))} order by filename desc, file_row_number desc
);"""


def _with_landed(table: Table, stored: str) -> str:
    same = " and ".join(f"stored.{name} is not distinct from landed.{name}" for name in _key(table))
    return f"""select * from ({stored}) as stored
anti join lake.landed_{table.name} as landed on {same}
union all
select * from lake.landed_{table.name}"""
