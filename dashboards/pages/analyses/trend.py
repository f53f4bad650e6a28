"""Whether an asset's output falls behind the expected one over the years."""

from collections.abc import Iterator
from datetime import date

from sunlake.charts.chart import Chart, Series
from sunlake.dashboards.pages import Page
from sunlake.dashboards.pages.analyses import chosen_asset
from sunlake.dashboards.pages.analyses.needs import Needs
from sunlake.dashboards.pages.analyses.scatter import Line, Scatter
from sunlake.dashboards.source import Site, Source
from sunlake.kinds.registry import KIND_NAMED
from sunlake.views.queries import Lake, Row

VIEWS = "performance_trend daily_balance"


def trends(lake: Lake, site: Site) -> dict[str, Row]:
    """By each asset that can have an expected energy. `verdict` is None without four months."""
    rows = lake.rows(
        """from (select unnest($assets::varchar[]) as asset)
        left join (select asset, count(*) as compared_days from daily_balance group by all)
            using (asset)
        left join performance_trend using (asset)
        order by asset""",
        assets=list(site.assets),
    )
    return {
        row["asset"]: row
        for row in rows
        if row["compared_days"] or KIND_NAMED[site.assets[row["asset"]]["kind"]].compared_energy
    }


def page(source: Source, name: str, asset_name: str) -> Page:
    site = source.site(name)
    template, title = "analyses_trend.html", f"Trend, {name}"
    with source.open(VIEWS, [name]) as lake:
        by_asset = trends(lake, site)
        # The page opens on the asset that has most to show.
        names = sorted(by_asset, key=lambda asset: -(by_asset[asset]["compared_days"] or 0))
        asset = chosen_asset(site, asset_name, [site.assets[asset] for asset in names])
        values: Row = {"site": site, "asset": asset and asset["asset"]}
        values["suitable"] = [site.assets[asset] for asset in by_asset]
        if not asset:
            return Page(template, title, values)
        months = lake.rows(
            "from monthly_performance where asset = $asset order by month", asset=asset["asset"]
        )
    trend = by_asset[asset["asset"]]
    values |= {"trend": trend, "months": months}
    values["lacking"] = [] if trend["compared_days"] else Needs(source, site).for_trend(asset)
    return Page(template, title, values, list(_charts(months)))


def _charts(months: list[Row]) -> Iterator[Chart]:
    if len(months) < 2:
        return
    columns = {
        "month": [row["month"] for row in months],
        "ratio_percent": [100 * row["ratio"] for row in months],
        "margin_percent": [100 * row["margin"] for row in months],
        "days": [row["days"] for row in months],
    }
    period = [months[0]["month"], months[-1]["month"]]
    yield Scatter(
        "months",
        "Measured over expected energy by month",
        columns,
        "Month",
        "%",
        [Series("ratio_percent", "Months", "marks")],
        x_axis={"type": "date", "hoverformat": "%B %Y"},
        lines=[Line("Expected", period, [100, 100], is_reference=True)],
        margins="margin_percent",
    )
    by_year: dict[int, list[float | None]] = {}
    for row in months:
        ratios = by_year.setdefault(row["month"].year, [None] * 12)
        ratios[row["month"].month - 1] = 100 * row["ratio"]
    if len(by_year) > 1:
        # More years could not be told apart by their colours and marks.
        latest = dict(list(by_year.items())[-5:])
        names = [f"{date(2000, month, 1):%b}" for month in range(1, 13)]
        yield Chart(
            "years",
            "The same months, year by year",
            {"month": names, **{f"percent_{year}": ratios for year, ratios in latest.items()}},
            "Month",
            "%",
            [Series(f"percent_{year}", str(year), "marks") for year in latest],
            x_axis={"type": "category"},
        )
