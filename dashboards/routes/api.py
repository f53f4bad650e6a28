"""The addresses of the read-only API."""

from urllib.parse import urlencode

import msgspec
from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from sunlake.dashboards.api import ROOT, encoding, openapi
from sunlake.dashboards.api.paging import encode_cursor
from sunlake.dashboards.api.rows import read_rows
from sunlake.dashboards.api.selection import read_selection
from sunlake.dashboards.serving import CurrentSource
from sunlake.weather import CREDIT, CREDIT_URL

router = APIRouter(prefix=ROOT)


@router.get("")
def index() -> Response:
    return JSONResponse(openapi.index())


@router.get("/openapi.json")
def description() -> Response:
    return JSONResponse(openapi.document())


@router.get("/views")
def views() -> Response:
    return JSONResponse(openapi.list_of_views())


@router.get("/views/{name}")
def view_rows(request: Request, source: CurrentSource, name: str) -> Response:
    query = request.query_params.multi_items()
    wanted = read_selection(name, query, request.headers.get("accept", ""))
    rows = read_rows(source, wanted)
    headers, following, credit = {"Vary": "Accept"}, None, None
    if rows.following:
        kept = {key: value for key, value in query if value}
        kept |= {"format": "csv"} if wanted.as_csv else {}
        # A path alone, since behind a proxy the server cannot know its own address.
        following = (
            f"{ROOT}/views/{name}?{urlencode(kept | {'cursor': encode_cursor(rows.following)})}"
        )
        headers["Link"] = f'<{following}>; rel="next"'
    # Its licence asks for credit also where figures only rest on the weather.
    if "open_meteo" in source.weather_providers(rows.sites):
        headers["Weather-Credit"] = credit = f"{CREDIT}: {CREDIT_URL}"
    if wanted.as_csv:
        headers["Content-Disposition"] = f'attachment; filename="{name}.csv"'
        return Response(encoding.as_csv(rows.table), media_type="text/csv", headers=headers)
    page = {"rows": encoding.as_records(rows.table), "next": following, "credit": credit}
    return Response(msgspec.json.encode(page), media_type="application/json", headers=headers)
