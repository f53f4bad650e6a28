"""A program gets its errors as JSON, where a person gets a page."""

from collections.abc import Mapping

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from sunlake.dashboards.api import ROOT

UNROUTED = {
    404: f"There is no such address. {ROOT} lists those of the API.",
    405: "The API is read-only, and takes only GET.",
}


class BadRequest(HTTPException):
    def __init__(self, cause: str) -> None:
        super().__init__(400, cause)


def is_for_api(request: Request) -> bool:
    return bool(request.scope["path"].split("/")[1:2] == ["api"])


def as_json(cause: str, status: int, headers: Mapping[str, str] | None = None) -> Response:
    return JSONResponse({"error": cause}, status, headers)
