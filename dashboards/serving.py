"""What every route needs: the lake under the current settings, and a page as a response."""

import logging
import re
import time
from typing import Annotated

from fastapi import Depends, Form, Request, Response
from fastapi.responses import HTMLResponse
from starlette.exceptions import HTTPException

from sunlake.config.operations import Operations, load_operations
from sunlake.dashboards.pages import Page
from sunlake.dashboards.rendering import templates
from sunlake.dashboards.source import NotFound, Source
from sunlake.errors import SunlakeError

log = logging.getLogger(__name__)


class CurrentSettings:
    """Read again when the file changes. While it is broken, the last good one holds."""

    def __init__(self, first: Operations) -> None:
        self._settings, self._changed = first, first.path.stat().st_mtime_ns

    def source(self) -> Source:
        try:
            if (changed := self._settings.path.stat().st_mtime_ns) != self._changed:
                self._changed = changed
                self._settings = load_operations(self._settings.path)
        except (OSError, SunlakeError) as error:
            log.warning("The dashboard keeps its earlier settings: %s", error)
        return Source(self._settings, time.time())


def _source(request: Request) -> Source:
    settings: CurrentSettings = request.app.state.settings
    return settings.source()


CurrentSource = Annotated[Source, Depends(_source)]
Field = Annotated[str, Form()]


def require_own_form(request: Request, token: Field = "") -> None:
    """Every POST depends on this, so that a page of another site cannot change anything."""
    if not request.app.state.guard.may_change(request, token):
        raise HTTPException(403, "The form is out of date. Go back, reload, and try again.")


def respond(request: Request, page: Page, status: int = 200) -> Response:
    """The page as HTML, or the chart that `csv` names as a CSV file."""
    if status == 200 and (wanted := request.query_params.get("csv")):
        for chart in (chart for chart in page.charts if chart.key == wanted):
            name = re.sub(r"[^A-Za-z0-9-]+", "_", f"{page.title} {chart.key}").strip("_")
            saved = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
            return Response(chart.csv(), media_type="text/csv", headers=saved)
        raise NotFound("This page has no such chart.")
    html = (
        templates()
        .get_template(page.template)
        .render(
            {"site": None, "providers": (), **page.values},
            page=page,
            path=request.url.path,
            query={key: value for key, value in request.query_params.items() if key != "csv"},
            token=request.app.state.guard.token,
            now=time.time(),
        )
    )
    return HTMLResponse(html, status)
