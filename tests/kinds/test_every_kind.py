"""From MQTT message to daily view, fault, alert and page."""

import json

import httpx
from pytest import approx

from sunlake.kinds.registry import KIND_NAMED, RULES
from support.installation import served_at, until
from support.plain_words import stored_texts
from support.plants import DEMO_FAULTS
from support.systems import CASES, readings, sites


def test_the_cases_and_the_demo_cover_every_kind_of_asset_and_of_fault():
    assert {case.settings["kind"] for case in CASES.values()} == KIND_NAMED.keys()
    faults = {case.fault for case in CASES.values()}.union(*DEMO_FAULTS.values())
    # Soiling takes weeks to show, so it has a longer recording in tests/faults/test_monitor.py.
    # Wrong settings leave no sound day, and curtailment sends no alert. Their way to the pages is
    # in tests/dashboards/test_homes.py.
    # Storms and dust need fetched weather, and are in tests/faults/test_fetched_weather.py.
    elsewhere = {"soiling", "settings_error", "curtailment", "storm", "dust"}
    assert faults - {None} == RULES.keys() - elsewhere


def test_each_kind_from_message_to_figures_fault_alert_and_page(install, mosquitto, webhook):
    table, settings = readings(CASES), sites(CASES, topic="plant/logger", time={"field": "at"})
    routes = {"routes": [{"to": webhook.route(), "severity": "warning"}]}
    home = install(settings, mqtt=mosquitto.settings, alerts=routes)
    ingestor = home.ingestor()
    bodies = ({"at": at.isoformat(), **row} for at, row in table.to_dict("index").items())
    mosquitto.publish([("plant/logger", json.dumps(body)) for body in bodies])
    until(lambda: home.value("select count(*) from messages") == len(table))
    ingestor.stop()
    now = table.index[-1].isoformat()
    home.run("--now", now)

    views = {case.view for case in CASES.values()}
    days = [row for view in views for row in home.rows(f"from daily_{view} where day(day) = 1")]
    found = {(r["asset"], name): r[name] for r in days for name in CASES[r["asset"]].figures}
    wanted = {(a, name): v for a, case in CASES.items() for name, v in case.figures.items()}
    close = {
        key: approx(v, rel=0.015) if isinstance(v, int | float) else v for key, v in wanted.items()
    }
    assert {key: (found[key], wanted[key]) for key in wanted if found[key] != close[key]} == {}
    assert {
        row["asset"] for row in days if row["quality"] != "ok" or row["coverage"] < 0.99
    } == set()

    faults = home.rows("select *, day(started_at + interval 2 hour) as began from faults")
    assert sorted((f["asset"], f["kind"], f["began"]) for f in faults) == sorted(
        (name, case.fault, 2) for name, case in CASES.items() if case.fault
    )
    # These are the texts that conftest.py holds to plain words.
    assert {f["evidence"] for f in faults} == {
        f["evidence"] for f in stored_texts(home.folder.parent)
    }
    home.call("alerts", "send", "--now", now)
    assert set(home.column("select fault_id from alerts")) == {
        f["problem_id"] for f in faults if f["severity"] != "info"
    }

    one_of_each = {case.view: name for name, case in CASES.items()}
    with httpx.Client(
        base_url=served_at(home.start("dashboard", "--port", 0)), trust_env=False
    ) as web:
        for name in one_of_each.values():
            for page in ("/day?day=2025-06-01&", "/history?"):
                answer = web.get(f"{page}site=site&asset={name}")
                assert f", {name}</" in answer.text, (page, name)
        for fault in faults:
            assert 'class="chart"' in web.get(f"/faults/{fault['id']}?site=site").text, fault
        assert "Water removed" in web.get("/report?site=site&month=2025-06").text
        assert "dome" in web.get("/health?site=site").text
