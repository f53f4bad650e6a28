"""A slip in the settings is named in place of a hardware fault, and a real fault never is."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pvlib
import pytest

from sunlake.pipeline import plan
from support.installation import Installation
from support.plants import FIELD, ROOF, VIENNA, site, times
from support.weather import ARRAY, LOOP, SKY, lifelike, on

POWER, FLOW = "roof.ac_power", "field.flow"
HEATER = ["field.temp_absorber", "field.temp_tank", "field.pump"]
BARE = {"kind": "pv"}
FIXED_ZONE = {"timezone": "Etc/GMT-1"}
SYDNEY = {"latitude": -33.9, "longitude": 151.2, "timezone": "Australia/Sydney"}


@dataclass
class Case:
    table: pd.DataFrame
    # For a slip, the words that its evidence must hold. Else the alarms that are right.
    expected: list
    assets: dict = field(default_factory=dict)
    channels: dict = field(default_factory=dict)
    place: dict = field(default_factory=dict)

    @property
    def settings(self):
        settings = site(*self.table, place=VIENNA | self.place, assets=self.assets)["site"]
        for name, keys in self.channels.items():
            settings["sources"]["logger"]["channels"][name] = {"field": name, **keys}
        return settings


def three_days():
    """Passing clouds, then a dark overcast, then sun."""
    table = lifelike(3, "10min", cloudy=[1])
    wander = 0.12 + 0.06 * np.sin(np.arange(len(table)) / 7)
    light = ["weather.ghi", "roof.poa_global", POWER, "field.poa_global"]
    table.loc[on(table, 2), light] = table[light].mul(wander, axis=0)
    table.loc[on(table, 2), [FLOW, "field.pump"]] = 0
    table["roof.energy_total"] = 900 + table[POWER].cumsum() / 6000
    table["roof.energy_today"] = table[POWER].groupby(table.index.day).cumsum() / 6000
    table["weather.relative_humidity"] = (120 - 3 * table["weather.temp_air"]).round(1)
    table["field.pressure"] = (1.5 + table["field.temp_absorber"] / 100).round(2)
    return table.drop(columns=["weather.dni", "weather.dhi"])


DAYS, SUNNY = three_days(), lifelike(3, "10min")


def given(columns, changed=(), factor=1.0, offset=0.0, table=DAYS, where=True):
    table = table[columns].copy()
    for name in [changed] if isinstance(changed, str) else changed:
        table[name] = np.where(where, table[name] * factor + offset, table[name])
    return table


def facing(azimuth, place=VIENNA, first="2025-06-01"):
    """The power of ROOF's modules in another direction or place, on clear days."""
    index = times(first, 3, "10min", place["timezone"])
    here = pvlib.location.Location(place["latitude"], place["longitude"])
    sun, sky = here.get_solarposition(index), here.get_clearsky(index, linke_turbidity=3)
    light = pvlib.irradiance.get_total_irradiance(
        30, azimuth, sun.zenith, sun.azimuth, sky.dni, sky.ghi, sky.dhi
    )
    return (4.3 * light.poa_global).round(1).to_frame(POWER)


def turbine(factor):
    index = times(days=3, step="10min")
    wind = pd.Series(8 + 3 * np.sin(np.arange(len(index)) / 11), index).round(2)
    power = np.minimum(wind / 11, 1) ** 3 * 10_000
    return pd.DataFrame({"mill.wind_speed": wind, "mill.ac_power": factor * power.round()})


def roof(**keys):
    return {"roof": ROOF | keys}


def collector(**keys):
    return {"field": FIELD | keys}


