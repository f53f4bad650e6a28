import json
import math
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from sunlake.config.loading import load
from sunlake.ingest import keepalive, payloads, profiles
from support.decoding import ARRIVAL, decode, message, values
from support.examples import EXAMPLES, of
from support.plants import VIENNA

SHELLY = "shellyplus1pm-a0b1c2d3e4f5"
LATER = "2026-07-03T03:20:30Z"
# What a user would write for each family, apart from the channels.
SOURCES = {
    "opendtu": [{"profile": "opendtu", "topic": t} for t in ("solar/114190001234", "solar/#")],
    "ahoydtu": [{"profile": "ahoydtu", "topic": "inverter/garage"}],
    "tasmota": [{"profile": "tasmota", "topic": "tele/+/SENSOR"}],
    "esphome": [{"profile": "esphome", "topic": "roofnode/sensor/+/state"}],
    "victron": [{"profile": "victron", "topic": "N/c0619ab0f00d"}],
    "shelly_gen2": [{"profile": "shelly", "topic": t} for t in (SHELLY, f"{SHELLY}/status/+")],
    "solarassistant": [{"topic": "solar_assistant/+/+/state"}],
    "grott": [{"profile": "grott", "topic": "energy/growatt"}],
    "sbfspot": [{"profile": "sbfspot", "topic": "sbfspot_2100123456"}],
    "resol_vbus": [{"profile": "resol", "topic": "home/resol"}],
    "campbell": [{"topic": "cs/+/data/#", "time": {"zone": "Etc/GMT-1"}}],
    "weewx": [{"profile": "weewx", "topic": "weather/+"}],
    "tts": [{"profile": "things_stack", "topic": "v3/solarfarm@ttn/devices/pyrano-3/up"}],
    "chirpstack": [{"profile": "chirpstack", "topic": "application/+/device/+/event/up"}],
    "influx_line": [{"topic": "telegraf/edge1/solar"}],
    "senml": [{"topic": "site/roof/senml"}],
    "sparkplug_b": [{"topic": "spBv1.0/plant1/+/edge7/#"}],
    "ha_discovery": [{"topic": "roofbox/state"}],
}
# A quantity for each unit, and the value in its stored unit. Any quantity serves for the rest.
UNITS = {
    "W": ("ac_power", lambda value: value),
    "Wh": ("energy_today", lambda value: value / 1000),
    "degC": ("temp_in", lambda value: value),
    "degF": ("temp_in", lambda value: (value - 32) / 1.8),
}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["topic"])
def test_each_example_message_decodes_to_its_expected_values(example):
    family = example["family"]
    earlier = of(family)[: of(family).index(example)] if family == "sparkplug_b" else []
    sent = [message(each["topic"], each["bytes"], LATER) for each in [*earlier, example]]
    wanted = [each for each in example["expect"] if not isinstance(each["value"], str)]
    fields = {each["field"]: each["unit"] for each in wanted} or {"0/power": "W", "POA": "W"}
    for field, unit in fields.items():
        quantity, stored = UNITS.get(unit, ("relative_humidity", lambda value: value))
        quantity = "pump" if field == "relay1" else quantity
        channel = {"channels": {f"a.{quantity}": field.removeprefix("roofbox_")}}
        found = []
        for source in SOURCES[family]:
            readings, rejected = decode(source | channel, *sent)
            found += readings[len(decode(source | channel, *sent[:-1])[0]) :]
            assert rejected == []
        # For a source that reports on change, a reading without a value ends the one before it.
        found = [reading for reading in found if reading["value"] is not None]
        expected = [each for each in wanted if each["field"] == field and each["value"] is not None]
        scale = 0.01 if quantity == "pump" else 1
        assert [r["value"] for r in found] == approx([stored(e["value"]) * scale for e in expected])
        for reading, each in zip(found, expected, strict=True):
            assert (reading["clock"] == "device") == (each["time"] is not None)
            assert each["time"] is None or reading["time"] == datetime.fromisoformat(each["time"])
    for each in (each for each in example["expect"] if isinstance(each["value"], str)):
        (record,) = payloads.decode(example["topic"], example["bytes"], {})
        assert each["value"] in record.fields.values()


