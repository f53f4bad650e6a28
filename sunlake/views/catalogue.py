"""Every table and every view."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter

from sunlake import sql
from sunlake.assets.irradiance import orientation, sky_tables
from sunlake.kinds.flows import FLOWS
from sunlake.kinds.registry import KIND_NAMED, KINDS
from sunlake.lake import balance_tables, forecast_tables, source_tables, tables, weather_tables
from sunlake.lake.schema import Column, Table

TABLES = (
    *tables.COMMON,
    *balance_tables.ALL,
    *(source_tables.SOURCE_SETTINGS, source_tables.SOURCE_DAYS),
    *(weather_tables.WEATHER, weather_tables.WEATHER_FORECAST),
    *(forecast_tables.FORECAST, forecast_tables.FORECAST_INPUTS),
    *(sky_tables.SAMPLES, sky_tables.DAILY, orientation.ORIENTATIONS),
    *(table for kind in KINDS for table in (kind.samples, kind.daily, *kind.further_tables)),
)
_SAMPLES = {sky_tables.SAMPLES, *(kind.samples for kind in KINDS)}
# It is worked out in the view, so samples that were stored without it have it too.
_LOCAL_TIME = Column(
    "local_time",
    "The same moment on the site's wall clock, without a time zone. An hour repeats when daylight"
    " saving time ends, so sort and join by time.",
)
WITH_ZONE = "lake.with_site_zone"


@dataclass(frozen=True)
class View:
    definition: str
    # Running them takes longer than defining the view, so they are left out where nobody looks.
    comments: str = ""


def literal(text: str) -> str:
    """Any text as an SQL string."""
    return "'" + text.replace("'", "''") + "'"


def with_zone_macro(zones: Mapping[str, str] | None = None) -> str:
    """A macro that adds the column site_zone to a table's rows.

    Where the sites' zones are not given, it joins lake.sites. DuckDB makes that join even for a
    query that does not use the zone, and it shuffles the rows.
    """
    if zones is None:
        query = (
            "from query_table(name) left join"
            " (select site, any_value(timezone) as site_zone from lake.sites group by site)"
            " using (site)"
        )
    else:
        pairs = ", ".join(f"{literal(site)}: {literal(zone)}" for site, zone in zones.items())
        by_site = f"map {{{pairs}}}::map(varchar, varchar)"
        query = f"select *, ({by_site})[site] as site_zone from query_table(name)"
    return f"create or replace macro {WITH_ZONE}(name) as table\n{query};"


def _of_table(table: Table, name: str) -> View:
    shown = {c.in_view or c.name: c for c in table.columns if c.in_view is not None}
    columns = ", ".join(f'"{column.name}" as "{alias}"' for alias, column in shown.items())
    rows = f"lake.{table.name}"
    if table in _SAMPLES:
        shown[_LOCAL_TIME.name] = _LOCAL_TIME
        columns += f", timezone(site_zone, time) as {_LOCAL_TIME.name}"
        rows = f"{WITH_ZONE}({literal(rows)})"
    comments = [
        f"comment on view {name} is {literal(table.description)};",
        *(f'comment on column {name}."{a}" is {literal(c.comment)};' for a, c in shown.items()),
    ]
    definition = f"create or replace view {name} as\nselect {columns} from {rows};"
    return View(definition, "\n".join(comments))


def _flows_of(daily: Table, flows: dict[str, str]) -> str:
    names, columns = ", ".join(map(literal, flows)), ", ".join(flows.values())
    on_dc = "energy_from = 'dc_power'" if "energy_from" in daily.types else "false"
    return (
        f"select site, asset, day, unnest([{names}]) as flow, unnest([{columns}]) as kwh,"
        f" {on_dc} as on_dc, coverage, quality from lake.{daily.name}"
    )


def _over_all_kinds(empty: Collection[str] = ()) -> Iterator[tuple[str, View]]:
    """The unions through which a .sql file sees every kind of asset without naming any.

    Tables that are `empty` are left out, since DuckDB takes longer to plan them than to read the
    others. The first table always stays, and gives the columns their types.
    """
    unions = {
        "lake.days_of_all_kinds": [
            f"select site, asset, day, coverage, quality from lake.{kind.daily.name}"
            for kind in KINDS
        ],
        "lake.energy_of_all_kinds": [
            f"select site, asset, day, {literal(kind.name)} as kind,"
            f" {kind.energy.column} as energy_kwh,"
            f" {kind.daily_or_null('irradiation_kwh_m2')} as irradiation_kwh_m2,"
            f" {kind.daily_or_null('irradiation_from')}::varchar as irradiation_from,"
            f" coverage, quality from lake.{kind.daily.name}"
            for kind in KINDS
            if kind.energy
        ],
        "lake.flows_of_all_kinds": list(
            # Several kinds may share a table.
            dict.fromkeys(_flows_of(KIND_NAMED[name].daily, flows) for name, flows in FLOWS.items())
        ),
    }
    for name, (first, *others) in unions.items():
        filled = (select for select in others if select.rpartition("lake.")[2] not in empty)
        union = "\nunion all ".join([first, *filled])
        yield name, View(f"create or replace view {name} as\n{union};")


@cache
def _views() -> dict[str, View]:
    views = dict(_over_all_kinds()) | {WITH_ZONE: View(with_zone_macro())}
    for table in TABLES:
        if table.view is not None:
            views[table.view or table.name] = _of_table(table, table.view or table.name)
    for name, text in sql.texts().items():
        definition, begins, comments = text.partition("\ncomment on ")
        # A file that is named after a table replaces its view, and keeps its columns' comments.
        declared = views[name].comments if name in views else ""
        views[name] = View(definition, declared + begins + comments)
    return views


def view_names() -> set[str]:
    return {name for name in _views() if not name.startswith("lake.")}


@cache
def table_behind(name: str) -> Table | None:
    """The stored table that a view only repeats, row for row. None for a view with logic."""
    repeated = {table.view or table.name: table for table in TABLES if table.view is not None}
    return None if name in sql.texts() else repeated.get(name)


def in_order(names: Iterable[str], empty: Collection[str] = ()) -> list[View]:
    """These views and all that they select from, each after those that it needs.

    `empty` names tables that are known to have no rows.
    """
    needs: dict[str, list[str]] = {}
    waiting = sorted(names)
    for name in waiting:
        if name not in needs:
            query = _views()[name].definition.partition("create or replace")[2]
            needs[name] = sorted(_views().keys() & re.findall(r"(?:from|join) ([\w.]+)", query))
            waiting += needs[name]
    views = _views() | dict(_over_all_kinds(empty))
    return [views[name] for name in TopologicalSorter(needs).static_order()]
