"""Each site's state on a real Mosquitto. Home Assistant itself is not run."""

import re
import socket
import subprocess
from contextlib import closing
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from sunlake import SunlakeError
from sunlake.config.loading import load
from sunlake.ingest import own_topics
from sunlake.ingest.discovery.listening import listen
from sunlake.lake import landing, rows
from sunlake.lake.tables import MESSAGES
from sunlake.pipeline import outputs, tasks
from sunlake.services.processes import free_port
from support import certificates, damage
from support.brokers import Gateway, program
from support.home_assistant import Subscriber, entities, retained
from support.installation import Installation, until
from support.pages import ODD_ASSET, ODD_SITE
from support.plants import kwh, plant, site, times

NOON = "2025-06-10T12:00:00+02:00"
ROOF = plant(times(step="5min"))[["roof.ac_power", "roof.poa_global"]].loc[:NOON]
READINGS = ROOF.assign(
    **{
        "meter.grid_power": 500 - ROOF["roof.ac_power"],
        f"{ODD_ASSET}.storage_power": 0.0,
        f"{ODD_ASSET}.state_of_charge": 80.0,
    }
)
BALANCE = {"meter": {"kind": "grid"}, ODD_ASSET: {"kind": "storage", "capacity_kwh": 5}}
SITES = {
    "home": site(*READINGS, assets=BALANCE)["site"],
    ODD_SITE: site(*ROOF)["site"],
    "new": site(*ROOF)["site"],
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    home = Installation(tmp_path_factory.mktemp("original") / "home", SITES)
    home.load(READINGS, "home.logger")
    home.load(ROOF, f"{ODD_SITE}.logger")
    home.run("--now", NOON)
    return home


@pytest.fixture
def home(install, original, mosquitto):
    home = install({}).copy_of(original)
    home.configure(SITES, mqtt=mosquitto.settings, home_assistant=True)
    return home


def refresh(home, now=NOON):
    report = outputs.refresh(load(home.path), datetime.fromisoformat(now).timestamp())
    assert report.errors == []
    return report.warnings


def states(mosquitto, device):
    found = entities(retained(mosquitto.port))
    return {name: sensor["state"] for (of, name), sensor in found.items() if of == device}


def test_a_run_announces_each_site_with_its_values(home, mosquitto):
    home.run("--now", NOON)
    power, grid = READINGS["roof.ac_power"], READINGS["meter.grid_power"]
    assert states(mosquitto, "home") == {
        "Status": "ok",
        "Open problems": 0,
        "Last reading": NOON,
        "Solar power": approx(power.iloc[-1], abs=0.01),
        "Grid": approx(grid.iloc[-1], abs=0.01),
        "Storage": 0,
        f"Charge, {ODD_ASSET}": 80,
        "Solar energy today": approx(kwh(power), rel=0.03),
        "From the grid today": approx(kwh(grid.clip(lower=0)), rel=0.03),
        "To the grid today": approx(kwh(-grid.clip(upper=0)), rel=0.03),
        "Into storage today": 0,
        "Out of storage today": 0,
        "Consumed today": approx(0.5 * 12, rel=0.03),
    }
    assert states(mosquitto, ODD_SITE)["Solar power"] == approx(power.iloc[-1], abs=0.01)
    assert states(mosquitto, "new") == {
        "Status": "no data yet",
        "Open problems": 0,
        "Last reading": None,
    }
    sensors = entities(retained(mosquitto.port))
    assert {sensor["expire_after"] for sensor in sensors.values()} == {1200}
    # Home Assistant would take a fall of a total_increasing sensor for a new meter.
    energy = sensors["home", "Solar energy today"]
    assert (energy["state_class"], energy["last_reset"]) == ("total", "2025-06-10T00:00:00+02:00")


def test_old_values_are_unknown_and_their_sensors_stay(home, mosquitto):
    refresh(home)
    names = states(mosquitto, "home").keys()
    with closing(Subscriber(mosquitto.port)) as subscriber:
        refresh(home, "2025-06-10T12:30:00+02:00")
        assert len(subscriber.take()) == len(SITES), "only the states are sent again"
    later = states(mosquitto, "home")
    assert (later["Solar power"], later[f"Charge, {ODD_ASSET}"]) == (None, None)
    assert later["Solar energy today"] > 0
    for now in ("2025-06-11T00:05:00+02:00", "2025-07-01T12:00:00+02:00"):
        refresh(home, now)
        later = states(mosquitto, "home")
        assert (later.keys(), later["Solar energy today"]) == (names, None)


def test_a_fault_shows_in_the_status_and_among_the_problems(home, mosquitto):
    dark = plant(times(step="5min"))[list(ROOF)].loc[pd.Timestamp(NOON) :].iloc[1:37]
    home.load(dark.assign(**{"roof.ac_power": 0.0}), f"{ODD_SITE}.logger")
    home.run("--now", "2025-06-10T15:00+02:00", "--site", ODD_SITE)
    fault = home.row("select title, severity from faults where kind = 'outage'")
    sensors = entities(retained(mosquitto.port))
    assert sensors[ODD_SITE, "Status"]["state"] == fault["severity"] == "critical"
    problems = sensors[ODD_SITE, "Open problems"]
    assert (problems["state"], problems["attributes"]) == (1, {"problems": [fault["title"]]})


@pytest.mark.parametrize("files", ["manifest.json", "pv_samples/*"])
def test_a_damaged_site_is_held_back_with_unknown_values(home, mosquitto, files):
    refresh(home)
    damage.cut_short(next(home.lake.glob(f"sites/site=home/{files}")))
    refresh(home)
    now = states(mosquitto, "home")
    assert (now["Status"], now["Solar power"], now["Open problems"]) == ("held back", None, None)
    assert states(mosquitto, ODD_SITE)["Status"] == "ok"


def test_what_has_left_the_settings_is_removed_and_nothing_else(home, mosquitto):
    mosquitto.publish([("homeassistant/sensor/plug/power/config", "{}")], retain=True)
    home.configure(SITES, mqtt=mosquitto.settings, home_assistant={"prefix": "sunlake/barn"})
    refresh(home)
    others = retained(mosquitto.port)
    home.configure(SITES, mqtt=mosquitto.settings, home_assistant=True)
    refresh(home)
    home.configure({"home": SITES["new"]}, mqtt=mosquitto.settings, home_assistant=True)
    refresh(home)
    own = {topic: body for topic, body in retained(mosquitto.port).items() if topic not in others}
    names = ("Status", "Open problems", "Last reading", "Solar power", "Solar energy today")
    assert entities(own).keys() == {("home", name) for name in (*names, "Consumed today")}
    home.configure(SITES, mqtt=mosquitto.settings, home_assistant={"sites": []})
    refresh(home)
    assert retained(mosquitto.port) == others


@given(st.lists(st.text("aA1_- /+#$'{éن"), min_size=2, unique=True))
def test_any_names_give_distinct_identifiers_that_home_assistant_takes(names):
    identifiers = {own_topics.identifier(name) for name in names}
    assert len(identifiers) == len(names)
    assert all(re.fullmatch("[a-z0-9-]+(_[a-z0-9-]+)*", text) for text in identifiers)


def test_no_ingestor_or_discovery_takes_it_for_a_device(home, mosquitto, install):
    """The listeners have other settings, which say nothing of Home Assistant."""
    mqtt = mosquitto.settings | {"client_id": "plant"}
    field = {"roof.ac_power": "solar_power.value"}
    sites = site(*field)
    sites["site"]["sources"] = {
        name: {"topic": topic, "channels": field}
        for name, topic in (("all", "#"), ("two", "+/+"), ("three", "+/+/+"))
    }
    listener = install(sites, mqtt=mqtt)
    ingestor = listener.ingestor()
    home.configure(SITES, mqtt=mqtt, home_assistant=True)
    refresh(home)
    own = retained(mosquitto.port)
    assert len(own) > 20
    mosquitto.publish([("plug/power", '{"solar_power": {"value": 7}}')], retain=False)
    until(lambda: listener.rows("from readings"))
    assert ingestor.stop() == 0
    assert ingestor.log.count("subscribed") == 1, "its session was not taken over"
    assert set(listener.column("select topic from messages")) == {"plug/power", "tests/done"}
    # An ingestor of an earlier release would have stored them.
    stored = [
        ("site", n, t, body, False, False) for n, (t, body) in enumerate(own.items(), 2 * 10**15)
    ]
    with landing.land(listener.store, landing.batch_name(2 * 10**15)) as add:
        add(MESSAGES, rows.from_tuples(MESSAGES, stored))
    listener.call("replay")
    assert set(listener.column("select value from readings")) == {7}
    assert listener.rows("from rejected where payload <> ''") == []
    mosquitto.publish([("plug/power", "7")], retain=True)
    assert list(listen(load(listener.path).mqtt, "#", 1).topics) == ["plug/power"]


def add_listener(mosquitto, *lines):
    mosquitto.stop()
    mosquitto.start(f"listener {(port := free_port())} 127.0.0.1", *lines)
    return port


def test_it_logs_in_over_tls_and_websockets_and_names_a_refusal(home, mosquitto):
    folder = mosquitto.folder
    certificates.write(folder)
    passwords = [program("mosquitto_passwd"), "-b", folder / "passwords"]
    (folder / "passwords").touch()
    for user in ("writer", "reader"):
        subprocess.run([*passwords, user, "s3cret"], check=True, capture_output=True)
    (folder / "rules").write_text("user writer\ntopic readwrite #\nuser reader\ntopic read #\n")
    port = add_listener(
        mosquitto,
        *("protocol websockets", "socket_domain ipv4", f"acl_file {folder}/rules"),
        *(f"password_file {folder}/passwords", f"cafile {folder}/ca.crt"),
        *(f"certfile {folder}/server.crt", f"keyfile {folder}/server.key"),
    )
    mqtt = {"url": f"wss://127.0.0.1:{port}", "ca_file": f"{folder}/ca.crt", "password": "s3cret"}
    home.configure(SITES, mqtt=mqtt | {"username": "reader"}, home_assistant=True)
    assert "Let its user write to sunlake/#" in refresh(home)[0]
    home.configure(SITES, mqtt=mqtt | {"username": "writer"}, home_assistant=True)
    assert refresh(home) == []
    assert states(mosquitto, "home")["Status"] == "ok"


def test_under_mqtt_3_no_state_is_retained_since_it_could_not_expire(home, mosquitto):
    def knows_only_3(packet):
        is_version_5 = packet[0] == 0x10 and b"MQTT\x05" in packet
        return b"\x20\x02\x00\x01" if is_version_5 else None

    with Gateway(mosquitto.port, knows_only_3) as old, closing(Subscriber(mosquitto.port)) as live:
        home.configure(SITES, mqtt=old.settings, home_assistant=True)
        assert refresh(home) == []
        assert entities(live.take())["home", "Status"]["state"] == "ok"
    assert all(topic.endswith("/config") for topic in retained(mosquitto.port))


def test_a_broker_that_is_away_is_a_warning_and_stops_nothing(home, mosquitto, monkeypatch):
    with Gateway(mosquitto.port, lambda packet: b"" if packet[0] >> 4 == 3 else None) as cutting:
        home.configure(SITES, mqtt=cutting.settings, home_assistant=True)
        assert "the connection was lost" in refresh(home)[0]
    with socket.create_server(("127.0.0.1", 0)) as mute:
        url = f"mqtts://127.0.0.1:{mute.getsockname()[1]}"
        home.configure(SITES, mqtt={"url": url}, home_assistant=True)
        assert "timed out" in refresh(home)[0]
    home.configure(SITES, mqtt={"url": url}, home_assistant=True, database_file="solar.duckdb")
    done = home.call("run", "--now", NOON)
    assert f"Home Assistant was not updated. No connection to the broker at {url}" in done.err
    assert (home.folder / "solar.duckdb").exists()
    home.configure(SITES, mqtt={"url": url}, home_assistant={})
    monkeypatch.setenv("SUNLAKE_CONFIG", str(home.path))
    assert (outputs.are_wanted(), tasks.refresh_outputs()) == (True, [])


@pytest.mark.parametrize("off", [{}, {"home_assistant": False}])
def test_it_is_off_by_default_and_a_device_may_then_use_the_prefix(install, mosquitto, off):
    home = install(site(*ROOF, topic="sunlake/roof"), mqtt=mosquitto.settings, **off)
    home.run()
    assert retained(mosquitto.port) == {}


@pytest.mark.parametrize(
    ("given", "topic", "message"),
    [
        (True, "sunlake/#", "topic lies under sunlake/"),
        ({"prefix": "a/b/"}, "a/b/+", "topic lies under a/b/"),
        (False, "a/home/sunlake-state", "sunlake itself publishes"),
        ({"prefix": "a/#"}, "roof", "prefix is .* the start of a topic"),
        ({"sites": "sight"}, "roof", 'names "sight", which is not a site'),
        ({"prefx": "a"}, "roof", 'Did you mean "prefix"'),
        ("homeassistant", "roof", "should be true, false, or a block"),
    ],
)
def test_a_mistake_in_the_settings_is_named(install, given, topic, message):
    mqtt = {"url": "mqtt://127.0.0.1"}
    with pytest.raises(SunlakeError, match=message):
        load(install(site(*ROOF, topic=topic), mqtt=mqtt, home_assistant=given).path)


def test_it_needs_a_broker(install):
    with pytest.raises(SunlakeError, match=r":1: home_assistant needs mqtt\.url"):
        load(install({}, home_assistant=True).path)
