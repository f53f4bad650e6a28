"""What `sunlake check` says about units, unlikely settings and stored readings."""

import pytest

from support.plants import FIELD, ROOF, VIENNA, site
from support.weather import ARRAY, lifelike

POWER = "roof.ac_power"


def settings(channels=None, place=None, **assets):
    channels = channels or {POWER: "power"}
    sites = site(*channels, place=VIENNA | (place or {}), assets=assets)
    sites["site"]["sources"]["logger"]["channels"] = channels
    return sites


def warnings(home):
    return [line for line in home.call("check").out.splitlines() if line.startswith("warning")]


def test_each_channel_is_shown_with_its_unit(install):
    channels = {POWER: "p", "field.flow": {"field": "f", "unit": "l/h", "scale": 0.1}}
    said = install(settings(channels)).call("check").out
    assert "roof.ac_power: p, in W (the default)\n" in said
    assert "field.flow: f times 0.1, in l/h\n" in said


UNLIKELY = {
    "`azimuth: 180`": settings(roof=ROOF | {"azimuth": 0}),
    "`azimuth: 0`": settings(
        place={"latitude": -34, "longitude": 151, "timezone": "Australia/Sydney"}
    ),
    "`latitude: 48.2`": settings(place={"latitude": -48.2}, roof={"kind": "pv"}),
    "`longitude: 16.4`": settings(place={"longitude": -16.4}),
    "`latitude: 48.2` with `longitude: 16.4`": settings(
        place={"latitude": 16.4, "longitude": 48.2}
    ),
    "`tilt: 30` with `azimuth: 180`": settings(roof=ROOF | {"tilt": 180, "azimuth": 30}),
    "radians": settings(roof=ROOF | {"tilt": 0.52, "azimuth": 3.14}),
    "Both are in kW": settings(roof=ROOF | {"dc_rating_kw": 6000, "ac_rating_kw": 5}),
    "`dc_rating_kw: 6`": settings(roof=ROOF | {"dc_rating_kw": 6000}, shed=ROOF),
    "in litres": settings(
        field=FIELD, tank={"kind": "water_heater", "collector": "field", "volume_l": 0.5}
    ),
    "has no unit": settings({"field.flow": "flow"}),
    "`unit: kW`": settings({POWER: "pv_power_kw"}),
    "`unit: Wh`": settings({"roof.energy_total": "Yield [Wh]"}),
    "`unit: degF`": settings({"weather.temp_air": "Outside (°F)"}),
    "`unit: l/min`": settings({"field.flow": {"field": "flow_lpm", "unit": "l/h"}}),
    "converted twice": settings({POWER: {"field": "p", "unit": "kW", "scale": 1000}}),
}
RIGHT = {
    "plain": settings(),
    "both sides of a roof": settings(roof=ROOF | {"azimuth": 0}, front=ROOF),
    "nearly flat": settings(roof=ROOF | {"azimuth": 0, "tilt": 5}),
    "tropics": settings(place={"latitude": -1.3, "longitude": 36.8, "timezone": "Africa/Nairobi"}),
    "west of its zone": settings(
        place={"latitude": 42.9, "longitude": -8.5, "timezone": "Europe/Madrid"}
    ),
    "kept in UTC": settings(place={"timezone": "UTC"}),
    "utility": settings(roof=ROOF | {"dc_rating_kw": 6000, "ac_rating_kw": 5000}),
    "scaled to fit its name": settings({POWER: {"field": "power_kw", "scale": 1000}}),
    "named for its unit": settings({"roof.energy_total": "total_kwh", POWER: "P_AC (W)"}),
}


@pytest.mark.parametrize("words", UNLIKELY)
def test_an_unlikely_setting_is_questioned_once(install, words):
    (only,) = warnings(install(UNLIKELY[words]))
    assert words in only


@pytest.mark.parametrize("name", RIGHT)
def test_right_settings_are_left_in_peace(install, name):
    assert warnings(install(RIGHT[name])) == []


@pytest.mark.parametrize("days", [2, 40])
def test_stored_readings_are_tried_before_any_run_and_the_lake_stays_as_it_is(install, days):
    table = lifelike(days, "30min")[ARRAY]
    home = install(site(*ARRAY, assets={"roof": ROOF | {"dc_rating_kw": 50}}))
    home.load(table)

    def files():
        return {path: path.read_bytes() for path in home.lake.rglob("*") if path.is_file()}

    before = files()
    (only,) = warnings(home)
    assert "`dc_rating_kw: 5`" in only
    assert files() == before
    home.configure(site(*ARRAY))
    assert warnings(home) == []


def test_a_plant_that_worked_and_then_broke_is_no_matter_for_check(install):
    table = lifelike(40, "30min")[ARRAY]
    table.loc["2025-06-25":, POWER] *= 0.1
    home = install(site(*ARRAY))
    home.load(table)
    assert warnings(home) == []


def test_a_question_that_the_readings_answer_is_not_asked(install):
    table = lifelike(2, "10min")[
        ["field.poa_global", "field.flow", "field.temp_in", "field.temp_out"]
    ]
    home = install(site(*table))
    assert len(warnings(home)) == 1
    home.load(table)
    assert warnings(home) == []
