"""Steps, parts of a day, drift, and whose change it is."""

import numpy as np
import pytest
from pytest import approx

from support.plants import ROOF, kwh
from support.weather import ARRAY, SKY, alarms, days_of, lifelike, on, watched

POWER, SENSOR = "roof.ac_power", "roof.poa_global"


def with_a_second_array(table):
    return table.assign(**{"shed.ac_power": 0.98 * table[POWER]}), {"shed": ROOF}


def day_number(table):
    return (table.index.normalize() - table.index[0]).days.to_numpy() + 1


def test_a_further_step_in_an_open_loss_is_a_new_episode_of_the_same_problem(install):
    table = lifelike(15, "15min")[SKY + ARRAY]
    table.loc[on(table, range(7, 16)), POWER] *= 0.85
    table.loc[on(table, range(12, 16)), POWER] *= 0.6
    home = watched(install, table)
    assert days_of(home) == [("low_yield", "roof", 7, 11), ("low_yield", "roof", 12, None)]
    assert home.value("select episodes from problems") == 2


@pytest.mark.parametrize(
    ("start", "end", "edit"),
    [
        (13.5, 24, lambda power: 0.4 * power),
        (0, 11.25, lambda power: 0.2 * power),
        (11, 15, lambda power: 0.5 * power),
        (12.5, 24, lambda power: np.minimum(power, 350 + power / 100)),
    ],
    ids=["afternoon", "morning", "midday", "held down"],
)
def test_a_loss_over_part_of_a_day_costs_only_its_hours(install, start, end, edit):
    table = lifelike(8)[SKY + ARRAY]
    healthy, short = table[POWER].copy(), on(table, [6, 7], start, end)
    table.loc[short, POWER] = edit(healthy[short])
    home = watched(install, table)
    assert alarms(home) == ["low_yield"]
    assert home.value("select sum(lost_kwh) from faults") == approx(
        kwh(healthy - table[POWER]), rel=0.08
    )


def test_a_level_near_the_limit_does_not_open_and_close_from_day_to_day(install):
    table = lifelike(30, "30min")[SKY + ARRAY]
    wobble = np.random.default_rng(3).normal(0, 0.015, 31)
    table[POWER] *= 0.71 + wobble[day_number(table)]
    assert len(alarms(watched(install, table))) <= 1


def test_weakness_in_low_light_is_no_loss_on_a_dull_day(install):
    table = lifelike(16, "15min")[SKY + ARRAY]
    table.loc[on(table, [8, 11, 12, 15]), ["weather.ghi", *ARRAY]] *= 0.25
    table[POWER] = (1.05 * table[POWER] - 250).clip(0)
    assert alarms(watched(install, table)) == []


def test_a_loss_is_a_warning_once_it_adds_up_to_8_percent_of_a_sunny_day(install):
    table = lifelike(17, "15min")[SKY + ARRAY]
    table.loc[on(table, [6, 10, 11]), POWER] *= 0.93
    table.loc[on(table, 15), POWER] *= 0.9
    severities = "select severity from faults order by started_at"
    assert watched(install, table).column(severities) == ["info", "warning", "warning"]


@pytest.mark.parametrize(
    ("drift", "step", "faults"), [(0.005, 0.9, ["low_yield"]), (0.005, 1, []), (-0.005, 1, [])]
)
def test_a_step_is_measured_from_where_the_season_has_led(install, drift, step, faults):
    table = lifelike(28, "15min")[["weather.ghi", POWER]]
    table[POWER] *= 1 + drift * (day_number(table) - 14)
    table.loc[on(table, [27, 28]), POWER] *= step
    assert alarms(watched(install, table, satellite=["weather.ghi"])) == faults


@pytest.mark.parametrize(("hours", "faults"), [((10, 14), []), ((0, 24), ["low_yield"])])
def test_hourly_readings_must_keep_the_clear_skys_shape_for_longer(install, hours, faults):
    """Under broken cloud a few hours in a row can be equally dim by chance."""
    table = lifelike(8, "1h")[[POWER]]
    dimming = np.resize([0.2, 0.8], 24)
    dimming[slice(*hours)] = 0.55
    table.loc[on(table, 7), POWER] *= dimming
    assert alarms(watched(install, table)) == faults