@pytest.mark.parametrize(
    ("source", "family", "wanted"),
    [
        ({"profile": "opendtu", "topic": "solar/114190001234/#"}, "opendtu", [("ac_power", 612.4)]),
        (
            {"profile": "ahoydtu", "topic": "inverter/garage"},
            "ahoydtu",
            [("ac_power", 287.3)],
        ),
        (
            {"profile": "tasmota", "topic": "tele/pvplug/SENSOR"},
            "tasmota",
            [("ac_power", 574), ("energy_total", 412.338)],
        ),
        (
            {
                "profile": "esphome",
                "topic": "roofnode/sensor/poa_irradiance/state",
                "quantity": "ghi",
            },
            "esphome",
            [("ghi", 843.2)],
        ),
        (
            {"profile": "victron", "topic": "N/c0619ab0f00d/pvinverter/20"},
            "victron",
            [("ac_power", 2741.5)],
        ),
        (
            {"profile": "shelly", "topic": "shellyplus1pm-a0b1c2d3e4f5"},
            "shelly_gen2",
            [("ac_power", 412.7)],
        ),
        (
            {"profile": "grott", "topic": "energy/growatt"},
            "grott",
            [
                ("ac_power", 2841.7),
                ("energy_total", 9123.4),
                ("ac_power", 1900.2),
                ("energy_total", 9087.1),
            ],
        ),
        (
            {"profile": "sbfspot", "topic": "sbfspot_2100123456"},
            "sbfspot",
            [("ac_power", 3402), ("energy_total", 31877.205), ("ac_power", 0)],
        ),
        ({"profile": "weewx", "topic": "weather/loop"}, "weewx", [("ghi", 788), ("temp_air", 25)]),
        (
            {"profile": "resol", "topic": "home/resol", "channels": {"a.temp_tank": None}},
            "resol_vbus",
            [("temp_absorber", 74.6), ("pump", 1), ("temp_absorber", 74.9)],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_profile_a_topic_and_an_asset_are_enough(source, family, wanted):
    sent = [message(each["topic"], each["bytes"], LATER) for each in of(family)]
    readings, rejected = decode(source | {"asset": "a"}, *sent)
    assert (values(readings), rejected) == ([(q, approx(v)) for q, v in wanted], [])


@pytest.mark.parametrize("chip", ["DS18B20", "MAX31855", "MAX6675"])
def test_a_tasmota_probe_in_fahrenheit_for_any_quantity(chip):
    source = {
        "profile": f"tasmota_{chip.lower()}",
        "topic": "t",
        "asset": "a",
        "quantity": "temp_out",
    }
    body = {"Time": "2026-06-21T12:00:00", chip: {"Temperature": 167.0}}
    sent = [message("t", json.dumps(body | {"TempUnit": unit})) for unit in ("F", "9**9**9", "kg")]
    readings, rejected = decode(source, *sent)
    assert (values(readings), len(rejected)) == ([("temp_out", approx(75))], 2)


@pytest.mark.parametrize(
    ("source", "why"),
    [
        ({"profile": "opendut", "topic": "x", "asset": "roof"}, 'Did you mean "opendtu"?'),
        ({"profile": "../settings", "topic": "x", "asset": "roof"}, "not a profile"),
        ({"profile": "opendtu", "topic": "solar/#", "asset": "roof"}, "as in solar/<serial>"),
        ({"profile": "opendtu", "topic": "solar/114190001234"}, "needs an `asset`"),
        ({"profile": "opendtu", "topic": "solar/114190001234", "asset": "rof"}, 'mean "roof"?'),
        ({"profile": "esphome", "topic": "x", "asset": "roof"}, "Add `quantity`"),
        ({"profile": "victron", "topic": "N/+/#", "channels": {"roof.ghi": "x"}}, "<portal id>"),
        ({"topic": "x", "asset": "roof"}, "needs a `profile`"),
        (
            {"profile": "broken", "topic": "x", "asset": "roof"},
            "broken.yaml: chanels is not a known",
        ),
        ({"channels": {"roof.ghi": {"field": "x", "thermocouple": "K"}}}, "needs either"),
        ({"channels": {"roof.ac_power": {"field": "x", "sensitivity_uv": 9}}}, "not an irradiance"),
        ({"channels": {"roof.ghi": {"field": "x", "sensitivity_uv": 9, "unit": "W"}}}, "a voltage"),
    ],
)
def test_a_wrong_source_is_explained(install, source, why):
    home = install({"s": {**VIENNA, "assets": {"roof": {"kind": "pv"}}, "sources": {"d": source}}})
    (home.folder / "profiles").mkdir()
    home.write("about: x\ntopic: x\nchanels: {}", "profiles/broken.yaml")
    assert why in home.attempt("check").err


def test_a_users_own_profile(install):
    source = {"profile": "acme", "topic": "acme/7", "asset": "roof"}
    home = install({"s": {**VIENNA, "assets": {"roof": {"kind": "pv"}}, "sources": {"d": source}}})
    (home.folder / "profiles").mkdir()
    text = "about: A\ntopic: a/<id>\nbelow: '#'\nchannels: {ac_power: p}\nfields: {p: {unit: kW}}"
    home.write(text, "profiles/acme.yaml")
    filled = load(home.path).sites["s"].sources["d"]
    assert values(decode(filled, message("acme/7/p", "1.5"))[0]) == [("ac_power", 1500)]


@pytest.mark.parametrize("name", profiles.available(None))
def test_every_shipped_profile_loads(name):
    assert profiles.load(name, None).recognise


@pytest.mark.parametrize(
    ("quantity", "channel", "payload", "value"),
    [
        ("ghi", {"sensitivity_uv": 12.5}, {"v": 10}, 800),
        ("ghi", {"sensitivity_uv": 12.5, "unit": "V"}, {"v": 0.01}, 800),
        ("ghi", {"scale": 2, "offset": -5, "missing": 255}, {"v": 100}, 195),
        ("ghi", {"scale": 2, "missing": [254, 255]}, {"v": "255"}, None),
        # Voltages from the NIST tables: the hot junction's less the cold one's.
        (
            "temp_in",
            {"thermocouple": "K", "cold_junction": "c"},
            {"v": 4.096 - 1.000, "c": 25},
            100,
        ),
        ("temp_in", {"thermocouple": "J", "cold_junction_c": 20}, {"v": 10.779 - 1.019}, 200),
        ("temp_in", {"thermocouple": "T", "cold_junction_c": 0, "unit": "uV"}, {"v": -757}, -20),
        (
            "temp_in",
            {"thermocouple": "T", "cold_junction": "c", "cold_junction_unit": "K"},
            {"v": 4.279 - 0.992, "c": 298.15},
            100,
        ),
        ("temp_in", {"thermocouple": "T", "cold_junction_c": 20}, {"v": 78}, 9999.9),
        ("temp_in", {"thermocouple": "K", "cold_junction": "c"}, {"v": 1, "c": None}, None),
    ],
)
def test_calibration_is_the_same_for_messages_and_files(install, quantity, channel, payload, value):
    source = {"topic": "t", "channels": {f"a.{quantity}": {"field": "v", **channel}}}
    wanted = [] if value is None else [approx(value, abs=0.03)]
    assert [r["value"] for r in decode(source, message("t", json.dumps(payload)))[0]] == wanted
    home = install(
        {"site": {**VIENNA, "assets": {"a": {"kind": "weather"}}, "sources": {"logger": source}}}
    )
    content = f"time,v,c\n2025-06-10 12:00,{payload['v']},{payload.get('c')}\n"
    home.attempt("import", "site.logger", home.write(content))
    assert home.column("select value from readings") == wanted


def test_records_inside_a_document_share_what_stands_outside():
    channel = {"field": "1", "where": {"serial": "7"}}
    source = {
        "topic": "t",
        "records": "data.rows",
        "time": {"field": "0"},
        "channels": {"a.ghi": channel},
    }
    body = {"serial": 7, "data": {"rows": [[1_780_000_000, 5], [1_780_000_060, 6]]}}
    readings, rejected = decode(source, message("t", json.dumps(body)), message("t", "{}"))
    assert values(readings) == [("ghi", 5), ("ghi", 6)]
    assert rejected == ['the payload has no array of records at "data.rows"']


def test_influx_tags_select_and_senml_times_may_be_relative():
    source = {"topic": "t", "channels": {"a.ghi": {"field": "poa", "where": {"site": "roof a"}}}}
    lines = '# note\nm,site=b poa=1\r\nm,site=roof\\ a s="x\\" y=2",poa=-3i\n'
    assert values(decode(source, message("t", lines))[0]) == [("ghi", -3)]
    pack = json.dumps([{"bn": "dev:", "n": "poa", "v": 790, "t": -30}])
    (reading,), _ = decode({"topic": "t", "channels": {"a.ghi": "poa"}}, message("t", pack))
    assert (datetime.fromisoformat(ARRIVAL) - reading["time"]).total_seconds() == 30


def metric(*members):
    content = b"".join(members)
    return b"\x12" + bytes([len(content)]) + content


def test_sparkplug_aliases_need_their_birth_and_a_new_birth_voids_them():
    source = {"topic": "spBv1.0/g/+/n/#", "channels": {"a.temp_in": "T"}}
    named, alias, int16, minus_5 = (
        b"\x0a\x01T",
        b"\x10\x07",
        b"\x20\x02",
        b"\x50\xfb\xff\xff\xff\x0f",
    )
    birth = message("spBv1.0/g/DBIRTH/n/d", metric(named, alias, int16, b"\x50\x01"))
    data = message("spBv1.0/g/DDATA/n/d", metric(alias, minus_5))
    command = message("spBv1.0/g/DCMD/n/d", metric(named, b"\x50\x63"))
    rebirth = message("spBv1.0/g/NBIRTH/n", b"")
    readings, rejected = decode(source, data, birth, data, command, rebirth, data)
    assert values(readings) == [("temp_in", 1), ("temp_in", -5)]
    assert ["alias 7 was in no birth" in reason for reason in rejected] == [True, True]


@pytest.mark.parametrize(
    ("subscription", "topic"),
    [
        ("N/id/#", "R/id/keepalive"),
        ("gx/N/id/x", "gx/R/id/keepalive"),
        ("W/N/id/#", None),
        ("N/+/x", None),
    ],
)
def test_a_keepalive_only_ever_reads(subscription, topic):
    assert keepalive.topic_for(subscription) == topic


def test_keepalives_repeat_within_the_minute_and_mostly_suppress_the_republishing(monkeypatch):
    due, sent = keepalive.Keepalives(["N/id/a/#", "N/id/b/#"]), []
    for second in range(1, 600):
        monkeypatch.setattr(keepalive.time, "monotonic", lambda now=second: now)
        sent += [(second, payload) for _, payload in due.due()]
    assert [second for second, _ in sent] == list(range(1, 600, 30))
    assert [second for second, payload in sent if not payload] == [1, 301]
    assert json.loads(sent[1][1]) == {"keepalive-options": ["suppress-republish"]}


@settings(max_examples=1500)
@given(
    st.sampled_from(EXAMPLES),
    st.integers(0, 500),
    st.integers(0, 12),
    st.binary(max_size=6)
    | st.sampled_from([b"null", b"[]", b"{}", b"1e999", b"9" * 400, b'"\\ud800"', b"-"]),
)
def test_no_damage_to_a_devices_message_crashes_its_decoder(example, at, cut, noise):
    at %= len(example["bytes"]) + 1
    damaged = example["bytes"][:at] + noise + example["bytes"][at + cut :]
    fields = [each["field"] for each in example["expect"]] or ["x"]
    channels = {f"a{n}.dc_power": {"field": field, "unit": "W"} for n, field in enumerate(fields)}
    source = SOURCES[example["family"]][0] | {"channels": channels}
    readings, _ = decode(source, message(example["topic"], damaged, LATER))
    assert all(math.isfinite(reading["value"]) for reading in readings)