TOTAL, TODAY, AIR = "roof.energy_total", "roof.energy_today", "weather.temp_air"
MILL = {"mill": {"kind": "wind_turbine", "rating_kw": 10}}
WELL = {"well": {"kind": "pv_pump", "dc_rating_kw": 5, "head_m": 40}}
ROOM = (19 + SUNNY[AIR] / 8).round(1).to_frame("room.temp_inside")
NOISE = np.random.default_rng(0).uniform(0, 5, len(SUNNY)).round(1)
BY_THE_DAY = (DAYS[POWER].resample("D").sum() / 6000).to_frame("roof.energy_interval")
SLIPS = {
    "kW for W": Case(given([*SKY, POWER], POWER, 0.001), ["`unit: kW`"]),
    "kW for W by power alone": Case(given([POWER], POWER, 0.001), ["`unit: kW`"]),
    "kW for W without a rating": Case(given([POWER], POWER, 0.001), ["`unit: kW`"], {"roof": BARE}),
    "W for kW": Case(given([POWER]), ["`unit: W`"], channels={POWER: {"unit": "kW"}}),
    "W for kW without a rating": Case(
        given([POWER]), ["`unit: W`"], {"roof": BARE}, {POWER: {"unit": "kW"}}
    ),
    "tenths of a W": Case(given(ARRAY, POWER, 10), ["`scale: 0.1`", "`dc_rating_kw: 50`"]),
    "reversed power": Case(given([POWER], POWER, -1, 0.6), ["`scale: -1`"]),
    "reversed kW": Case(given([POWER], POWER, -0.001), ["`unit: kW`", "`scale: -1`"]),
    "Wh for kWh": Case(given([TOTAL], TOTAL, 1000), ["`unit: Wh`"]),
    "Wh for kWh without a rating": Case(
        given([TODAY], TODAY, 1000), ["`unit: Wh`"], {"roof": BARE}
    ),
    "Wh for kWh beside power": Case(
        given([POWER, TOTAL], TOTAL, 1000), ["`unit: Wh`"], {"roof": BARE}
    ),
    "rating in W": Case(given(ARRAY), ["`dc_rating_kw: 5`", "`unit: kW`"], roof(dc_rating_kw=5000)),
    "rating ten times too large": Case(
        given([*SKY, POWER]), ["`dc_rating_kw: 5`"], roof(dc_rating_kw=50)
    ),
    "the same by power alone": Case(SUNNY[[POWER]], ["`dc_rating_kw: 5`"], roof(dc_rating_kw=50)),
    "rating ten times too small": Case(
        given([POWER]), ["`dc_rating_kw: 5`"], roof(dc_rating_kw=0.5)
    ),
    "inverter rating too small": Case(given(ARRAY), ["`ac_rating_kw: 5`"], roof(ac_rating_kw=0.5)),
    "area too large": Case(given(LOOP), ["`area_m2: 10`"], collector(area_m2=100)),
    "area too small": Case(given(LOOP), ["`area_m2: 10`"], collector(area_m2=1)),
    "flow without a unit": Case(given(LOOP, FLOW, 60_000), ["`unit: l/min`"]),
    "flow without a unit or an area": Case(
        given(LOOP[1:], FLOW, 3.6e6), ["`unit: l/h`"], {"field": {"kind": "collector"}}
    ),
    "l/min for l/h": Case(
        given(LOOP, FLOW, 3.6e6), ["`unit: l/h`"], channels={FLOW: {"unit": "l/min"}}
    ),
    "l/h for l/min": Case(
        given(LOOP, FLOW, 60_000), ["`unit: l/min`"], channels={FLOW: {"unit": "l/h"}}
    ),
    "l/min for m3/h": Case(
        given(LOOP, FLOW, 3600), ["`unit: m3/h`"], channels={FLOW: {"unit": "l/min"}}
    ),
    "reversed flow": Case(given(LOOP, FLOW, -1), ["`scale: -1`"]),
    "kW/m2": Case(given(ARRAY, ARRAY[0], 0.001), ["`unit: kW/m2`"]),
    "air in degF": Case(given([*SKY, POWER], AIR, 1.8, 32), ["`unit: degF`"]),
    "air in tenths": Case(given(SKY, AIR, 10), ["`scale: 0.1`"]),
    "air in degC, set to K": Case(given(SKY), ["`unit: degC`"], channels={AIR: {"unit": "K"}}),
    "pipes in K": Case(given(LOOP, LOOP[2:], 1, 273.15), ["temp_in", "temp_out", "`unit: K`"]),
    "pipes in degF": Case(given(LOOP, LOOP[2:], 1.8, 32), ["temp_in", "temp_out", "`unit: degF`"]),
    "heater in degF": Case(given(HEATER, HEATER[:2], 1.8, 32), ["temp_tank", "`unit: degF`"]),
    "room in degF": Case(ROOM * 1.8 + 32, ["`unit: degF`"], {"room": {"kind": "building"}}),
    "pump in percent": Case(given(HEATER, "field.pump", 100), ["`unit: %`"]),
    "humidity as a fraction": Case(
        ROOM.assign(**{"room.humidity_inside": ROOM / 40}),
        ["`unit: fraction`"],
        {"room": {"kind": "building"}},
    ),
    "pressure in kPa": Case(
        given([*HEATER, "field.pressure"], "field.pressure", 100), ["`unit: kPa`"]
    ),
    "Wh for kWh by the day": Case(BY_THE_DAY * 1000, ["`unit: Wh`"]),
    "power taken for a counter": Case(SUNNY[POWER].to_frame(TODAY), ["`energy_interval`"]),
    "a battery behind the meter": Case(
        np.maximum(SUNNY[POWER], 300 + NOISE).to_frame(POWER), ["`hybrid: true`"]
    ),
    "turbine in kW": Case(turbine(0.001), ["`unit: kW`"], MILL),
    "pump flow without a unit": Case(
        (SUNNY[POWER] / 15).to_frame("well.flow"), ["`unit: l/min`"], WELL
    ),
    "azimuth 0 for south": Case(given([*SKY, *ARRAY]), ["`azimuth: 180`"], roof(azimuth=0)),
    "the same in winter by power alone": Case(
        facing(180, first="2025-12-10"), ["`azimuth: 180`"], roof(azimuth=0)
    ),
    "azimuth 90 for west": Case(facing(270), ["`azimuth: 270`"], roof(azimuth=90)),
    "azimuth of a collector": Case(SUNNY[LOOP], ["`azimuth: 180`"], collector(azimuth=0)),
    "latitude without its sign": Case(
        facing(0, SYDNEY), ["`latitude: -33.9`"], roof(azimuth=0), place=SYDNEY | {"latitude": 33.9}
    ),
    "mistyped latitude": Case(
        given(SKY), ["a `latitude` of about 4"], place=VIENNA | {"latitude": 4.82}
    ),
    "latitude with a wrong sign": Case(
        given(SKY), ["`latitude: 48.2`"], place=FIXED_ZONE | {"latitude": -48.2}
    ),
    "longitude with a wrong sign": Case(
        given(ARRAY), ["`longitude: 16.4`"], place={"longitude": -16.4}
    ),
    "swapped coordinates": Case(
        given([POWER]),
        ["`latitude: 48.2` with `longitude: 16.4`"],
        place={"latitude": 16.4, "longitude": 48.2},
    ),
}


