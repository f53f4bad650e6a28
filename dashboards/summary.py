"""Each site's daily figures and faults, as tables for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from sunlake.kinds.kind import Energy, Kind
from sunlake.kinds.registry import KINDS

_FAULTS = (
    "select kind as fault, severity, evidence from faults where site = $site order by started_at"
)


def by_site(
    lake: DuckDBPyConnection, labels: Mapping[str, str]
) -> Iterator[tuple[str, Iterator[DuckDBPyRelation]]]:
    """A title for each site, and its tables that are not empty."""
    for site, label in labels.items():
        yield f"{site} ({label})", _tables(lake, site)


def _every_day(kind: Kind[Any], energy: Energy) -> str:
    """Energies have one decimal, and ratios three."""
    return f"""select day, asset, sky, clearness_index::decimal(18, 3) as clearness_index,
            {kind.daily_or_null("irradiation_kwh_m2")}::decimal(18, 3) as kwh_m2,
            {energy.column}::decimal(18, 1) as {energy.column},
            {energy.expected}::decimal(18, 1) as expected_kwh,
            {energy.ratio}::decimal(18, 3) as {energy.ratio},
            days.coverage::decimal(18, 3) as coverage
        from {kind.daily.name} as days left join daily_sky using (site, day) where site = $site
        qualify count({energy.column}) over (partition by asset) > 0 order by day, asset"""


def _last_closed_day(kind: Kind[Any]) -> str:
    names = (figure.column.name for figure in kind.figures[:5])
    figures = ", ".join(f"round({name}, 2) as {name}" for name in names)
    return f"""select day, asset, {figures} from {kind.daily.name} where site = $site and closed
        qualify day = max(day) over () order by asset"""


def _tables(lake: DuckDBPyConnection, site: str) -> Iterator[DuckDBPyRelation]:
    names = lake.execute("select distinct kind from assets where site = ?", [site]).fetchall()
    kinds = [kind for kind in KINDS if any(name in kind.assets for (name,) in names)]
    queries = [_every_day(kind, kind.compared_energy) for kind in kinds if kind.compared_energy]
    kinds.sort(key=lambda kind: kind.daily.name)
    queries += [_last_closed_day(kind) for kind in kinds if kind.figures]
    for query in (*queries, _FAULTS):
        rows = lake.sql(query, params={"site": site}).to_arrow_table()
        if len(rows):
            yield lake.from_arrow(rows)
