"""Each site's daily figures and faults, as tables for the terminal."""

from collections.abc import Iterator, Mapping

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from sunlake.dashboards.panels import PANELS, Panel

_COLLECTORS = """
select
    day, asset, sky, {clearness_index} as clearness_index, {irradiation_kwh_m2} as kwh_m2,
    {heat_kwh} as heat_kwh, {expected_heat_kwh} as expected_kwh, {efficiency} as efficiency,
    daily_collector.{coverage} as coverage
from daily_collector left join daily_sky using (site, day)
where site = $site
qualify count(heat_kwh) over (partition by asset) > 0 order by day, asset
"""
_ARRAYS = """
select
    day, asset, sky, {clearness_index} as clearness_index, {irradiation_kwh_m2} as kwh_m2,
    {energy_kwh} as energy_kwh, {expected_energy_kwh} as expected_kwh,
    {performance_ratio} as performance_ratio, daily_pv.{coverage} as coverage
from daily_pv left join daily_sky using (site, day)
where site = $site order by day, asset
"""
_FAULTS = (
    "select kind as fault, severity, evidence from faults where site = $site order by started_at"
)


class _Rounded(dict[str, str]):
    """Energies to one decimal and ratios to three."""

    def __missing__(self, column: str) -> str:
        return f"{column}::decimal(18, {1 if column.endswith('_kwh') else 3})"


def by_site(
    lake: DuckDBPyConnection, labels: Mapping[str, str]
) -> Iterator[tuple[str, Iterator[DuckDBPyRelation]]]:
    """A title for each site, and its tables that are not empty."""
    for site, label in labels.items():
        yield f"{site} ({label})", _tables(lake, site)


def _latest(panel: Panel) -> str:
    """Of the further kinds, the last day that has ended."""
    figures = ", ".join(f"round({f.column}, 2) as {f.column}" for f in panel.figures[:5])
    return f"""select day, asset, {figures} from {panel.daily} where site = $site and closed
        qualify day = max(day) over () order by asset"""


def _tables(lake: DuckDBPyConnection, site: str) -> Iterator[DuckDBPyRelation]:
    kinds = lake.execute("select distinct kind from assets where site = ?", [site]).fetchall()
    panels = {PANELS[kind].name: PANELS[kind] for (kind,) in kinds if kind in PANELS}
    others = [_latest(panels[name]) for name in sorted(panels) if panels[name].figures]
    for query in (_COLLECTORS, _ARRAYS, *others, _FAULTS):
        rows = lake.sql(query.format_map(_Rounded()), params={"site": site}).to_arrow_table()
        if len(rows):
            yield lake.from_arrow(rows)