def stagnating(table):
    """The pump never runs, and the absorber reaches 170 degC."""
    heated = {"field.temp_absorber": (table[AIR] + table["field.poa_global"] / 6.5).round(1)}
    return table.assign(**heated, **{"field.pump": 0.0})[HEATER]


def cold_nights(table):
    """Its pipes cool to the air while the pump rests."""
    return table.assign(**{p: table[p].where(table[FLOW] > 0, SUNNY[AIR]) for p in LOOP[2:]})


def snowed_in():
    table = lifelike(3, "10min", "2025-01-10")
    return table.assign(**{AIR: table[AIR] - 27, POWER: table[POWER].round(-2) / 50})[[AIR, *ARRAY]]


LATER = ~on(SUNNY, 1)
REAL = {
    "healthy": Case(DAYS, []),
    "dead from the start": Case(given(ARRAY, POWER, 0), ["outage"]),
    "noise from the start": Case(SUNNY[ARRAY].assign(**{POWER: NOISE}), ["outage"]),
    "drawing standby power": Case(given(ARRAY, POWER, 0, -4), ["outage"]),
    "a dead string from the start": Case(given(ARRAY, POWER, 0.5, table=SUNNY), ["low_yield"]),
    "nine strings of ten die": Case(
        given(ARRAY, POWER, 0.1, table=SUNNY, where=LATER), ["low_yield"]
    ),
    "snow from the start": Case(snowed_in(), []),
    "a roof that does face north": Case(facing(0), [], roof(azimuth=0)),
    "a southern site": Case(facing(0, SYDNEY), [], roof(azimuth=0), place=SYDNEY),
    "thermal oil": Case(
        given(LOOP, "field.flow", 3, table=SUNNY),
        [],
        collector(fluid={"density_kg_m3": {20: 800}, "heat_capacity_j_kg_k": {20: 1667}}),
    ),
    "stagnation from the start": Case(stagnating(SUNNY), ["no_flow"]),
    "a loop that runs at 115 degC": Case(
        given(LOOP, LOOP[2:], 1, 70, SUNNY, SUNNY[FLOW] > 0).pipe(cold_nights), []
    ),
    "a clock two hours out": Case(SUNNY[SKY].shift(2, "h").loc[:"2025-06-03"], ["clock_offset"]),
    "a thermometer that is open for hours": Case(
        given(LOOP, "field.temp_out", 0, 888.8, SUNNY, on(SUNNY, 1, 12, 15)), ["sensor_range"]
    ),
    "a thermometer at its open-circuit value": Case(given(SKY, AIR, 0, 888.8), ["sensor_range"]),
}
MIDWAY = {
    "power at night": Case(given(ARRAY, POWER, 0.001, table=SUNNY, where=LATER), ["`unit: kW`", 2]),
    "power at noon": Case(
        given([POWER], POWER, 0.001, table=SUNNY, where=on(SUNNY, 2, 12) | on(SUNNY, 3)),
        ["`unit: kW`", 2],
    ),
    "thermometer": Case(given(SKY, AIR, 1.8, 32, SUNNY, LATER), ["`unit: degF`", 2]),
}
BOILING = Case(stagnating(SUNNY).pipe(lambda t: given(HEATER, HEATER[:2], 1.8, 32, t)), [])
CASES = SLIPS | REAL | MIDWAY | {"boiling in degF": BOILING}
SITES = {name: f"s{number}" for number, name in enumerate(CASES)}


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """Each case is a site of one lake, whose faults and days are read once."""
    home = Installation(
        tmp_path_factory.mktemp("slips") / "home", {SITES[n]: c.settings for n, c in CASES.items()}
    )
    for name, case in CASES.items():
        home.load(case.table, f"{SITES[name]}.logger")
    home.run()
    views = ("sky", "pv", "collector", "climate", "wind", "pump")
    days = " union all ".join(
        f"select site, day, quality, '{v}' as view from daily_{v}" for v in views
    )
    with home.connect() as lake:
        return lake.sql("from faults where severity <> 'info'").df(), lake.sql(days).df()


