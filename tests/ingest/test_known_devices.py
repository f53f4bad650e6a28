"""Every known device, from `init` and `discover --write` to computed figures, with no edit."""

import json
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import yaml
from pytest import approx

from sunlake.config.loading import load
from sunlake.ingest import profiles
from sunlake.ingest.messages import Decoder
from sunlake.lake import landing
from support.decoding import message
from support.discovering import PUBLISHERS, as_bytes
from support.examples import of
from support.installation import call
from support.terminal import typed

HOMES = yaml.safe_load((Path(__file__).parents[1] / "expected/hybrid_homes.yaml").read_text())
NOON = datetime(2026, 6, 21, 10, tzinfo=UTC)


def example(family, *numbers):
    return [(of(family)[n]["topic"], of(family)[n]["payload"]) for n in numbers]


def home(name):
    return list(HOMES[name]["sends"].items())


def probe(chip):
    cold_junction = {} if chip == "DS18B20" else {"ReferenceTemperature": 27.4, "Error": 0}
    values = {"Temperature": 71.5} | cold_junction
    body = {"Time": "2026-06-21T12:00:00", chip: values, "TempUnit": "C"}
    return [("tele/collector/SENSOR", body)]


GRID, ABSORBER = {"grid_power": -960}, {"temp_absorber": 71.5}
HYBRID = {"dc_power": 3100, "storage_power": -1500} | GRID
# For each profile: messages, and what the publisher's documentation says that they mean.
DEVICES = {
    "opendtu": (example("opendtu", 0, 1, 2, 3), {"ac_power": 612.4}),
    "ahoydtu": (example("ahoydtu", 0, 1, 2), {"ac_power": 287.3}),
    "deye": ([("deye/ac/active_power", 574), ("deye/total_energy", 412.3)], {"ac_power": 574}),
    "deye_hybrid": (home("a three-phase Deye"), HYBRID),
    "dsmr_reader": (home("DSMR-reader"), GRID),
    "ecowitt": ([("ecowitt", {"tempf": "77", "solarradiation": "712"})], {"ghi": 712}),
    "ecowitt2mqtt": ([("ecowitt2mqtt/a", {"temp": 25, "solarradiation": 712})], {"ghi": 712}),
    "ems_esp": (PUBLISHERS["ems-esp"], ABSORBER),
    "enphase": ([("envoy", {"wattsNow": 3100, "wattHoursToday": 9100})], {"ac_power": 3100}),
    "enphase_metered": (home("an Envoy with current transformers"), {"ac_power": 3100} | GRID),
    "evcc": (PUBLISHERS["evcc"], {"ac_power": 3100, "storage_power": -1500} | GRID),
    "fronius": (PUBLISHERS["fronius"], {"ac_power": 3100, "grid_power": -2460}),
    "fronius_hybrid": (home("a Fronius with a battery"), HYBRID),
    "goodwe": (home("a GoodWe ET"), HYBRID),
    "grott": (example("grott", 0), {"ac_power": 2841.7}),
    "grott_hybrid": (home("a Growatt SPH"), HYBRID),
    "huawei": (home("a Huawei"), HYBRID),
    "resol": (example("resol_vbus", 0), {"temp_absorber": 74.6}),
    "rtl_433": (PUBLISHERS["rtl433"][:1], {"temp_air": 24.2}),
    "sbfspot": (example("sbfspot", 0), {"ac_power": 3402}),
    "shelly": (example("shelly_gen2", 0), {"ac_power": 412.7}),
    "shelly_3em": (home("a Shelly Pro 3EM as it comes"), GRID),
    "shelly_3em_gen1": (home("a first Shelly 3EM that is named for the grid"), GRID),
    "shelly_export": (
        [("pv/events/rpc", {"params": {"pm1:0": {"apower": -400}}})],
        {"ac_power": 400},
    ),
    "solarassistant": (example("solarassistant", 0, 1, 2), {"dc_power": 2310}),
    "solarassistant_total": (PUBLISHERS["solarassistant"], HYBRID),
    "solaredge": (PUBLISHERS["solaredge-modbus"], {"ac_power": 3100}),
    "solaredge_hybrid": (home("a SolarEdge with a battery"), HYBRID),
    "sungather": (PUBLISHERS["sungather"], {"ac_power": 3100, "grid_power": -2460}),
    "sungather_hybrid": (
        home("a Sungrow hybrid, whose battery power has no sign"),
        {"dc_power": 3100} | GRID,
    ),
    "tasmota": (example("tasmota", 3), {"ac_power": 574}),
    "tasmota_ds18b20": (probe("DS18B20"), ABSORBER),
    "tasmota_max31855": (probe("MAX31855"), ABSORBER),
    "tasmota_max6675": (probe("MAX6675"), ABSORBER),
    "tasmota_sml": (home("a Tasmota on a smart meter"), GRID),
    "victron": (example("victron", 0), {"ac_power": 2741.5}),
    "victron_system": (home("a single-phase Victron"), HYBRID),
    "weewx": (example("weewx", 0), {"ghi": 788, "temp_air": 25}),
    "zigbee2mqtt": ([("zigbee2mqtt/Balcony PV", {"power": 574})], {"ac_power": 574}),
    "zigbee2mqtt_export": (home("a Zigbee meter that is named for the grid"), GRID),
}
# Their messages do not say what they are connected to, so their owner answers on the terminal.
ASKED = {"resol", "shelly", "shelly_3em"}
VIEWS = {"ac_power": "pv", "dc_power": "pv", "grid_power": "grid", "storage_power": "storage"}
VIEWS |= {"temp_absorber": "collector", "ghi": "sky", "temp_air": "sky"}


