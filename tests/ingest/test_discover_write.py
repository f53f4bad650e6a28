"""`discover --write`, and pasting what `discover` prints, on files as people keep them."""

import json
import re
from datetime import datetime
from importlib.resources import files
from zoneinfo import ZoneInfo

import pytest

from sunlake.config import merging
from sunlake.config.loading import load
from sunlake.errors import SunlakeError
from support.discovering import SITE, stored
from support.installation import call
from support.terminal import typed

STARTER = (files("sunlake.config") / "starter.yaml").read_text()
HOME = [
    ("solar/114190001234/0/power", "612.4"),
    ("garden/outdoor_temperature", "24.2"),
    ("ems-esp/solar_data", json.dumps({"collectortemp": 71.5, "solarpump": "on"})),
    ("emon/emonpi/power2", "3100"),
    ("home/grid/power", "-2400"),
]
STORED = {"ac_power": [612.4], "temp_air": [24.2], "temp_absorber": [71.5], "pump": [1]}


@pytest.fixture
def discover(tmp_path, mosquitto):
    """The messages are retained, so they come as soon as it has subscribed."""

    def run(text, *words, sent=HOME):
        if text is not None:
            (tmp_path / "sunlake.yaml").write_bytes(text.encode())
        mosquitto.publish(sent, retain=True)
        url, path = mosquitto.settings["url"], tmp_path / "sunlake.yaml"
        return call("discover", "--url", url, "--seconds", 1, "--config", path, *words)

    return run


def keeps(before, after):
    lines = iter(after.splitlines())
    return all(line in lines for line in before.splitlines())


def test_the_starter_gains_the_broker_and_the_devices_once(tmp_path, discover, mosquitto):
    path = tmp_path / "sunlake.yaml"
    done = discover(STARTER, "--write")
    written = path.read_text()
    with_broker = STARTER.replace("mqtt://127.0.0.1:1883", mosquitto.settings["url"])
    assert (done.status, keeps(with_broker, written)) == (0, True), done.err
    assert "which gives array.ac_power" in done.err
    assert "# meter: {kind: grid}" in written
    assert stored(load(path), HOME) == STORED
    assert set(load(path).sites["home"].assets) == {"weather", "array", "collector"}
    assert "#   topic: emon/emonpi/power2" in written
    assert "nothing to add" in discover(None, "--write").err
    assert path.read_text() == written
    assert sorted(entry.name for entry in tmp_path.glob("*sunlake*")) == ["sunlake.yaml"]


@pytest.mark.parametrize("settings_first", [True, False])
def test_the_printed_lines_can_be_pasted_at_the_end_of_the_starter(
    tmp_path, discover, settings_first
):
    printed = discover(STARTER if settings_first else None).out
    (path := tmp_path / "sunlake.yaml").write_text(STARTER + printed)
    assert stored(load(path), HOME) == STORED
    assert call("check", "--config", path).status == 0


def test_what_the_user_has_is_neither_repeated_nor_counted_again(tmp_path, discover):
    own = SITE + (
        "    assets: {east: {kind: pv}, mast: {kind: weather}}\n"
        "    sources:\n"
        "      mine: {topic: solar/+/0/power, channels: {east.ac_power: '114190001234'}}\n"
        "      garden_outdoor_temperature: {topic: mast, channels: {mast.temp_air: t}}\n"
    )
    done = discover(own, "--write", sent=[*HOME, ("evcc/site/pvPower", "900")])
    assert "has these already: mine" in done.err
    config = load(tmp_path / "sunlake.yaml")
    assert list(config.sites["home"].sources) == [
        *("mine", "garden_outdoor_temperature", "ems_esp_solar_data")
    ]
    assert stored(config, HOME)["ac_power"] == [612.4]


def test_a_question_from_the_night_gives_way_once_the_day_has_answered_it(tmp_path, discover):
    path, by_day = tmp_path / "sunlake.yaml", [("roof/pv_power", "3100")]
    assert "Next: answer a question" in discover(SITE, "--write", sent=[("roof/pv_power", "0")]).err
    assert discover(None, "--write", sent=by_day).status == 0
    assert stored(load(path), by_day) == {"ac_power": [3100]}
    assert [line for line in path.read_text().splitlines() if line.lstrip()[:1] == "#"] == []


def test_a_source_that_was_turned_off_stays_off(tmp_path, discover):
    path = tmp_path / "sunlake.yaml"
    discover(SITE, "--write", sent=HOME[:1])
    head, sources = path.read_text().split("    sources:\n")
    turned_off = head + "    sources:\n" + re.sub(r"(?m)^      ", "      # ", sources)
    assert "1 source of them commented out" in discover(turned_off, "--write", sent=HOME[:1]).err
    assert path.read_text() == turned_off


