"""Whichever file of one site is damaged, the pages still show the other sites."""

import httpx
import pytest

from support import damage
from support.installation import Installation, served_at
from support.plants import kwh, site
from support.weather import ARRAY, lifelike, on

SITES = {name: site(*ARRAY)["site"] for name in ("broken", "sound")}
BROKEN = "sites/site=broken"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = Installation(tmp_path_factory.mktemp("damage") / "home", SITES)
    readings = lifelike(2, "15min")[ARRAY]
    readings.loc[on(readings, 2, 11), "roof.ac_power"] = 0
    for name in SITES:
        home.load(readings.to_csv(index_label="time") + f"line of {name},1,1\n", f"{name}.logger")
    home.run()
    home.last_day_kwh = kwh(readings["roof.ac_power"] * on(readings, 2))
    home.fault = home.value("select id from faults where site = 'sound' and kind = 'outage'")
    home.call("alerts", "ack", home.fault)
    yield home
    home.close()


def visit(home):
    address = served_at(home.start("dashboard", "--port", 0))
    return httpx.Client(base_url=address, trust_env=False, timeout=60)


def pages_of_sound_site(home, web):
    """Returns the fleet's page and the page on the health of all sites."""
    fleet, health = (web.get(address).raise_for_status().text for address in ("/", "/health"))
    assert f"Electricity {home.last_day_kwh:.1f} kWh" in fleet
    assert "line of sound" in health
    assert "Output has stopped at sound" in web.get(f"/faults/{home.fault}").text
    return fleet, health


@pytest.mark.parametrize("harm", [damage.deleted, damage.cut_short])
def test_no_file_of_one_site_hides_another(install, home, harm):
    copy = install({}).copy_of(home)
    groups = [list(folder.iterdir()) for folder in (copy.lake / BROKEN).glob("*/")]
    groups.append([copy.lake / BROKEN / "manifest.json"])
    named = set()
    with visit(copy) as web:
        for files in groups:
            originals = {file: file.read_bytes() for file in files}
            for file in files:
                harm(file)
            fleet, health = pages_of_sound_site(home, web)
            if "held back" in fleet:
                named.add(("fleet", files[0].parent.name))
            if "Rows of <bdi>broken</bdi> are left out" in health:
                named.add(("health", files[0].parent.name))
            for file, content in originals.items():
                file.write_bytes(content)
    assert named >= {("fleet", "daily_pv"), ("fleet", "faults"), ("health", "rejected")}


def test_a_damaged_alert_state_shows_as_alerts_that_do_not_get_through(install, home, webhook):
    copy = install({}).copy_of(home)
    copy.configure(SITES, alerts={"routes": [{"to": webhook.route()}]})
    damage.cut_short(copy.lake / "alerts/state.json")
    with visit(copy) as web:
        fleet, health = pages_of_sound_site(home, web)
    assert "Alerts do not get through" in fleet
    assert "state.json is damaged" in health
