"""The pages on faults and data health, and what an operator does on them."""

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from sunlake.alerts import controls
from sunlake.alerts.state import Silence
from sunlake.dashboards.pages import fault, health
from sunlake.dashboards.rendering import address
from sunlake.dashboards.serving import CurrentSource, Field, require_own_form, respond
from sunlake.errors import SunlakeError

router = APIRouter()


@router.get("/health")
def health_page(request: Request, source: CurrentSource, site: str = "") -> Response:
    return respond(request, health.health(source, site))


@router.get("/faults/{name}")
def fault_page(request: Request, source: CurrentSource, name: str, site: str = "") -> Response:
    return respond(request, fault.fault(source, name, site))


@router.post("/faults/{name}", dependencies=[Depends(require_own_form)])
def change(
    source: CurrentSource, name: str, site: str = "", action: Field = "", until: Field = ""
) -> Response:
    row, store = fault.find(source, name, site), source.settings.store()
    alarm, problem_ids = fault.as_alarm(source, fault.episodes_of(source, row))
    if action in ("acknowledge", "unacknowledge"):
        controls.acknowledge(store, alarm, problem_ids, source.now, undo=action != "acknowledge")
    elif action == "lift":
        controls.silence(store, Silence(0, fault=alarm.id), problem_ids)
    elif action == "silence":
        try:
            end = controls.moment(until, source.site(row["site"]).zone, source.now)
        except SunlakeError as error:
            raise HTTPException(400, str(error)) from None
        controls.silence(store, Silence(end, fault=alarm.id), problem_ids)
    else:
        raise HTTPException(400, "The form names no action.")
    return RedirectResponse(address(f"/faults/{row['id']}", site=row["site"]), 303)