EM = [("shellyemg3-a0b1c2d3e4f5/events/rpc", '{"params": {"em1:0": {"act_power": -960}}}')]


@pytest.mark.parametrize(
    ("answers", "meant"),
    [("y\n", {"ac_power": [960]}), ("n\ny\n", {"grid_power": [-960]}), ("\n\n", {})],
)
def test_on_a_terminal_the_owner_says_what_a_meter_is_on(tmp_path, discover, answers, meant):
    path = tmp_path / "sunlake.yaml"
    discover(SITE, "--write", sent=EM)
    done = typed(answers, "discover", "--write", "--seconds", 1, "--config", path)
    assert (done.status, stored(load(path), EM)) == (0, meant), done.err


@pytest.mark.parametrize(("zone", "warns"), [("Europe/Vienna", False), ("America/Denver", True)])
def test_a_device_whose_clock_is_in_another_zone_is_pointed_out(discover, zone, warns):
    now = f"{datetime.now(ZoneInfo(zone)):%d/%m/%Y %H:%M:%S}"
    sent = [("sbfspot_1", json.dumps({"InvTime": now, "PACTot": 3402}))]
    done = discover(SITE, sent=sent)
    assert ("h behind the site's time zone" in done.err, "zone_by_arrival" in done.out) == (
        warns,
        warns,
    )


def test_a_victron_that_has_not_been_woken_is_pointed_out(discover):
    sent = [("N/c0619ab0f00d/system/0/Serial", '{"value": "c0619ab0f00d"}')]
    assert "-t R/c0619ab0f00d/keepalive" in discover(SITE, sent=sent).err


def test_a_password_in_the_address_stays_out_of_the_file(tmp_path, mosquitto, monkeypatch):
    monkeypatch.delenv("MQTT_PASSWORD", raising=False)
    (path := tmp_path / "sunlake.yaml").write_text(STARTER)
    mosquitto.publish(HOME[:1], retain=True)
    url = mosquitto.settings["url"].replace("//", "//anna:open%2Fsesame@")
    words = "discover", "--write", "--url", url, "--seconds", 1, "--config", path
    done, written = call(*words), path.read_text()
    assert "export MQTT_PASSWORD=" in done.err
    assert "sesame" not in written + done.out + done.err
    assert (call(*words).status, path.read_text()) == (0, written)
    monkeypatch.setenv("MQTT_PASSWORD", "open/sesame")
    mqtt = load(path).mqtt
    login = mqtt.username, mqtt.password.get_secret_value()
    assert (mqtt.address, login) == (mosquitto.settings["url"], ("anna", "open/sesame"))


UNHEARD = "    assets: {a: {kind: pv}}\n    sources: {s: {topic: t, channels: {a.ac_power: p}}}\n"


@pytest.mark.parametrize(
    "text",
    [
        "mqtt: {url: mqtt://127.0.0.1:1, username: anna, password: pw}\n" + SITE,
        "mqtt: {url: mqtt://127.0.0.1:1}\n" + SITE + UNHEARD,
    ],
    ids=["it has a login", "a source needs it"],
)
def test_a_broker_that_is_in_use_is_not_replaced(tmp_path, discover, text):
    assert "set mqtt.url to" in discover(text, "--write").err
    assert load(tmp_path / "sunlake.yaml").mqtt.port == 1


def test_with_several_sites_it_asks_which_and_leaves_the_others_alone(tmp_path, discover):
    two = SITE + SITE.removeprefix("sites:\n").replace("home", "barn")
    assert "--site: home, barn" in discover(two, "--write").err
    assert 'Did you mean "home"' in discover(None, "--write", "--site", "hone").err
    assert discover(None, "--write", "--site", "home").status == 0
    assert "nothing to add" in discover(None, "--write", "--site", "barn").err
    sites = load(tmp_path / "sunlake.yaml").sites
    assert (len(sites["home"].sources), sites["barn"].sources) == (3, {})


def test_a_strangers_text_is_written_as_text(tmp_path, discover):
    topic, field = 'x: "y" & ${HOME}/\u2028lake: elsewhere', "'\nlake: z\n.ghi"
    sent = [(topic, json.dumps({field: 700}))]
    assert discover(SITE, "--write", sent=sent).status == 0
    config = load(tmp_path / "sunlake.yaml")
    assert (config.lake, stored(config, sent)) == (tmp_path / "lake", {"ghi": [700]})


