import re

import numpy as np
import pytest
from pytest import approx

from support.plants import ROOF, kwh, sun
from support.weather import (
    ARRAY,
    LISTED,
    LOOP,
    SKY,
    alarms,
    brief,
    days_of,
    lifelike,
    marks,
    on,
    watched,
)


def freeze(table, columns, rows):
    table.loc[rows, columns] = table.loc[rows, columns].to_numpy()[0]


def test_each_stuck_sensor_is_named_and_left_out_and_blames_no_plant(install):
    table = lifelike(7, "1min")[SKY + LOOP + ["roof.ac_power"]]
    stuck = ["weather.ghi", "field.temp_out", "roof.ac_power"]
    for day, column in zip((2, 4, 6), stuck, strict=True):
        freeze(table, column, on(table, day, 9, 11))
    home = watched(install, table)
    assert brief(home) == [
        ("sensor_stuck", "weather", "02 09:00", "02 11:00"),
        ("sensor_stuck", "field", "04 09:00", "04 11:00"),
        ("sensor_stuck", "roof", "06 09:00", "06 11:00"),
    ]
    assert [fault["evidence"].split(" stopped")[0] for fault in home.rows(LISTED)] == [
        'The global horizontal irradiance of "weather"',
        'The outlet temperature of "field"',
        'The AC power of "roof"',
    ]
    left = table["roof.ac_power"] * on(table, 6) * ~on(table, 6, 9, 11)
    assert home.value("select energy_kwh from daily_pv where day(day) = 6") == approx(kwh(left))


def test_a_frozen_logger_is_one_fault_however_long(install):
    table = lifelike(4)[SKY + ARRAY]
    freeze(table, list(table), on(table, 2, 10) | on(table, [3, 4]))
    home = watched(install, table)
    assert brief(home) == [("sensor_stuck", None, "02 09:58", None)]
    assert home.column("select energy_kwh from daily_pv where day(day) > 2") == [None, None]


def test_coarse_slow_and_resting_sensors_are_not_stuck(install):
    table = lifelike(3, "1min", cloudy=[2])[SKY + LOOP + ["field.temp_tank"]]
    steps = {"field.temp_in": 0.5, "field.temp_out": 0.5, "field.temp_tank": 1, "weather.ghi": 10}
    for column, step in steps.items():
        table[column] = (table[column] / step).round() * step
    # A weather service that is asked each minute and changes each hour.
    table["weather.temp_air"] = table["weather.temp_air"].where(table.index.minute == 0).ffill()
    home = watched(install, table)
    assert (brief(home), marks(home, "collector_samples")) == ([], {})


def test_a_filled_gap_and_a_dead_pyranometer_are_stuck_but_a_thunderstorm_is_not(install):
    table = lifelike(6)[SKY + ARRAY]
    table.loc[on(table, 1, 10, 14), "weather.ghi"] = np.nan
    table["weather.ghi"] = table["weather.ghi"].interpolate()
    table.loc[on(table, 3, 11, 13), "roof.poa_global"] = 0
    table.loc[on(table, 5, 15, 16.5), ["weather.ghi", *ARRAY]] = 0
    home = watched(install, table)
    assert days_of(home) == [("sensor_stuck", "weather", 1, 1), ("sensor_stuck", "roof", 3, 3)]
    assert marks(home, "sky_samples") == {"ghi:interpolated": 240}


def test_a_lone_spike_is_marked_and_a_loose_contact_is_a_fault(install):
    table = lifelike(2, "1min", cloudy=[2])[SKY + LOOP + ARRAY]
    table.loc[table.index[[600, 700]], "roof.ac_power"] = [9000, -2000]
    table.loc[table.index[800], "field.temp_out"] += 90
    loose = on(table, 2, 2, 3)
    table.loc[loose, "field.temp_in"] += np.resize([0, 150, 0, 0, 220], 60)
    home = watched(install, table)
    assert marks(home, "pv_samples") == {"ac_power:spike": 2}
    assert marks(home, "collector_samples")["temp_out:spike"] == 1
    assert days_of(home) == [("sensor_range", "field", 2, 2)]


