"""Each publisher's messages through its profile, as a user would write the source."""

import json
from datetime import UTC

import pytest
from pydantic import ValidationError
from pytest import approx

from support.decoding import decode, message, values
from support.discovering import ARRIVAL, PUBLISHERS, as_bytes

YIELD = {"ac_power": 3100, "energy_total": 9120.4}
STATION = {"model": "Fineoffset-WH65B", "id": "17"}
ENTITY = "homeassistant/switch/solar_pump/state"
# For each publisher: its profile, its topic, the source's other keys, and what its messages mean.
DOCUMENTED = {
    "solarassistant": ("solarassistant", "solar_assistant/inverter_1", {}, {"dc_power": 3100}),
    "sungather": (
        *("sungather", "inverter/SG50RS/registers", {}),
        {"ac_power": 3100, "energy_today": 14.2},
    ),
    "solaredge-modbus": ("solaredge", "solaredge/inverter", {}, YIELD),
    "fronius": ("fronius", "fronius/powerflow", {}, YIELD | {"energy_total": 9120.4005}),
    "evcc": ("evcc", "evcc/site", {}, {"ac_power": 3100}),
    "ems-esp": (
        *("ems_esp", "ems-esp/solar_data", {}),
        {"temp_absorber": 71.5, "temp_tank": 48.2, "pump": 1, "energy_today": 5.2},
    ),
    "ta-cmi": (
        *("ta_cmi", "cmi/node1", {"quantity": "temp_tank", "where": {"Number": "2"}}),
        {"temp_tank": 48.2},
    ),
    "rtl433": (
        *("rtl_433", "rtl_433/pi/events", {"where": STATION}),
        {"temp_air": 24.2, "relative_humidity": 59, "wind_speed": 4},
    ),
    "emonhub": ("emonhub", "emon/emonpi/power2", {"quantity": "ac_power"}, {"ac_power": 3100}),
    "ha-statestream": ("statestream", ENTITY, {"quantity": "pump"}, {"pump": 1}),
    "iobroker": (
        *("iobroker", "modbus/0/inputRegisters/pv_power", {"quantity": "ac_power"}),
        {"ac_power": 3100},
    ),
    "teltonika": (
        *("teltonika", "rut/modbus", {"quantity": "ghi", "where": {"name": "irradiance"}}),
        {"ghi": 712},
    ),
}


def read(source, sent):
    messages = [message(topic, as_bytes(payload), ARRIVAL) for topic, payload in sent]
    readings, rejected = decode(source, *messages)
    assert rejected == []
    return values(readings)


@pytest.mark.parametrize("publisher", PUBLISHERS)
def test_a_publishers_profile_reads_its_messages(publisher):
    profile, topic, more, meant = DOCUMENTED[publisher]
    found = read({"profile": profile, "topic": topic, "asset": "a", **more}, PUBLISHERS[publisher])
    assert dict(found) == approx(meant)
    assert len(set(found)) == len(meant)


@pytest.mark.parametrize(
    ("profile", "params", "watts"),
    [
        ("shelly", {"em1:0": {"act_power": 900}, "em1data:0": {"total_act_energy": 5000}}, 900),
        ("shelly_export", {"switch:0": {"apower": -400, "ret_aenergy": {"total": 5000}}}, 400),
        (
            "shelly_export",
            {"pm1:0": {"apower": 0.5, "aenergy": {"total": 5900}, "ret_aenergy": {"total": 5000}}},
            -0.5,
        ),
        (
            "shelly_export",
            {
                "em1:0": {"act_power": -900},
                "em1data:0": {"total_act_energy": 40, "total_act_ret_energy": 5000},
            },
            900,
        ),
    ],
)
def test_a_shelly_counts_generation_in_either_direction(profile, params, watts):
    source = {"profile": profile, "topic": "em", "asset": "a"}
    found = read(source, [("em/events/rpc", {"params": params})])
    assert found == [("ac_power", watts), ("energy_total", 5)]


