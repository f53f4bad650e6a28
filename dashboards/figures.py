"""The daily figures of the kinds that have a list of them in `panels`."""

from collections.abc import Iterable, Iterator
from datetime import date

from sunlake.dashboards.charts import Chart, Series
from sunlake.dashboards.panels import PANELS, Figure
from sunlake.dashboards.source import Lake, Row

_WHERE = "asset = $asset and day between $first and $last"


def views(assets: Iterable[Row]) -> str:
    return " ".join(sorted({PANELS[asset["kind"]].daily for asset in assets}))


def totals(lake: Lake, assets: Iterable[Row], first: date, last: date) -> list[Row]:
    """Each asset's figures that have a value. Of several days, only those that add up."""
    found = []
    for asset in assets:
        panel = PANELS[asset["kind"]]
        if wanted := [each for each in panel.figures if each.adds_up or first == last]:
            (row,) = lake.rows(
                f"""select [{", ".join(f"sum({each.sql})" for each in wanted)}] as sums,
                    avg(coverage) as coverage, bool_or(quality = 'suspect') as suspect
                from {panel.daily} where {_WHERE}""",
                asset=asset["asset"],
                first=first,
                last=last,
            )
            known = [pair for pair in zip(wanted, row["sums"], strict=True) if pair[1] is not None]
            found += [{**row, "asset": asset["asset"], "figures": known}] if known else []
    return found


def daily_charts(lake: Lake, asset: Row, period: dict[str, date]) -> Iterator[Chart]:
    """One for each unit."""
    name, panel = asset["asset"], PANELS[asset["kind"]]
    columns = lake.table(
        f"""select day, {", ".join(f"{each.sql} as {each.heading}" for each in panel.figures)}
        from {panel.daily} where {_WHERE} order by day""",
        asset=name,
        **period,
    ).to_pydict()
    by_unit: dict[str, list[Figure]] = {}
    for each in panel.figures:
        if any(value is not None for value in columns[each.heading]):
            by_unit.setdefault(each.unit, []).append(each)
    for unit, alike in by_unit.items():
        style = "bars" if len(alike) == 1 and alike[0].adds_up else "marks"
        series = [Series(each.heading, each.label, style) for each in alike]
        table = {key: columns[key] for key in ("day", *(each.heading for each in alike))}
        title = f"{' / '.join(each.label for each in alike)} by day, {name}"
        axes = {"type": "date"}, {"rangemode": "tozero"}
        yield Chart(alike[0].column, title, table, "Local day", unit or "Ratio", series, (), *axes)
