"""What the API says of itself, and of a request that it cannot answer."""

import jsonschema
import openapi_spec_validator
import pytest
from fastapi.testclient import TestClient

from sunlake.config.operations import load_operations
from sunlake.dashboards.app import create
from sunlake.dashboards.routes.api import router


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("views/daily_pvv", 404, 'Did you mean "daily_pv"'),
        ("views/lake.baselines", 404, "no view"),
        ("views/duckdb_settings()", 404, "no view"),
        ("views/daily_pv;select 1", 404, "no view"),
        ("views/daily_pv/more", 404, "no such address"),
        ("views/daily_pv?site=viena", 404, 'Did you mean "vienna"'),
        ("views/daily_pv?site=' or 1=1 --%00%ff", 404, "no site"),
        ("views/daily_pv?site=vienna&asset=rof", 404, 'Did you mean "roof"'),
        ("views/problems?asset=' or 1=1 --%00%ff", 404, "no asset"),
        ("views/daily_pv?start=2025-06-10", 400, 'no parameter "start"'),
        ("views/daily_pv?site=vienna&site=new", 400, "twice"),
        ("views/daily_pv?from=10.6.2025", 400, "not a date"),
        ("views/daily_pv?to=2025-02-30", 400, "not a date"),
        ("views/daily_pv?from=2025-06-10T12:00", 400, "not a date"),
        ("views/daily_pv?from=2025-06-11&to=2025-06-10", 400, "lies after"),
        ("views/daily_pv?limit=0", 400, "whole number"),
        ("views/daily_pv?limit=²", 400, "whole number"),
        ("views/daily_pv?format=xml", 400, "json or csv"),
        ("views/daily_pv?columns=day,1%2B1", 400, 'no column "1+1"'),
        ("views/daily_pv?cursor=2", 400, "cursor"),
        ("views/daily_pv?cursor=ä", 400, "cursor"),
        ("views/daily_sky?asset=roof", 400, "no asset"),
        ("views/calendar?site=vienna", 400, "no site"),
        ("views/sites?to=2025-06-10", 400, "no time"),
    ],
)
def test_a_mistake_is_named_in_json(api, address, status, cause):
    answer = api.get(f"/api/v1/{address}")
    assert (answer.status_code, cause in answer.json()["error"]) == (status, True), answer.text


def test_a_cursor_serves_only_its_own_view(api):
    following = api.get("/api/v1/views/daily_pv?limit=1").json()["next"]
    assert api.get(following.replace("daily_pv", "daily_collector")).status_code == 400


@pytest.mark.parametrize(
    "address",
    [
        "daily_collector?site=vienna&asset=roof",
        "readings?site=new&asset=field",
        "readings?site=vienna&asset=_weather&to=2020-01-01",
        "messages?site=_unmatched&to=2030-01-01",
    ],
)
def test_a_known_name_without_rows_is_no_mistake(api, address):
    assert api.get(f"/api/v1/views/{address}").json() == {"rows": [], "next": None, "credit": None}


def test_it_needs_the_password_and_changes_nothing(api):
    for route in router.routes:
        address = route.path.format(name="sites")
        for refused in (api.get(address, auth=None), api.get(address, auth=("", "wrong"))):
            assert (refused.status_code, "password" in refused.json()["error"]) == (401, True)
            assert refused.headers["WWW-Authenticate"].startswith("Basic")
        posted = api.post(address)
        assert (posted.status_code, "read-only" in posted.json()["error"]) == (405, True)


def test_a_damaged_site_is_named_and_never_silently_left_out(install, fleet):
    home = install({}).copy_of(fleet)
    (home.lake / "sites/site=new/manifest.json").write_text("damaged")
    api = TestClient(create(load_operations(home.path)))
    api.auth = ("", load_operations(home.path).dashboard.password.get_secret_value())
    for view in ("daily_pv", "monthly_energy", "faults", "pv_samples"):
        address = f"/api/v1/views/{view}?from=2025-06-10&limit=1"
        assert api.get(f"{address}&site=vienna").json()["rows"]
        whole = api.get(address)
        assert (whole.status_code, "site=new" in whole.json()["error"]) == (503, True)


def test_the_openapi_description_is_valid_and_true(api):
    document = api.get(api.get("/api/v1").json()["openapi"]).json()
    openapi_spec_validator.validate(document)
    assert set(document["paths"]) == {route.path for route in router.routes}
    rows = "/api/v1/views/{name}"
    for path, query in [
        *((path, "") for path in document["paths"]),
        (rows, "limit=1"),
        (rows, "x"),
    ]:
        answer = api.get(f"{path.format(name='faults')}?{query}")
        described = document["paths"][path]["get"]["responses"][str(answer.status_code)]
        jsonschema.validate(answer.json(), described["content"]["application/json"]["schema"])