def test_light_beyond_the_bsrn_limits_stays_out_and_a_wrong_dni_costs_no_ghi(install):
    table = lifelike(3, "1min")[["weather.ghi", "weather.dni", "weather.dhi"]]
    night, apart = on(table, 1, 0, 2), on(table, 3, 11, 12)
    true = table["weather.ghi"].copy()
    table.loc[night, "weather.ghi"] = np.resize([150, 170, 160], 120)
    table.loc[apart, "weather.dni"] *= 0.7
    home = watched(install, table)
    assert marks(home, "sky_samples") == {"ghi:above_limit": 120, "dni:closure": 60}
    totals = [kwh(true * on(table, day)) for day in (1, 2, 3)]
    assert home.column("select ghi_kwh_m2 from daily_sky order by day") == approx(totals)
    assert [fault[0] for fault in brief(home)] == ["sensor_range"] * 2


@pytest.mark.parametrize(
    ("channels", "column", "factor", "words"),
    [
        (SKY + LOOP, "field.poa_global", 0.88, r"1[123]% too low"),
        (SKY + LOOP, "field.poa_global", 1.12, r"1[123]% too high"),
        (SKY + ARRAY, "weather.ghi", 0.88, r"1[12345]% too low"),
        (ARRAY, "roof.poa_global", 1.2, r"(19|20|21)% too high"),
        (SKY, "weather.ghi", 0.7, r"(29|30|31)% too low"),
    ],
)
def test_a_biased_pyranometer_is_blamed_and_not_the_plant(install, channels, column, factor, words):
    table = lifelike(12, cloudy=[3, 6])[channels]
    table.loc[on(table, [9, 10]), column] *= factor
    home = watched(install, table)
    assert days_of(home) == [("sensor_bias", column.split(".")[0], 9, 10)]
    asset, quantity = column.split(".")
    sensor = {"ghi": "global horizontal", "poa_global": "in-plane"}[quantity]
    assert re.search(
        f'^The {sensor} irradiance of "{asset}" .* {words}', home.row(LISTED)["evidence"]
    )


def test_a_pyranometer_that_reads_more_than_can_be_is_one_problem_with_its_factor(install):
    table = lifelike(12, cloudy=[3, 6])[SKY]
    table.loc[on(table, [9, 10]), "weather.ghi"] *= 4
    home = watched(install, table)
    assert days_of(home) == [(kind, "weather", 9, 10) for kind in ("sensor_bias", "sensor_range")]
    assert re.search(r"[34]\.\d times too high", home.rows(LISTED)[0]["evidence"])
    assert home.value("select count(*) from problems") == 1


def test_a_dirty_pyranometer_makes_no_good_day_even_on_the_first(install):
    table = lifelike(2)[SKY + ARRAY]
    true = kwh(table["roof.ac_power"]) / 5 / kwh(table["roof.poa_global"])
    table["roof.poa_global"] *= 0.7
    home = watched(install, table)
    assert days_of(home) == [("sensor_bias", "roof", 1, None)]
    days = home.rows("select performance_ratio, irradiation_from from daily_pv")
    assert days == [{"performance_ratio": approx(true, abs=0.03), "irradiation_from": "ghi"}] * 2


def test_dust_on_both_pyranometers_is_found_and_haze_is_not(install):
    table = lifelike(12)[SKY + ARRAY]
    table.loc[on(table, 7), ["weather.ghi", *ARRAY]] *= 0.8
    table.loc[on(table, 10), ["weather.ghi", "roof.poa_global"]] *= 0.8
    home = watched(install, table)
    assert days_of(home) == [("sensor_bias", None, 10, 10)]


def test_swapped_sensors_make_the_heat_suspect_until_they_are_mended(install):
    table = lifelike(5)[SKY + LOOP]
    table.loc[on(table, 3), ["weather.ghi", "field.poa_global"]] *= 0.3
    rows, pipes = on(table, [2, 3, 4]), ["field.temp_in", "field.temp_out"]
    table.loc[rows, pipes] = table.loc[rows, pipes[::-1]].to_numpy()
    home = watched(install, table)
    assert days_of(home) == [("sensors_swapped", "field", 2, 4)]
    quality = home.column("select quality from daily_collector order by day")
    assert quality == ["ok", "suspect", "suspect", "suspect", "ok"]


