"""The web application: its guard, its error pages and its static files."""

import gzip
import hashlib
from collections.abc import Awaitable, Callable
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

import duckdb
from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException

from sunlake.config.operations import Operations
from sunlake.dashboards import guard
from sunlake.dashboards.api import errors
from sunlake.dashboards.pages import Page
from sunlake.dashboards.routes import analyst, api, operator, owner
from sunlake.dashboards.serving import CurrentSettings, respond
from sunlake.dashboards.source import NotFound
from sunlake.errors import SunlakeError

_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_STATIC = ("style.css", "page.js", "icon.svg", "plotly.min.js")


@cache
def _static(name: str) -> tuple[bytes, str]:
    """Compressed, and with a tag of its content."""
    plotly = find_spec("plotly")
    if name == "plotly.min.js" and plotly and plotly.origin:
        content = (Path(plotly.origin).parent / "package_data" / name).read_bytes()
    else:
        content = (files("sunlake.dashboards") / "static" / name).read_bytes()
    return gzip.compress(content, 3), f'"{hashlib.sha256(content).hexdigest()[:16]}"'


def create(first: Operations) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.state.guard = gate = guard.Guard(first.dashboard)
    app.state.settings = CurrentSettings(first)

    def problem(request: Request, title: str, text: str, status: int) -> Response:
        if errors.is_for_api(request):
            return errors.as_json(text, status)
        return respond(request, Page("problem.html", title, {"text": text}), status)

    @app.middleware("http")
    async def guarded(
        request: Request, handle: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        response = gate.refusal(request) or await handle(request)
        response.headers.update(guard.HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    @app.exception_handler(HTTPException)
    def unrouted(request: Request, error: HTTPException) -> Response:
        texts = errors.UNROUTED if errors.is_for_api(request) else {404: "There is no such page."}
        text = texts.get(error.status_code, error.detail)
        response = problem(request, "That did not work", text, error.status_code)
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(NotFound)
    def missing(request: Request, error: Exception) -> Response:
        return problem(request, "Not found", str(error), 404)

    @app.exception_handler(SunlakeError)
    @app.exception_handler(duckdb.Error)
    @app.exception_handler(OSError)
    def unusable(request: Request, error: Exception) -> Response:
        return problem(request, "The lake cannot be used", str(error), 503)

    @app.get("/static/{name}")
    def static(request: Request, name: str) -> Response:
        if name not in _STATIC:
            raise HTTPException(404)
        packed, tag = _static(name)
        headers = {"ETag": tag, "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
        if request.headers.get("if-none-match") == tag:
            return Response(status_code=304, headers=headers)
        kind = _TYPES[name.rpartition(".")[2]]
        if "gzip" not in request.headers.get("accept-encoding", ""):
            return Response(gzip.decompress(packed), media_type=kind, headers=headers)
        return Response(packed, media_type=kind, headers=headers | {"Content-Encoding": "gzip"})

    for module in (owner, operator, analyst, api):
        app.include_router(module.router)
    return app
