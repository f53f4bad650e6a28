"""The daily columns that have a label, as totals and as charts."""

from collections.abc import Iterable, Iterator
from datetime import date

from sunlake.charts.chart import Chart, Series
from sunlake.charts.plots import Figure
from sunlake.dashboards.source import Site
from sunlake.kinds.registry import KIND_NAMED
from sunlake.views.queries import Lake, Row

CHOICE_VIEWS = "lake.days_of_all_kinds lake.energy_of_all_kinds"
_WHERE = "asset = $asset and day between $first and $last"


def views(assets: Iterable[Row]) -> str:
    return " ".join(sorted({KIND_NAMED[asset["kind"]].daily.name for asset in assets}))


def best_asset(lake: Lake, site: Site, first: date, last: date) -> Row | None:
    """The asset for a page to open on: one that has figures in the period, if any has.

    PV arrays and collectors with an energy come first, and an inverter comes before its strings.
    It needs CHOICE_VIEWS.
    """
    heard = lake.rows(
        """select asset, count(energy_kwh) > 0 as has_energy
        from lake.days_of_all_kinds as days
        left join lake.energy_of_all_kinds using (site, asset, day)
        where day between $first and $last and (energy_kwh is not null or days.coverage > 0)
        group by asset""",
        first=first,
        last=last,
    )
    has_energy = {row["asset"]: row["has_energy"] for row in heard}

    def rank(asset: Row) -> tuple[bool, ...]:
        name, kind = asset["asset"], KIND_NAMED[asset["kind"]]
        has_figures = name in has_energy and (has_energy[name] or bool(kind.figures))
        return has_figures, bool(kind.compared_energy), not asset["part_of"]

    return max(site.assets.values(), key=rank, default=None)


def totals(lake: Lake, assets: Iterable[Row], first: date, last: date) -> list[Row]:
    """Each asset's figures that have a value. Of several days, only those that add up."""
    by_asset = []
    for asset in assets:
        kind = KIND_NAMED[asset["kind"]]
        if wanted := [figure for figure in kind.figures if figure.adds_up or first == last]:
            (row,) = lake.rows(
                f"""select [{", ".join(f"sum({figure.sql})" for figure in wanted)}] as sums,
                    avg(coverage) as coverage, list(distinct quality) as qualities
                from {kind.daily.name} where {_WHERE}""",
                asset=asset["asset"],
                first=first,
                last=last,
            )
            known = [pair for pair in zip(wanted, row["sums"], strict=True) if pair[1] is not None]
            by_asset += [{**row, "asset": asset["asset"], "figures": known}] if known else []
    return by_asset


def daily_charts(lake: Lake, asset: Row, period: dict[str, date]) -> Iterator[Chart]:
    """One for each unit."""
    name, kind = asset["asset"], KIND_NAMED[asset["kind"]]
    if not kind.figures:
        return
    columns = lake.table(
        f"""select day, {", ".join(f"{figure.sql} as {figure.heading}" for figure in kind.figures)}
        from {kind.daily.name} where {_WHERE} order by day""",
        asset=name,
        **period,
    ).to_pydict()
    by_unit: dict[str, list[Figure]] = {}
    for figure in kind.figures:
        if any(value is not None for value in columns[figure.heading]):
            by_unit.setdefault(figure.unit, []).append(figure)
    for unit, alike in by_unit.items():
        style = "bars" if len(alike) == 1 and alike[0].adds_up else "marks"
        series = [Series(figure.heading, figure.label, style) for figure in alike]
        table = {key: columns[key] for key in ("day", *(figure.heading for figure in alike))}
        title = f"{' / '.join(figure.label for figure in alike)} by day, {name}"
        axes = {"type": "date"}, {"rangemode": "tozero"}
        yield Chart(
            alike[0].column.name, title, table, "Local day", unit or "Ratio", series, (), *axes
        )
