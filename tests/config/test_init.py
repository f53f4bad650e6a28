"""`sunlake init`, with options, on a terminal, and with neither."""

import os
import pty
import subprocess
import sys

import pytest

from sunlake.config.loading import load
from support.installation import call
from support.terminal import typed

GRAZ = "--latitude", 47.07, "--longitude", 15.44, "--timezone", "Europe/Vienna"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("MQTT_URL", "MQTT_USERNAME", "MQTT_PASSWORD"):
        monkeypatch.delenv(name, raising=False)


def place(name="home"):
    site = load().sites[name]
    return site.latitude, site.longitude, site.elevation_m, site.timezone


def test_with_nothing_given_it_makes_nothing_up_and_says_what_is_open(monkeypatch):
    monkeypatch.setenv("TZ", "America/Denver")
    assert "sunlake init" in call("check").err
    done = call("init")
    assert "assumed to be this machine's, which is America/Denver" in done.out
    assert done.out.endswith("Next: sunlake discover --write\n")
    site = load().sites["home"]
    assert (site.is_located, site.assets, site.sources) == (False, {}, {})
    checked = call("check")
    assert "warning: home has no latitude and longitude yet" in checked.out
    assert (checked.status, checked.err) == (0, "Next: sunlake discover --write\n")


def test_it_never_overwrites(tmp_path):
    (tmp_path / "sunlake.yaml").write_text("mine")
    assert "already exists" in call("init").err
    assert (tmp_path / "sunlake.yaml").read_text() == "mine"


@pytest.mark.parametrize("name", ["home", "no", "0123", 'Müller: "A" #1 ${HOME} \\1'])
def test_options_give_a_file_without_warnings(name):
    assert call("init", *GRAZ, "--elevation", 350, "--url", "nas:1884", "--site", name).status == 0
    assert (place(name), load().mqtt.address) == (
        (47.07, 15.44, 350, "Europe/Vienna"),
        "mqtt://nas:1884",
    )
    assert "warning" not in call("check").out


def test_the_next_command_names_the_same_file():
    done = call("init", "--config", "my plant/a.yaml")
    assert done.out.endswith("Next: sunlake discover --write --config 'my plant/a.yaml'\n")


def test_a_site_with_files_alone_has_no_broker():
    assert "discover" not in call("init", "--url", "none").out
    assert load().mqtt is None


@pytest.mark.parametrize(
    ("words", "why"),
    [
        (["--latitude", "47,07", "--longitude", 15], "decimals with a point"),
        (["--latitude", 147, "--longitude", 15], "latitude should be less"),
        (["--latitude", 47], "both"),
        (["--timezone", "Vienna"], "Europe/Vienna"),
        (["--url", "http://nas"], "mqtt://host:1883"),
        (["--url", "mqtt://anna:12/secret@nas"], "%2F"),
        (["--url", "mqtt://anna:se#cret@nas"], "%23"),
        (["--site", "_x"], "not a usable name"),
    ],
)
def test_a_wrong_option_is_named_and_nothing_is_written(tmp_path, words, why):
    done = call("init", *words)
    assert (done.status, why in done.err, "cret" in done.err) == (1, True, False), done.err
    assert list(tmp_path.iterdir()) == []


def test_a_place_that_does_not_fit_its_zone_is_questioned_at_once():
    done = call("init", "--latitude", 39.7, "--longitude", 105, "--timezone", "America/Denver")
    assert "`longitude: -105`" in done.out


@pytest.mark.parametrize(
    ("url", "variable"),
    [
        ("mqtt://anna:sesame@nas", "MQTT_PASSWORD"),
        ("mqtts://sesame@nas", "MQTT_USERNAME"),
        ("wss://nas/mqtt?token=sesame", "MQTT_URL"),
    ],
)
def test_no_secret_is_written_or_shown(tmp_path, url, variable):
    done, text = call("init", "--url", url), (tmp_path / "sunlake.yaml").read_text()
    assert f"export {variable}=" in done.out
    assert ("sesame" in text + done.out, f"${{{variable}}}" in text) == (False, True)
    assert variable in call("check").err


def test_a_wrong_answer_is_asked_for_again():
    done = typed("nas\n47,07\n47.07\n\n15.44\n\nGraz\nEurope/Vienna\n", "init")
    assert (done.status, place()) == (0, (47.07, 15.44, 0, "Europe/Vienna")), done.err
    assert len(done.err.splitlines()) == 3


def test_a_real_terminal_is_asked_for_what_the_options_leave_open():
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"nas\n-33.9\n151.2\n40\n")
    words = [sys.executable, "-m", "sunlake", "init", "--timezone", "Australia/Sydney"]
    subprocess.run(words, stdin=terminal, stdout=terminal, check=True, timeout=300)
    os.close(keyboard)
    os.close(terminal)
    assert place() == (-33.9, 151.2, 40, "Australia/Sydney")
