"""The API's description of itself: its views, and its addresses in OpenAPI 3.1."""

from dataclasses import asdict
from typing import Any

from sunlake.dashboards.api import ROOT
from sunlake.dashboards.api.dating import dating_of
from sunlake.dashboards.api.selection import (
    DEFAULT_ROWS,
    FORMATS,
    MOST_ROWS,
    PARAMETERS,
    filters_of,
)
from sunlake.views.dictionary import describe_views

Json = dict[str, Any]
_TEXT = {"type": "string"}
_TEXT_OR_NULL = {"type": ["string", "null"]}
_DATE = {"type": "string", "format": "date"}
# The other parameters are any text.
_PARAMETER_TYPES: Json = {
    "from": _DATE,
    "to": _DATE,
    "limit": {"type": "integer", "minimum": 1, "maximum": MOST_ROWS, "default": DEFAULT_ROWS},
    "format": {"type": "string", "enum": FORMATS},
}
_ERRORS = {
    400: "A parameter is unknown or wrong, or the view cannot be filtered by it.",
    401: "The dashboard has a password, and it was not given.",
    404: "There is no such view, site or asset.",
    503: "The lake cannot be read, or a site that the answer needs is damaged.",
}


def index() -> Json:
    return {
        "description": "The read-only API of sunlake.",
        "views": f"{ROOT}/views",
        "rows": f"{ROOT}/views/{{name}}",
        "openapi": f"{ROOT}/openapi.json",
    }


def list_of_views() -> Json:
    views = [
        {
            "name": view.name,
            "description": view.description,
            "url": f"{ROOT}/views/{view.name}",
            "filters": filters_of(view),
            "dated_by": dating.columns if (dating := dating_of(view)) else [],
            "columns": [asdict(column) for column in view.columns],
        }
        for view in describe_views().values()
    ]
    return {"views": views}


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _array(items: Json) -> Json:
    return {"type": "array", "items": items}


def _answer(description: str, schema: Json) -> Json:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _get(name: str, summary: str, answer: Json, errors: list[int], **more: Any) -> Json:
    responses = {str(code): _answer(_ERRORS[code], _object(error=_TEXT)) for code in errors}
    operation = {"operationId": name, "summary": summary, "responses": {"200": answer} | responses}
    return {"get": operation | more}


def _rows() -> Json:
    row = {
        "type": "object",
        "description": f"Has the columns that {ROOT}/views lists. What is unknown or not finite"
        " is null. Dates and times are in ISO 8601, and bytes in base64.",
    }
    page = _object(
        rows=_array(row),
        next=_TEXT_OR_NULL | {"description": "The path of the next page. null on the last."},
        credit=_TEXT_OR_NULL | {"description": "To be shown wherever these figures are."},
    )
    answer = _answer("One page of rows.", page)
    answer["content"]["text/csv"] = {"schema": _TEXT}
    answer["headers"] = {
        "Link": {"description": 'The next page, as rel="next", if there is one.', "schema": _TEXT},
        "Weather-Credit": {"description": "The same as credit, if there is one.", "schema": _TEXT},
    }
    names = {"type": "string", "enum": list(describe_views())}
    parameters = [
        {"name": "name", "in": "path", "required": True, "schema": names},
        *(
            {"name": key, "in": "query", "description": text}
            | {"schema": _PARAMETER_TYPES.get(key, _TEXT)}
            for key, text in PARAMETERS.items()
        ),
    ]
    summary = "A view's rows, ordered by time, site and asset."
    return _get("rows", summary, answer, list(_ERRORS), parameters=parameters)


def document() -> Json:
    view = _object(
        name=_TEXT,
        description=_TEXT,
        url=_TEXT,
        filters=_array(_TEXT) | {"description": "Which of site, asset, from and to it takes."},
        dated_by=_array(_TEXT) | {"description": "The columns that from and to are held against."},
        columns=_array(_object(name=_TEXT, type=_TEXT, description=_TEXT)),
    )
    addresses = _answer("Their paths.", _object(**dict.fromkeys(index(), _TEXT)))
    views = _answer("Each view with its columns.", _object(views=_array(view)))
    itself = _answer("In OpenAPI 3.1.", {"type": "object"})
    password = "Any user name, and dashboard.password. It is needed only if one is set."
    return {
        "openapi": "3.1.0",
        "info": {"title": "sunlake", "version": "1", "description": index()["description"]},
        "paths": {
            ROOT: _get("index", "The API's addresses.", addresses, [401]),
            f"{ROOT}/views": _get("views", "The views.", views, [401]),
            f"{ROOT}/views/{{name}}": _rows(),
            f"{ROOT}/openapi.json": _get("openapi", "This description.", itself, [401]),
        },
        "components": {
            "securitySchemes": {
                "password": {"type": "http", "scheme": "basic", "description": password}
            }
        },
        "security": [{"password": []}, {}],
    }