def test_hot_fluid_that_enters_a_cold_field_is_no_swap(install):
    table = lifelike(2, "1min")[SKY + LOOP]
    table.loc[on(table, 2, 0, 9), "field.flow"] = 0
    table.loc[on(table, 2, 9, 9.6), "field.temp_out"] -= 25
    assert "sensors_swapped" not in [fault[0] for fault in brief(watched(install, table))]


@pytest.mark.parametrize(
    ("channels", "step", "minutes", "words"),
    [
        (SKY + LOOP + ARRAY, "1min", 60, "60 minutes ahead of"),
        (["roof.ac_power"], "15min", -60, "60 minutes behind"),
        (SKY + LOOP, "5min", 420, "7 hours ahead of"),
        (["field.temp_absorber", "field.temp_tank", "field.pump"], "5min", -600, "hours behind"),
    ],
)
def test_a_wrong_clock_is_one_fault_with_its_size(install, channels, step, minutes, words):
    table = lifelike(5, step, cloudy=[4])[channels]
    if "field.pump" in table:
        # The sun warms a real absorber before the controller starts the pump.
        table["field.pump"] *= table["field.pump"].shift(6, fill_value=0)
    rows = on(table, [3, 4])
    places = minutes * len(table) // (5 * 1440)
    table.loc[rows] = np.roll(table[rows].to_numpy(), places, axis=0)
    home = watched(install, table)
    assert [fault[::2] for fault in brief(home)] == [("clock_offset", "03 00:00")]
    assert (brief(home)[0][3], words in home.row(LISTED)["evidence"]) == ("05 00:00", True)
    view = "daily_pv" if "roof.ac_power" in channels else "daily_collector"
    assert home.column(f"select day(day) from {view} where quality = 'suspect' order by 1") == [
        3,
        4,
    ]


@pytest.mark.parametrize("first", ["2025-01-22", "2025-02-22", "2025-11-02"])
@pytest.mark.parametrize(("hours", "wrong"), [(0, False), (3, True)])
def test_hourly_means_that_reach_into_the_dark_are_no_wrong_clock(install, first, hours, wrong):
    table = lifelike(4, "1min", first=first)[["weather.ghi"]]
    twilight = np.interp(sun(table.index).zenith, [80, 90, 93], [0, 60, 0])
    table["weather.ghi"] += twilight
    # Dark afternoons move the middle of the day away from noon.
    table[table.index.hour >= 14] *= 0.01
    means = table.resample("1h").mean().shift(-hours, fill_value=0)
    assert ("clock_offset" in alarms(watched(install, means, time={"marks": "start"}))) == wrong


def test_a_dark_evening_neither_makes_nor_mends_a_wrong_clock(install):
    table = lifelike(6)[["roof.ac_power"]]
    table.loc[on(table, [2, 5], 19.25)] = 0
    rows = on(table, [4, 5, 6])
    table.loc[rows] = np.roll(table[rows].to_numpy(), 12, axis=0)
    assert days_of(watched(install, table)) == [("clock_offset", "roof", 4, None)]


def test_an_exact_limit_is_clipping_unless_the_light_could_not_sustain_it(install):
    table = lifelike(1, "1min")[ARRAY]
    free = table["roof.ac_power"].copy()
    table["roof.ac_power"] = free.clip(upper=3333)
    home = watched(install, table, assets={"roof": ROOF | {"temp_coefficient": -0.007}})
    fault = home.row(LISTED)
    assert (fault["kind"], fault["severity"]) == ("clipping", "info")
    assert marks(home, "pv_samples") == {"ac_power:clipped": approx((free > 3333).sum(), abs=10)}
    assert home.value("select energy_kwh from daily_pv") == approx(kwh(table["roof.ac_power"]))
    table.loc[on(table, 1, 11, 18), "roof.ac_power"] = 3333
    assert [fault[0] for fault in brief(watched(install, table))] == ["sensor_stuck"]
