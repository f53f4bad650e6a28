"""A collector field's own efficiency curve, beside its data sheet's."""

import json
from collections.abc import Iterator

import numpy as np

from sunlake.charts.chart import Chart, Series
from sunlake.dashboards.pages import Page
from sunlake.dashboards.pages.analyses import chosen_asset, collectors
from sunlake.dashboards.pages.analyses.needs import Needs
from sunlake.dashboards.pages.analyses.scatter import Line, Scatter
from sunlake.dashboards.source import NotFound, Site, Source
from sunlake.models import collector
from sunlake.views.queries import Lake, Row

VIEWS = "collector_fit collector_fit_hours"
_POINTS_OF_A_LINE = 20


def years(lake: Lake) -> list[Row]:
    """Each collector's years with a steady hour. `trusted` is None where there is no fit."""
    counts = lake.rows("""
        select asset, year(day) as year, count(*) filter (fitted) as steady_hours,
            count(distinct day) filter (fitted) as steady_days
        from collector_fit_hours group by all order by all
    """)
    fits = lake.rows("from collector_fit") if counts else []
    by_year = {(fit["asset"], fit["year"]): fit for fit in fits}
    no_fit = {"trusted": None, "sheet_eta0": None}
    return [row | by_year.get((row["asset"], row["year"]), no_fit) for row in counts]


def leading(fits: list[Row]) -> Row | None:
    """Of one collector's years, the latest whose fit can be trusted, or else the latest."""
    return max(fits, key=lambda fit: (bool(fit["trusted"]), fit["year"]), default=None)


def page(source: Source, name: str, asset_name: str, year: str) -> Page:
    site = source.site(name)
    asset = chosen_asset(site, asset_name, collectors(site))
    values: Row = {"site": site, "asset": asset and asset["asset"], "suitable": collectors(site)}
    template, title = "analyses_curve.html", f"Fitted curve, {name}"
    if not asset:
        return Page(template, title, values)
    if year and not (year.isascii() and year.isdigit() and len(year) == 4):
        raise NotFound(f'"{year}" is not a year such as 2026.')
    with source.open(VIEWS, [name]) as lake:
        fits = [fit for fit in years(lake) if fit["asset"] == asset["asset"]]
        named = [fit for fit in fits if str(fit["year"]) == year]
        fit = named[0] if named else leading(fits)
        charts = list(_charts(lake, site, asset, fit)) if fit else []
    values |= {"fits": fits, "fit": fit, "year_has_no_hours": year if not named else None}
    values["lacking"] = [] if fits else Needs(source, site).for_curve(asset)
    return Page(template, title, values, charts)


def _charts(lake: Lake, site: Site, asset: Row, fit: Row) -> Iterator[Chart]:
    columns = lake.table(
        """select above_air_k / effective_w_m2 as dt_over_g_k_m2_w,
            if(fitted, 100 * steady_efficiency, null) as efficiency_percent,
            if(fitted, null, 100 * steady_efficiency) as left_out_efficiency_percent,
            above_air_k, effective_w_m2, hour_end at time zone $zone as local_hour_end
        from collector_fit_hours where asset = $asset and year(day) = $year order by hour_end""",
        asset=asset["asset"],
        year=fit["year"],
        zone=site.zone,
    ).to_pydict()
    sheet = json.loads(asset["settings"]).get("curve") or {}
    if fit["sheet_eta0"] is not None:
        # The data sheet that held in that year.
        sheet |= {term: fit[f"sheet_{term}"] for term in ("eta0", "a1", "a2")}
    # With a2 the efficiency depends on the irradiance as well, so the lines hold for its mean.
    irradiance = float(np.mean(columns["effective_w_m2"]))
    reduced = columns["dt_over_g_k_m2_w"]
    lines = []
    if fit["trusted"]:
        # A fit says nothing beyond the hours that it was made from.
        lines.append(_line("Fitted", fit, (min(reduced), max(reduced)), irradiance, False))
    if sheet:
        span = min(0.0, *reduced), 1.1 * max(0.0, *reduced)
        lines.append(_line("Data sheet", sheet, span, irradiance, True))
    fluid = "Inlet" if sheet.get("reference") == "inlet" else "Fluid"
    yield Scatter(
        "curve",
        f"Efficiency of each steady hour in {fit['year']}"
        + (f", with curves for {irradiance:.0f} W/m²" if lines else ""),
        columns,
        f"({fluid} minus air) over irradiance, K m²/W",
        "Efficiency, %",
        [
            Series("efficiency_percent", "Steady hours", "marks"),
            Series("left_out_efficiency_percent", "Left out", "marks"),
        ],
        y_axis={"rangemode": "tozero"},
        lines=lines,
        labels="local_hour_end",
    )


def _line(
    name: str, curve: Row, span: tuple[float, float], irradiance: float, is_reference: bool
) -> Line:
    reduced = np.linspace(*span, _POINTS_OF_A_LINE)
    terms = curve["eta0"], curve["a1"], curve["a2"], 0, 0, curve.get("a8", 0)
    heat = collector.output(irradiance, reduced * irradiance, *terms) - curve.get("a0", 0)
    return Line(name, reduced.tolist(), (100 * heat / irradiance).tolist(), is_reference)