def of(fleet, name):
    """Its alarms, and the days of its plant or else of its sky."""
    faults, days = (table[table.site == SITES[name]] for table in fleet)
    plant = days[days["view"] != "sky"]
    return faults, (plant if len(plant) else days).sort_values("day")


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_the_only_alarm_names_its_cure_and_leaves_no_day_ok(fleet, name):
    faults, days = of(fleet, name)
    assert faults.kind.tolist() == ["settings_error"], faults.evidence.tolist()
    assert [words for words in SLIPS[name].expected if words not in faults.evidence.item()] == []
    assert faults.ended_at.isna().all()
    assert days.quality.tolist()[-3:] == ["suspect"] * 3


@pytest.mark.parametrize("name", REAL)
def test_a_real_fault_or_an_unusual_plant_is_not_blamed_on_the_settings(fleet, name):
    assert sorted({*of(fleet, name)[0].kind}) == REAL[name].expected


@pytest.mark.parametrize("name", MIDWAY)
def test_a_device_that_changes_its_unit_is_named_from_that_day(fleet, name):
    (faults, days), (cure, first) = of(fleet, name), MIDWAY[name].expected
    assert faults.kind.tolist() == ["settings_error"], faults.evidence.tolist()
    assert re.search(f"since ..:.. on {first} Jun 2025", faults.evidence.item())
    assert cure in faults.evidence.item()
    assert days.quality.tolist() == ["ok", "suspect", "suspect"]


