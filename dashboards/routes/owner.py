"""The pages that say how the sites are doing."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from sunlake.dashboards import report
from sunlake.dashboards.pages import day, fleet, history, overview
from sunlake.dashboards.serving import CurrentSource, respond

router = APIRouter()


@router.get("/")
def fleet_page(
    request: Request, source: CurrentSource, q: str = "", state: str = "", page: str = "1"
) -> Response:
    listed = fleet.fleet(source, q, state, page)
    names = [site["site"] for site in listed.values["sites"]]
    listed.values["providers"] = source.weather_providers(names)
    return respond(request, listed)


@router.get("/site")
def site_page(request: Request, source: CurrentSource, site: str = "") -> Response:
    return respond(request, overview.overview(source, site))


@router.get("/day")
def day_page(request: Request, source: CurrentSource, site: str = "", asset: str = "") -> Response:
    return respond(request, day.day(source, site, request.query_params.get("day", ""), asset))


@router.get("/history")
def history_page(
    request: Request,
    source: CurrentSource,
    site: str = "",
    asset: str = "",
    start: str = "",
    end: str = "",
) -> Response:
    return respond(request, history.history(source, site, asset, start, end))


@router.get("/report")
def report_page(source: CurrentSource, site: str = "", month: str = "") -> Response:
    return HTMLResponse(report.render(source, site, month))