@pytest.mark.parametrize(("step", "faults"), [("15min", ["low_yield"]), ("1h", [])])
def test_a_satellite_that_is_read_seldom_needs_more_than_one_dim_day(install, step, faults):
    table = lifelike(12, "15min")[["weather.ghi", POWER]]
    table["weather.ghi"] = table["weather.ghi"].asfreq(step)
    table.loc[on(table, 10), POWER] *= 0.91
    assert alarms(watched(install, table, satellite=["weather.ghi"])) == faults


def test_dust_is_soiling_until_the_rain_and_is_priced_from_the_clean_level(install):
    table = lifelike(70, "30min", "2025-05-01")[SKY + ARRAY]
    day, clean = day_number(table), table[POWER].copy()
    table[POWER] *= np.where(day <= 61, 1 - 0.003 * np.clip(day - 12, 0, None), 1)
    home = watched(install, table)
    fault = home.row("select *, ended_at::date::text as last_day from faults")
    assert (fault["kind"], fault["severity"], fault["last_day"]) == (
        "soiling",
        "warning",
        "2025-06-30",
    )
    told = table.index >= fault["started_at"]
    # The rule leaves 0.07 % a day to the seasons, and so prices less than was taken.
    assert 0.6 < fault["lost_kwh"] / kwh((clean - table[POWER]) * told) <= 1


@pytest.mark.parametrize("rated", [True, False])
@pytest.mark.parametrize("failure", ["offset", "dim", "wandering", "high"])
def test_a_failed_pyranometer_is_never_learned_and_hides_no_stop(install, failure, rated):
    table, assets = with_a_second_array(lifelike(52, "30min", "2025-05-01")[ARRAY])
    day, true, random = day_number(table), table[SENSOR], np.random.default_rng(0)
    readings = {
        "offset": random.normal(30, 5, len(table)),
        "dim": true * random.uniform(0.2, 0.4, len(table)),
        "wandering": true * random.uniform(0.05, 0.7, 53)[day],
        "high": true * 1.35,
    }
    table[SENSOR] = true.mask((day >= 8) & (day < 46), readings[failure])
    table.loc[(day == 20) & on(table, 20, 11, 15), "shed.ac_power"] = 0
    if not rated:
        assets = {name: ROOF | {"dc_rating_kw": None} for name in ("roof", "shed")}
    home = watched(install, table, assets=assets)
    told = home.rows("select kind, assets, state from problems where severity <> 'info'")
    assert sorted((p["kind"].partition("_")[0], p["assets"]) for p in told) == [
        ("outage", ["shed"]),
        ("sensor", ["roof"]),
    ]
    assert "open" not in [problem["state"] for problem in told]


def test_cleaning_a_pyranometer_that_slowly_got_dirty_is_no_loss_of_the_array(install):
    table = lifelike(80, "30min", "2025-04-20")[SKY[1:] + ARRAY]
    day = day_number(table)
    table[SENSOR] *= np.where(day <= 70, 1 - 0.003 * day, 1)
    assert not {"low_yield", "soiling"} & {*alarms(watched(install, table))}


def test_one_of_two_arrays_under_one_pyranometer_is_named_and_blames_no_other(install):
    table, assets = with_a_second_array(lifelike(45, "30min", "2025-05-01")[SKY + ARRAY])
    day = day_number(table)
    table.loc[(day >= 8) & (day < 40), "shed.ac_power"] *= 0.75
    for channels in (list(table), [POWER, "shed.ac_power"]):
        home = watched(install, table[channels], assets=assets)
        assert days_of(home) == [("low_yield", "shed", 8, 8)]


@pytest.mark.parametrize(("rise_k", "kind"), [(1 / 24, "low_yield"), (1 / 300, "snow")])
def test_a_loss_in_frost_is_snow_only_if_the_modules_stay_cold(install, rise_k, kind):
    table = lifelike(9, "15min", "2025-03-01")[SKY + ARRAY]
    table["weather.temp_air"] -= 19
    warming = table[SENSOR] * np.where(on(table, [7, 8]), rise_k, 1 / 24)
    table["roof.temp_module"] = table["weather.temp_air"] + warming
    table.loc[on(table, [7, 8]), POWER] *= 0.55
    assert days_of(watched(install, table)) == [(kind, "roof", 7, 8)]
