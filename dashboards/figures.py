"""The daily columns that have a label, as totals and as charts."""

from collections.abc import Iterable, Iterator
from datetime import date

from sunlake.charts.chart import Chart, Series
from sunlake.charts.plots import Figure
from sunlake.dashboards.source import Lake, Row
from sunlake.kinds.registry import KIND_NAMED

_WHERE = "asset = $asset and day between $first and $last"


def views(assets: Iterable[Row]) -> str:
    return " ".join(sorted({KIND_NAMED[asset["kind"]].daily.name for asset in assets}))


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
    """One for figure unit."""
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