NEW = {"assets": ["a: {kind: pv}"], "sources": ["s:", "  topic: t", "  channels: {a.ac_power: p}"]}
OLD = "    assets:\n      w: {kind: weather}  # the mast\n      # old: {kind: pv}\n\n"
LAYOUTS = {
    "no blocks": SITE,
    "no last line end": SITE + OLD.rstrip(),
    "empty blocks": SITE + "    sources:   # none yet\n    assets:\n# the end\n",
    "keys after the site": SITE + OLD + "    # about the albedo\n    albedo: 0.3\n\nlake: data\n",
    "Windows": "\ufeff" + (SITE + OLD).replace("\n", "\r\n"),
    "four spaces": (SITE + OLD).replace("  ", "    "),
    "braces": SITE + "    assets: {w: {kind: weather},\n      v: {kind: weather}}\n",
    "an alias": "x-a: &a\n  w: {kind: weather}\n" + SITE + "    assets: *a\n",
    "blocks twice": SITE + OLD + "    sources:\n    assets:\n      v: {kind: weather}\n",
    "document marks": "---\n# Müller's roof ☀\n" + SITE + OLD + "...\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_keeps_its_lines(tmp_path, layout):
    (path := tmp_path / "sunlake.yaml").write_bytes(LAYOUTS[layout].encode())
    before = load(path).sites["home"].assets
    merging.add(path, merging.read(path), "home", NEW)
    site, text = load(path).sites["home"], merging.read(path)
    assert (list(site.assets), list(site.sources)) == ([*before, "a"], ["s"])
    assert keeps(LAYOUTS[layout], text)
    assert text.count("\r") == (text.count("\n") if layout == "Windows" else 0)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "old",
    ["", "mqtt:\n", "mqtt: {url: mqtt://a}\n", "mqtt:\n    client_id: c\n    url: mqtt://a\n"],
)
def test_any_layout_takes_a_broker(tmp_path, layout, old):
    newline = "\r\n" if layout == "Windows" else "\n"
    text = LAYOUTS[layout].replace("sites:", old.replace("\n", newline) + "sites:")
    (path := tmp_path / "sunlake.yaml").write_bytes(text.encode())
    assert merging.can_set_broker(text)
    merging.add(path, text, "home", NEW, ["url: mqtt://b"])
    mqtt = load(path).mqtt
    assert (mqtt.address, mqtt.client_id) == ("mqtt://b:1883", "c" if "client_id" in old else None)


def test_empty_braces_give_way_and_a_link_and_its_permissions_stay(tmp_path):
    (target := tmp_path / "kept.yaml").write_text(SITE + "    sources: {}  # soon\n")
    target.chmod(0o640)
    (path := tmp_path / "sunlake.yaml").symlink_to(target)
    merging.add(path, merging.read(path), "home", NEW)
    assert "    sources:  # soon\n      s:\n" in target.read_text()
    assert (path.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o640)


@pytest.mark.parametrize(
    ("text", "new", "why"),
    [
        (SITE, {"sources": NEW["sources"]}, "would not be valid"),
        (SITE.replace("home:", "home: &h") + "  barn: *h\n", NEW, "through an anchor"),
        ("x-a: &a {assets: {w: {kind: weather}}}\n" + SITE + "    <<: *a\n", NEW, "an anchor"),
        ("sites: {home: {latitude: 47, longitude: 15, timezone: UTC}}", NEW, "indented"),
    ],
)
def test_a_change_that_would_do_harm_is_refused(tmp_path, text, new, why):
    (path := tmp_path / "sunlake.yaml").write_text(text)
    with pytest.raises(SunlakeError, match=why):
        merging.add(path, text, "home", new)
    assert (path.read_text(), list(tmp_path.iterdir())) == (text, [path])


def test_an_edit_made_meanwhile_is_kept(tmp_path):
    (path := tmp_path / "sunlake.yaml").write_text(SITE + "# mine\n")
    with pytest.raises(SunlakeError, match="changed meanwhile"):
        merging.add(path, SITE, "home", NEW)
    assert path.read_text() == SITE + "# mine\n"


def test_an_asset_given_twice_with_other_settings_is_still_an_error(tmp_path):
    again = "    assets:\n      roof: {kind: pv, dc_rating_kw: 9}\n"
    (path := tmp_path / "sunlake.yaml").write_text(SITE + again.replace("9", "6") + again)
    assert "roof is given twice" in call("check", "--config", path).err
