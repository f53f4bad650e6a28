"""The list of problems, the forms and data health, over HTTP."""

import html
import re
import time

import pytest
from fastapi.testclient import TestClient

from sunlake.config.operations import load_operations
from sunlake.dashboards.app import create
from sunlake.dashboards.pages import problems
from support import damage
from support.fleets import Fleet
from support.pages import ODD_SITE
from support.plants import site
from support.stations import land_messages
from support.weather import ARRAY, lifelike

NOTE = "\n</textarea><b>new pump</b>"


@pytest.fixture
def home(tmp_path, troubled):
    return Fleet(tmp_path / "home", {}).copy_of(troubled)


def visit(home):
    app = create(load_operations(home.path))
    web = TestClient(app, "http://127.0.0.1")
    web.form = {"token": app.state.guard.token}
    return web


def text(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def listed(answer):
    names = re.findall(r'<td><a href="/problems\?site=[^>]*><bdi>(.*?)</bdi>', answer.text)
    return list(map(html.unescape, names))


def total(answer, unit):
    return float(
        re.search(rf"lost</dt><dd>([\d,.]+) <small>{unit}", answer.text)[1].replace(",", "")
    )


def test_problems_rank_by_money_within_a_currency_and_totals_keep_currencies_apart(troubled):
    page, lost = visit(troubled).get("/problems"), troubled.lost_kwh
    assert listed(page) == ["dear", "cheap", "yen", ODD_SITE, "boiling"]
    assert total(page, "kWh") == pytest.approx(sum(lost.values()), rel=0.1)
    assert total(page, "EUR") == pytest.approx(0.5 * lost["dear"] + 0.05 * lost["cheap"], rel=0.1)
    assert total(page, "JPY") == pytest.approx(30 * lost["yen"], rel=0.15)
    above = text(page.text.partition('id="totals"')[0])
    assert ("near boiling" in above, "Output has stopped" in above) == (True, False)


def test_the_list_is_filtered_and_paged_and_its_totals_are_of_all_pages(home, monkeypatch):
    web = visit(home)
    whole = total(web.get("/problems"), "kWh")
    monkeypatch.setattr(problems, "PER_PAGE", 3)
    last = web.get("/problems?state=open&page=99")
    assert (listed(last), total(last, "kWh")) == ([ODD_SITE, "boiling"], whole)
    assert 'href="/problems?state=open&amp;page=1"' in last.text
    dear = home.row("from problems where site = 'dear'")
    web.post(f"/faults/{dear['id']}", data=web.form | {"action": "not_a_fault"})
    assert total(web.get("/problems"), "kWh") == pytest.approx(whole - dear["lost_kwh"], abs=0.1)
    assert listed(web.get("/problems?state=not_a_fault")) == ["dear"]
    assert "JPY" not in web.get("/problems?site=cheap").text
    assert [web.get(f"/problems?{q}").status_code for q in ("state=x", "site=x")] == [404, 404]


@pytest.mark.parametrize("files", ["faults/*", "decisions/*", "manifest.json"])
def test_a_damaged_site_is_named_and_the_others_are_listed(home, files):
    home.call("alerts", "ack", home.value("select id from problems where site = 'yen'"))
    for file in home.lake.glob(f"sites/site=yen/{files}"):
        damage.cut_short(file)
    page = visit(home).get("/problems")
    assert listed(page) == ["dear", "cheap", ODD_SITE, "boiling"]
    assert "Rows of <bdi>yen</bdi> are left out" in page.text


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({}, "The first day is missing"),
        ({"start_day": "31.02.2025"}, 'The start is "31.02.2025", which is not a date'),
        ({"start_day": "2025-06-02", "end_day": "2025-06-01"}, "The end is not after the start"),
        ({"start_day": "2025-06-02", "start_time": "08:00"}, "also needs an end"),
        ({"start_day": "2025-06-02", "end_day": "20250-06-03"}, "which is not a date"),
        ({"start_day": "0025-06-02"}, "not in the years"),
        # The clocks skip this hour.
        ({"start_day": "2025-03-30", "start_time": "02:30", "end_time": "03:00"}, "not after"),
        ({"start_day": "2025-06-02", "asset": "barn"}, 'no asset "barn"'),
    ],
)
def test_bad_maintenance_is_refused_with_its_cause_and_the_note_stays(troubled, fields, error):
    web = visit(troubled)
    page = web.post("/maintenance?site=dear", data=web.form | fields | {"note": NOTE})
    assert (page.status_code, error in text(page.text)) == (400, True)
    assert f"\n{html.escape(NOTE)}</textarea>" in page.text
    assert troubled.rows("from maintenance") == []


def test_no_form_works_without_its_token_and_one_sent_twice_counts_once(home):
    web, name = visit(home), home.value("select id from problems where site = 'dear'")
    forms = {
        f"/faults/{name}": {"action": "mended", "note": "fuse"},
        "/problems": {"of_site": "dear", "acknowledge": name},
        "/maintenance?site=dear": {"start_day": "2025-06-02"},
    }
    for address, fields in forms.items():
        assert web.post(address, data=fields).status_code == 403
        assert [web.post(address, data=web.form | fields).status_code for _ in "12"] == [200, 200]
    assert home.column("select action from decisions order by decided_at") == [
        "mended",
        "acknowledged",
    ]
    assert home.value("select epoch(ended_at - started_at) from maintenance") == 86_400
    assert (
        web.post("/problems", data=web.form | {"of_site": "dear", "undo": "x"}).status_code == 400
    )


def test_health_lists_every_source_of_a_fleet_also_before_any_run(install):
    fleet = {f"new{n:02}": site("weather.ghi", topic=f"new/{n}")["site"] for n in range(60)}
    home = install(site("weather.temp_air", topic="roof/air") | fleet)
    now = int(time.time())
    land_messages(
        home, [(now - 330, "roof/air", {"weather.temp_air": 20}), (now - 150, "roof/air", {})]
    )
    web = visit(home)
    pages = " ".join(text(web.get(f"/health?page={number}").text) for number in (1, 2, 3))
    never = re.findall(r"new(\d+) logger no ingestor has listened new/\d+ never never", pages)
    assert list(map(int, never)) == list(range(60))
    home.run("--site", "site")
    assert re.search(
        r"roof/air [2-4] min ago [5-7] min ago 2", text(web.get("/health?site=site").text)
    )


def test_health_tells_a_failed_check_in_words(install):
    sites = site(*ARRAY)
    limit = {"type": "expect_column_values_to_be_between", "column": "energy_kwh", "max_value": 1}
    sites["site"]["expectations"] = {"daily_pv": [limit]}
    home = install(sites)
    home.load(lifelike(1, "1h")[ARRAY])
    home.run()
    page = text(visit(home).get("/health?site=site").text)
    assert re.search(
        r"marked as suspect 2025-06-01 [\w ]+ \( roof \) [\d.]+ kWh; expected", page
    ), page
    assert not re.search("energy_kwh|daily_pv|expect_|Europe/", page)
