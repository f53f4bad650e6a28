"""What the further kinds do with few sensors, odd readings and excusable states."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from sunlake.pipeline import plan
from support.plants import FIELD, site, sun
from support.systems import CASES, HOUR, PLACE, SKY, readings, sites, then
from support.weather import LOOP, lifelike, on


def computed(install, cases, table=None):
    table = readings(cases) if table is None else table
    home = install(site(*table, place=PLACE, assets={n: c.settings for n, c in cases.items()}))
    home.load(table)
    home.run()
    return home


def only(*names, **changes):
    return {n: CASES[n]._replace(channels=CASES[n].channels | changes) for n in names}


def test_a_concentrator_has_no_efficiency_on_a_guessed_beam(install):
    cases = only("trough", "cpc")
    home = computed(install, cases, readings(cases).drop(columns=["weather.dni", "weather.dhi"]))
    assert set(home.column("select efficiency from daily_collector")) == {None}
    assert "missing for efficiency: dni, or ghi with dhi" in home.call("check").out


def test_a_heliostat_is_aimed_halfway_between_the_sun_and_the_receiver(install):
    home = computed(install, only("tower"))
    aim = pd.DataFrame(home.rows("from heliostat_angles where hour(time) = 9")).set_index("time")
    position, zenith = sun(aim.index), 90 - aim.altitude
    receiver = np.degrees(np.arctan2(np.hypot(100, 50), 200)), np.degrees(np.arctan2(-100, -50))
    for target in (receiver, (position.zenith, position.azimuth)):
        angle = pvlib.irradiance.aoi(zenith, aim.azimuth, *target)
        assert list(angle) == approx(list(aim.incidence), abs=0.01)
    between = pvlib.irradiance.aoi(*receiver, position.zenith, position.azimuth)
    assert list(2 * aim.incidence) == approx(list(between), abs=0.01)


def test_a_storm_excuses_a_stowed_tracker_and_a_stopped_turbine(install):
    cases = only("by_angle", "rotor")
    home = computed(
        install, cases, readings(cases).assign(**{"weather.wind_speed": then(7, 22, 4, 21)})
    )
    assert home.column("select kind from faults where kind <> 'low_yield'") == []


def test_wind_power_at_night_is_no_wrong_clock_and_no_sign_of_daylight(install):
    nightly = 6700.0 * ((HOUR < 5) | (HOUR > 17))
    table = pd.DataFrame({"rotor.ac_power": nightly}, SKY.index)
    home = computed(install, only("rotor"), table)
    assert home.rows("from faults") == []
    assert home.value("select energy_kwh from daily_wind where day(day) = 1") == approx(
        80, rel=0.01
    )


def test_an_unmetered_draw_is_neither_a_loss_of_the_tank_nor_of_yield(install):
    tank = CASES["siphon"].channels["temp_tank"] - 4 * (HOUR >= 3) - 8 * (HOUR >= 12)
    day = computed(install, only("siphon", temp_tank=tank)).row("from daily_heating limit 1")
    assert day["solar_kwh"] == approx(CASES["siphon"].figures["solar_kwh"], rel=0.08)
    assert day["tank_loss_w_k"] == approx(3, rel=0.12)


def test_a_probe_that_drops_out_leaves_no_mean_but_the_other_still_counts(install):
    home = computed(install, only("silo", temp_inside_2=np.where(HOUR < 12, 12, np.nan)))
    day = home.row("from daily_climate where day(day) = 1")
    assert (day["temp_mean_c"], day["swing_k"], day["hours_in_band"]) == (11, None, 24)
    assert day["coverage"] == approx(0.5, abs=0.01)


def test_a_heat_meters_counter_gives_a_collectors_heat_across_a_gap(install):
    table = lifelike()[LOOP]
    watts = 400 * (table["field.flow"] > 0) * (table["field.temp_out"] - table["field.temp_in"])
    table["field.energy_total"] = 500 + watts.cumsum() / 12_000
    home = install(site(*table, assets={"field": FIELD}))
    home.load(table[~on(table, 1, 11, 14)])
    home.run()
    assert home.value("select heat_kwh from daily_collector") == approx(
        watts.sum() / 12_000, rel=1e-3
    )


def test_every_kind_is_explained_with_no_sensor_and_no_setting(install):
    kinds = {case.settings["kind"] for case in CASES.values()}
    home = install(site("weather.ghi", assets={kind: {"kind": kind} for kind in kinds}))
    said = home.call("check").out
    assert [kind for kind in kinds if f"  {kind} ({kind})\n" not in said] == []
    assert "missing for water: flow or volume_total" in said


@pytest.mark.parametrize("seed", [1])
def test_odd_systems_give_the_same_day_by_day_as_at_once(install, monkeypatch, seed):
    random = np.random.default_rng(seed)
    by_view = {CASES[name].view: name for name in random.permutation(list(CASES)).tolist()}
    cases = only(*{*by_view.values(), "panels"})
    table = readings(cases).iloc[:: random.choice([1, 3, 12])]
    table = table.loc[:, random.random(table.shape[1]) < 0.85].copy()
    for column in random.choice(table.columns, 8):
        start = random.integers(len(table))
        values = table[column].iloc[start : start + random.integers(1, 200)]
        table.loc[values.index, column] = values * random.choice([0, np.nan, -1, 50])
    settings = sites(cases)
    settings["site"]["sources"] = site(*table)["site"]["sources"]
    home = install(settings)
    home.load(table)
    home.run()
    results = ["lake.fault_spells", "lake.baselines", *(f"daily_{view}" for view in by_view)]
    at_once = [home.rows(f"from {name} order by all") for name in results]
    monkeypatch.setattr(plan, "_BATCH_DAYS", 1)
    home.run("--from", "2025-01-01")
    assert [home.rows(f"from {name} order by all") for name in results] == at_once