def test_harm_is_still_told_and_in_the_right_unit(fleet):
    faults, _ = of(fleet, "boiling in degF")
    harm = faults[faults.kind.isin(["stagnation", "no_flow"])]
    hottest = stagnating(SUNNY)["field.temp_absorber"].max()
    assert "settings_error" in {*faults.kind}
    assert int(re.search(r"(\d+) °C", harm.evidence.item())[1]) == pytest.approx(hottest, abs=1)


def test_days_in_pieces_give_what_one_batch_gives(install, monkeypatch):
    names = [
        "kW for W by power alone",
        "heater in degF",
        "azimuth 90 for west",
        "Wh for kWh",
        *MIDWAY,
    ]
    home = install({SITES[name]: CASES[name].settings for name in names})
    for name in names:
        home.load(CASES[name].table, f"{SITES[name]}.logger")
    home.run()
    tables = ("lake.fault_spells", "lake.baselines", "daily_pv", "faults")
    at_once = [home.rows(f"from {table} order by all") for table in tables]
    monkeypatch.setattr(plan, "_BATCH_DAYS", 1)
    home.run("--from", "2025-01-01")
    assert [home.rows(f"from {table} order by all") for table in tables] == at_once


def test_a_live_morning_in_kw_is_never_an_outage(install):
    case = SLIPS["kW for W"]
    home = install({"site": case.settings})
    for hour in (7, 8, 10):
        home.load(case.table[on(case.table, 1, 0, hour)])
        home.run("--now", f"2025-06-01T{hour:02}:00+02:00")
        assert "outage" not in home.column("select kind from faults where severity <> 'info'")
    assert home.column("select kind from faults") == ["settings_error"]


def test_it_goes_once_the_setting_is_corrected(install):
    table = given([*SKY, POWER], POWER, 0.001)
    home = install({"site": Case(table, [], roof(azimuth=0)).settings})
    imported = home.load(table)
    home.run()
    evidence = home.value("select evidence from faults")
    assert "`unit: kW`" in evidence
    assert "`azimuth: 180`" in evidence
    home.configure({"site": Case(table, [], channels={POWER: {"unit": "kW"}}).settings})
    home.run()
    assert "stored before its present unit" in home.value("select evidence from faults")
    home.call("undo", imported)
    home.load(table)
    home.run()
    assert home.rows("from faults") == []
    assert home.column("select quality from daily_pv") == ["ok"] * 3


def test_a_dated_change_is_judged_anew(install):
    changed = roof(changes={"2025-06-02": {"dc_rating_kw": 50}})
    home = install({"site": Case(SUNNY[ARRAY], [], changed).settings})
    home.load(SUNNY[ARRAY])
    home.run()
    evidence = home.value("select evidence from faults")
    assert re.search("since ..:.. on 2 Jun 2025", evidence)
    assert "`dc_rating_kw: 5`" in evidence


def test_it_can_be_switched_off(install):
    case = SLIPS["kW for W"]
    home = install({"site": case.settings | {"faults": {"settings_error": "off"}}})
    home.load(case.table)
    home.run()
    assert home.column("select distinct kind from faults where severity <> 'info'") == ["outage"]
