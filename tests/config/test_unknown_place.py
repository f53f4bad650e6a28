"""A site whose latitude and longitude are `unknown` raises no false alarm, wherever it is."""

import numpy as np
import pytest
from pytest import approx

from support.plants import VIENNA, site
from support.weather import alarms, lifelike

POWER, GHI = "roof.ac_power", "weather.ghi"
LOOP = ["field.temp_absorber", "field.temp_tank", "field.pump"]
AS_DISCOVERED = {"roof": {"kind": "pv"}, "field": {"kind": "collector"}}


def unplaced(*channels, zone="Europe/Vienna", **assets):
    place = {"latitude": "unknown", "longitude": "unknown", "timezone": zone}
    return site(*channels, place=place, assets=AS_DISCOVERED | assets)


@pytest.mark.parametrize("zone", ["Europe/Vienna", "UTC", "America/Denver", "Australia/Sydney"])
@pytest.mark.parametrize("first", ["2025-06-01", "2025-12-01"])
def test_a_healthy_plant_in_vienna_has_no_fault_and_no_wrong_total(install, zone, first):
    table = lifelike(5, "10min", first, cloudy=[3])[[POWER, GHI, *LOOP]]
    # The inverter sleeps at night.
    table.loc[table[POWER] <= 0, POWER] = np.nan
    home = install(unplaced(*table, zone=zone))
    home.load(table)
    home.run()
    assert home.column("select kind from faults") == []
    local = table.tz_convert(zone)
    true = local.groupby(local.index.date).sum() / 6000
    for view, column, channel in (("pv", "energy_kwh", POWER), ("sky", "ghi_kwh_m2", GHI)):
        days = home.rows(f"select day, {column} as total from daily_{view} where quality = 'ok'")
        assert len(days) == 5 or zone != "Europe/Vienna"
        for row in days:
            assert row["total"] == approx(true[channel][row["day"]], rel=0.05, abs=0.01)
    assert home.value("select count(clear_sky_index) + count(sky) from daily_sky") == 0


def test_once_the_place_is_given_its_days_are_judged(install):
    table = lifelike(5, "10min")[[POWER]]
    table.loc["2025-06-04", POWER] = 0
    home = install(unplaced(POWER))
    home.load(table)
    home.run()
    assert alarms(home) == []
    home.configure(site(POWER, place=VIENNA, assets=AS_DISCOVERED))
    home.run()
    assert alarms(home) == ["outage"]


@pytest.mark.parametrize(
    ("asset", "keys", "named"),
    [
        ({"tilt": 30, "azimuth": 180}, {}, "roof.tilt needs the site's latitude"),
        ({"changes": {"2025-06-01": {"tilt": 0}}}, {}, "tilt needs the site's latitude"),
        ({"kind": "pv_pump"}, {}, "still unknown"),
        ({}, {"weather": True}, "weather needs the site's latitude"),
        ({}, {"latitude": 47}, "longitude is still unknown"),
    ],
)
def test_what_needs_the_sun_is_refused(install, asset, keys, named):
    sites = unplaced(POWER, roof={"kind": "pv"} | asset)
    sites["site"] |= keys
    assert named in install(sites).attempt("check").err


def test_no_weather_is_fetched_for_a_place_that_only_stands_in(install):
    home = install(unplaced(POWER), weather={"provider": "open_meteo"})
    assert "coordinates of 0 places" in home.call("check").out