def sent_at(moment, messages, zone="Europe/Vienna"):
    """The messages, with each time in them set to that moment in the form that it has."""
    wall = moment.astimezone(ZoneInfo(zone))
    forms = {
        r"20\d\d-\d\d-\d\dT[\d:]{8}\+\d\d:00": f"{wall:%Y-%m-%dT%H:%M:%S}{wall.isoformat()[-6:]}",
        r'20\d\d-\d\d-\d\d[T ][\d:]{8}(?=")': f"{wall:%Y-%m-%dT%H:%M:%S}",
        r"\d\d/\d\d/20\d\d [\d:]{8}": f"{wall:%d/%m/%Y %H:%M:%S}",
        r"\b17[89]\d{7}\b": f"{moment.timestamp():.0f}",
    }
    for topic, payload in messages:
        text = as_bytes(payload).decode()
        for pattern, stamp in forms.items():
            text = re.sub(pattern, stamp, text)
        yield topic, text


def receive(config, messages, start):
    """Five minutes of them, as the ingestor would land them."""
    moments = [start + timedelta(seconds=20 * n) for n in range(16)]
    sent = [message(*each, at.isoformat()) for at in moments for each in sent_at(at, messages)]
    with landing.land(config.store(), landing.batch_name(sent[-1].received_us)) as add:
        for table, rows in Decoder(config.live_feeds()).decode(sent).items():
            add(table, rows)
    return moments[-1].isoformat()


def test_every_profile_that_reads_a_whole_device_is_tried(tmp_path):
    shipped = profiles.available(tmp_path)
    assert set(DEVICES) == {name for name in shipped if profiles.load(name, tmp_path).by_key}


def figures(query):
    return json.loads(call("sql", "--format", "json", query).out)


@pytest.mark.parametrize("profile", DEVICES)
def test_a_known_device_gives_figures_without_an_edit(profile, tmp_path, monkeypatch, mosquitto):
    messages, meant = DEVICES[profile]
    monkeypatch.chdir(tmp_path)
    # The site's zone is then not that of the devices, which are in Vienna.
    monkeypatch.setenv("TZ", "UTC")
    mosquitto.publish(list(sent_at(datetime.now(UTC), messages)), retain=True)
    assert call("init").status == 0
    words = "discover", "--write", "--url", mosquitto.settings["url"], "--seconds", 0.4
    done = typed("y\n", *words) if profile in ASKED else call(*words)
    assert (done.status, done.err.splitlines()[-1]) == (0, "Next: sunlake up"), done.err
    assert f"profile: {profile}\n" in Path("sunlake.yaml").read_text()

    now = receive(load(), messages, NOON)
    assert call("run", "--jobs", 1, "--now", now).status == 0
    means = [f"(select median({q}) from {VIEWS[q]}_samples) as {q}" for q in meant]
    wrong = "(select count(*) from faults) + (select count(*) from rejected)"
    wrong += " + (select count(*) from readings where clock not in ('device', 'arrival')"
    wrong += f" or abs(epoch(time) - {NOON.timestamp()}) > 600)"
    wrong += " + (select count(expected_energy_kwh) from daily_pv)"
    (found,) = figures(f"select {', '.join(means)}, {wrong} as wrong")
    assert found == approx(meant | {"wrong": 0}, rel=1e-5)