def test_a_profiles_facts_reach_the_terms_of_a_sum():
    grott = {"profile": "grott", "topic": "t", "channels": {"a.dc_power": {"sum": ["pv1", "pv2"]}}}
    body = {"time": "2026-12-23T19:00:00", "values": {"pv1": 17000, "pv2": 14000}}
    assert read(grott, [("t", body)]) == [("dc_power", 3100)]
    counters = {"a.energy_today": {"sum": ["1/yieldday", "2/yieldday"]}}
    opendtu = {"profile": "opendtu", "topic": "s", "channels": counters}
    sent = [("s/1/yieldday", "900"), ("s/2/yieldday", "600")]
    assert read(opendtu, sent) == [("energy_today", 1.5)]
    counters["a.energy_today"]["sum"][1] = "2/yieldtotal"
    with pytest.raises(ValidationError, match="units differ"):
        read(opendtu, sent)


def test_a_topic_that_sensors_share_needs_a_where():
    with pytest.raises(ValidationError, match="Choose one with `where`"):
        decode({"profile": "rtl_433", "topic": "rtl_433/pi/events", "asset": "a"})


@pytest.mark.parametrize(
    ("data", "field", "wanted"),
    [
        ("[712]", "data.0", [712]),
        ("[712]", "data", [712]),
        ("712", "data", [712]),
        ("[275.8, 138.5]", "data.1", [138.5]),
        ("[275.8,138.5]", "data", "is not a number"),
        ("[7 12]", "data", "is not a number"),
        ("[]", "data", "is not a number"),
    ],
)
def test_registers_may_come_as_a_list_inside_a_string(data, field, wanted):
    source = {"profile": "teltonika", "topic": "t", "channels": {"a.ghi": field}}
    readings, rejected = decode(source, message("t", json.dumps({"modbus": [{"data": data}]})))
    assert [r["value"] for r in readings] == wanted if readings else wanted in rejected[0]


def test_numbers_between_commas_are_named_by_their_places_but_a_decimal_comma_is_not():
    source = {"topic": "emonhub/rx/5/values", "channels": {"a.ac_power": "1"}}
    assert read(source, PUBLISHERS["emonhub"]) == [("ac_power", 3100)]
    readings, rejected = decode(source, message(source["topic"], "640,5"))
    assert (readings, len(rejected)) == ([], 1)


def tasmota_time(stamp, arrival, zone="Europe/Vienna", time=None, **flags):
    source = {"profile": "tasmota", "topic": "t", "asset": "a", "time": time or {}}
    body = json.dumps({"Time": stamp, "ENERGY": {"Power": 574}})
    (reading,), _ = decode(source, message("t", body, arrival, **flags), zone=zone)
    return f"{reading['time'].astimezone(UTC):%m-%d %H:%M:%S}", reading["clock"]


@pytest.mark.parametrize("zone", ["Europe/Vienna", "America/Los_Angeles", "Asia/Kolkata"])
@pytest.mark.parametrize("hour", ["11:00", "12:00", "03:00", "15:30"])
def test_a_live_tasmota_is_on_time_whichever_zone_it_is_set_to(zone, hour):
    found = tasmota_time(f"2026-06-21T{hour}:00", "2026-06-21T10:00:02Z", zone)
    assert found == ("06-21 10:00:00", "device")


def test_a_tasmota_at_its_factory_zone_is_read_in_the_hour_that_summer_time_skips():
    assert tasmota_time("2026-03-29T02:30:00", "2026-03-29T01:30:01Z")[0] == "03-29 01:30:00"


def test_a_tasmotas_old_message_or_stated_zone_is_not_moved_to_the_arrival():
    stamp, arrival = "2026-06-21T11:00:00", "2026-06-21T10:00:02Z"
    assert tasmota_time(stamp, arrival, retained=True)[0] == "06-21 09:00:00"
    assert tasmota_time(stamp, arrival, queued=True)[0] == "06-21 09:00:00"
    assert tasmota_time(f"{stamp}+03:00", arrival)[0] == "06-21 08:00:00"
    assert tasmota_time(stamp, arrival, time={"zone": "Etc/GMT-3"})[0] == "06-21 08:00:00"
