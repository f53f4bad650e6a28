"""The pages of the analyses."""

from fastapi import APIRouter, Request, Response

from sunlake.dashboards.pages.analyses import curve, overview, power_check, trend
from sunlake.dashboards.serving import CurrentSource, respond

router = APIRouter()


@router.get("/analyses")
def analyses_page(request: Request, source: CurrentSource, site: str = "") -> Response:
    return respond(request, overview.page(source, site))


@router.get("/analyses/power-check")
def power_check_page(
    request: Request,
    source: CurrentSource,
    site: str = "",
    asset: str = "",
    start: str = "",
    end: str = "",
    formula: str = "",
    safety_factor: str = "",
) -> Response:
    page = power_check.page(source, site, asset, (start, end), formula, safety_factor)
    return respond(request, page)


@router.get("/analyses/curve")
def curve_page(
    request: Request, source: CurrentSource, site: str = "", asset: str = "", year: str = ""
) -> Response:
    return respond(request, curve.page(source, site, asset, year))


@router.get("/analyses/trend")
def trend_page(
    request: Request, source: CurrentSource, site: str = "", asset: str = ""
) -> Response:
    return respond(request, trend.page(source, site, asset))
