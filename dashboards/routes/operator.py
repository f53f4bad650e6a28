"""The pages on problems, maintenance and data health, and what an operator does on them."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from sunlake.alerts import controls, deciding
from sunlake.alerts.deciding import Refused
from sunlake.alerts.state import Silence
from sunlake.dashboards.pages import fault, health, maintenance, problems
from sunlake.dashboards.pages.fault import Typed
from sunlake.dashboards.pages.maintenance import Declaration
from sunlake.dashboards.rendering import address
from sunlake.dashboards.serving import CurrentSource, Field, require_own_form, respond
from sunlake.dashboards.source import Source
from sunlake.errors import SunlakeError
from sunlake.lake.decisions import MENDED, NOT_A_FAULT, NOTE
from sunlake.views.queries import Row

router = APIRouter()
_GUARDED = [Depends(require_own_form)]


@router.get("/health")
def health_page(
    request: Request, source: CurrentSource, site: str = "", page: str = "1"
) -> Response:
    return respond(request, health.health(source, site, page))


@router.get("/problems")
def problems_page(
    request: Request, source: CurrentSource, site: str = "", state: str = "", page: str = "1"
) -> Response:
    return respond(request, problems.problems(source, site, state, page))


@router.get("/faults/{name}")
def fault_page(request: Request, source: CurrentSource, name: str, site: str = "") -> Response:
    return respond(request, fault.fault(source, name, site))


def _act(source: Source, row: Row, typed: Typed, until: str = "") -> None:
    """On the problem of this episode."""
    store, action, now = source.settings.store(), typed.action, source.now
    alarm, problem_ids = fault.as_alarm(source, fault.episodes_of(source, row))
    zone = source.site(row["site"]).zone
    if action in ("acknowledge", "unacknowledge"):
        controls.acknowledge(store, alarm, problem_ids, now, undo=action != "acknowledge")
    elif action in (NOTE, MENDED, NOT_A_FAULT):
        mended_at = controls.local_time(typed.at, zone) if typed.at else None
        deciding.decide(store, row["site"], alarm.id, action, now, typed.note, mended_at)
    elif action == "lift":
        controls.silence(store, Silence(0, fault=alarm.id), problem_ids)
    elif action == "silence":
        try:
            end = controls.moment(until, zone, now)
        except SunlakeError as error:
            raise Refused(str(error)) from None
        controls.silence(store, Silence(end, fault=alarm.id), problem_ids)
    else:
        raise Refused("The form names no action.")


def _take_back(source: Source, site: str, decision: str) -> None:
    try:
        deciding.undo(source.settings.store(), source.site(site).name, decision, source.now)
    except Refused as refusal:
        raise HTTPException(400, str(refusal)) from None


@router.post("/faults/{name}", dependencies=_GUARDED)
def change(
    request: Request,
    source: CurrentSource,
    name: str,
    site: str = "",
    action: Field = "",
    until: Field = "",
    note: Field = "",
    at: Field = "",
    undo: Field = "",
) -> Response:
    row, typed = fault.find(source, name, site), Typed(action, note, at)
    try:
        if undo:
            _take_back(source, row["site"], undo)
        else:
            _act(source, row, typed, until)
    except Refused as refusal:
        return respond(request, fault.fault(source, name, site, typed, str(refusal)), 400)
    return RedirectResponse(address(f"/faults/{row['id']}", site=row["site"]), 303)


@router.post("/problems", dependencies=_GUARDED)
def change_in_list(
    source: CurrentSource,
    site: str = "",
    state: str = "",
    page: str = "",
    of_site: Field = "",
    acknowledge: Field = "",
    undo: Field = "",
) -> Response:
    """`acknowledge` is a problem's id, and `undo` a decision's. The list stays as it was chosen."""
    try:
        if undo:
            _take_back(source, of_site, undo)
        else:
            _act(source, fault.find(source, acknowledge, of_site), Typed("acknowledge"))
    except Refused as refusal:
        raise HTTPException(400, str(refusal)) from None
    return RedirectResponse(address("/problems", site=site, state=state, page=page), 303)


@router.get("/maintenance")
def maintenance_page(
    request: Request,
    source: CurrentSource,
    proposed: Annotated[Declaration, Depends()],
    site: str = "",
    page: str = "1",
) -> Response:
    return respond(request, maintenance.maintenance(source, site, proposed, page))


async def _declaration(request: Request) -> Declaration:
    given = await request.form()
    return Declaration(**{key: text for key, text in given.items() if isinstance(text, str)})


@router.post("/maintenance", dependencies=_GUARDED)
def change_maintenance(
    request: Request,
    source: CurrentSource,
    typed: Annotated[Declaration, Depends(_declaration)],
    site: str = "",
    of_site: Field = "",
    undo: Field = "",
) -> Response:
    try:
        if undo:
            _take_back(source, of_site, undo)
        else:
            maintenance.declare(source, site, typed)
    except Refused as refusal:
        return respond(
            request, maintenance.maintenance(source, site, typed, error=str(refusal)), 400
        )
    return RedirectResponse(address("/maintenance", site=site), 303)
