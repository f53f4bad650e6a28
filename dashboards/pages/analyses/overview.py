"""What each analysis finds at a site, and what is missing for the rest."""

from sunlake.dashboards.pages import Page
from sunlake.dashboards.pages.analyses import collectors, curve, power_check, trend
from sunlake.dashboards.pages.analyses.needs import Needs
from sunlake.dashboards.source import Source
from sunlake.views.queries import Row

# An asset's name, its row of the analysis if it has one, and what it lacks for that analysis.
Result = tuple[str, Row | None, list[str]]


def page(source: Source, name: str) -> Page:
    site = source.site(name)
    fields, needs = collectors(site), Needs(source, site)
    views = f"power_check_verdict {curve.VIEWS} {trend.VIEWS}" if fields else trend.VIEWS
    with source.open(views, [name]) as lake:
        verdicts = lake.rows("from power_check_verdict") if fields else []
        years = curve.years(lake) if fields else []
        by_asset = trend.trends(lake, site)
    checks: list[Result] = []
    fits: list[Result] = []
    for field in fields:
        asset = field["asset"]
        verdict = power_check.leading([row for row in verdicts if row["asset"] == asset])
        checks.append((asset, verdict, [] if verdict["formula"] else needs.for_power_check(field)))
        fit = curve.leading([row for row in years if row["asset"] == asset])
        fits.append((asset, fit, [] if fit else needs.for_curve(field)))
    trends: list[Result] = [
        (asset, row, [] if row["compared_days"] else needs.for_trend(site.assets[asset]))
        for asset, row in by_asset.items()
    ]
    values = {"site": site, "checks": checks, "fits": fits, "trends": trends}
    values["missing"] = _missing({"power check": checks, "curve": fits, "trend": trends})
    return Page("analyses.html", f"Analyses, {name}", values)


def _missing(results: dict[str, list[Result]]) -> dict[str, dict[tuple[str, ...], list[str]]]:
    """By asset, what it lacks, under the analyses that need it."""
    needed_by: dict[tuple[str, str], list[str]] = {}
    for analysis, of_assets in results.items():
        for asset, _, lacking in of_assets:
            for thing in lacking:
                needed_by.setdefault((asset, thing), []).append(analysis)
    missing: dict[str, dict[tuple[str, ...], list[str]]] = {}
    for (asset, thing), analyses in needed_by.items():
        missing.setdefault(asset, {}).setdefault(tuple(analyses), []).append(thing)
    return missing
