import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sunlake.config.loading import load
from sunlake.ingest.discovery import listening, proposals, rendering
from sunlake.ingest.messages import Decoder
from sunlake.lake.tables import READINGS
from support.decoding import message
from support.examples import EXAMPLES
from support.installation import call

SITE = "sites:\n  home:\n    latitude: 47\n    longitude: 15\n    timezone: Europe/Vienna\n"
SENT = [(each["topic"], each["bytes"]) for each in EXAMPLES[:-1]]


def pasted(folder, text):
    (folder / "sunlake.yaml").write_text(SITE + text)
    return load(folder / "sunlake.yaml")


def discovered(folder, *messages):
    heard, births = {}, {}
    for topic, payload in messages:
        listening.note(
            heard,
            births,
            topic,
            payload if isinstance(payload, bytes) else json.dumps(payload).encode(),
        )
    return rendering.render(proposals.propose(heard, folder))


def readings(config, *messages):
    sent = [message(topic, payload, "2026-07-04T00:00Z") for topic, payload in messages]
    return Decoder(config.feeds()).decode(sent)[READINGS].to_pylist()


def test_what_is_printed_can_be_pasted_and_reads_the_devices(tmp_path, mosquitto, install):
    home = install({}, mqtt=mosquitto.settings)
    with (home.folder / "out.yaml").open("w") as out:
        listener = home.start("discover", "--seconds", 4, stdout=out).says("Listening")
        while listener.popen.poll() is None:
            mosquitto.publish(SENT)
    text = (home.folder / "out.yaml").read_text()
    config = pasted(tmp_path, text)
    families = "opendtu ahoydtu tasmota tasmota_ds18b20 tasmota_max31855 tasmota_max6675 esphome"
    families += " victron shelly grott sbfspot weewx resol things_stack chirpstack"
    assert [name for name in families.split() if f"profile: {name}\n" not in text] == []
    powers = {r["value"] for r in readings(config, *SENT) if r["quantity"] == "ac_power"}
    assert powers >= {612.4, 287.3, 574, 2741.5, 412.7, 3402, 2310}
    channels = [name for feed in config.feeds() for name in feed.source.channels]
    assert len(channels) == len(set(channels))


@pytest.mark.parametrize(
    "family", ["ha_discovery", "sparkplug_b", "campbell", "influx_line", "senml", "tts"]
)
def test_a_pyranometer_alone_on_a_broker_is_ready_to_use(tmp_path, family):
    examples = [each for each in EXAMPLES[:-1] if each["family"] == family]
    sent = [(each["topic"], each["bytes"]) for each in examples]
    found = readings(pasted(tmp_path, discovered(tmp_path, *sent)), *sent)
    first = next(e["value"] for each in examples for e in each["expect"] if e["unit"] == "W/m2")
    assert first in [r["value"] for r in found if r["quantity"] in ("ghi", "poa_global")]


def test_home_assistant_templates_are_matched_and_never_run(tmp_path):
    power = {"p": "sensor", "dev_cla": "power", "unit_of_meas": "kW"}
    parts = {
        "a": power | {"val_tpl": "{{ value_json['ac'].p[0] | float(0) }}"},
        "b": power | {"val_tpl": "{{ value_json.w / 1000 }}", "name": "computed"},
    }
    announced = ("homeassistant/device/box/config", {"state_topic": "box", "cmps": parts})
    text = discovered(tmp_path, announced)
    (reading,) = readings(pasted(tmp_path, text), ("box", '{"ac": {"p": [1.5]}, "w": 7}'))
    assert reading["value"] == 1500
    assert '"computed" has a template that computes' in text
    assert "box" not in discovered(tmp_path, announced, (announced[0], b""))


@given(
    st.text(st.characters(codec="utf-8", exclude_characters="+#\0"), min_size=1),
    st.text(),
    st.text(),
)
def test_strangers_text_stays_text(tmp_path, level, field, name):
    topic = f"t/{level}/${{HOME}}\nlake: x"
    entity = {"stat_t": "s", "unit_of_meas": field or "?", "name": name}
    text = discovered(
        tmp_path, (topic, {"ghi": 1, field: 2}), ("homeassistant/sensor/a/config", entity)
    )
    config = pasted(tmp_path, text)
    assert config.lake == tmp_path / "lake"
    assert topic in [feed.source.topic for feed in config.feeds()]


def test_an_absent_or_quiet_broker_is_named(mosquitto):
    words = ("discover", "--seconds", 0.3, "--url", mosquitto.settings["url"])
    assert "Nothing looks like readings" in call(*words).err
    mosquitto.stop()
    assert "Connection refused" in call(*words).err
