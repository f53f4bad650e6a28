"""What is normal for a sensor comes from its own past, and a doubt erases no figure."""

import numpy as np
import pytest
from pytest import approx

from support.plants import kwh
from support.weather import ARRAY, LOOP, SKY, alarms, brief, days_of, lifelike, marks, on, watched

STATION = ["weather.ghi", "weather.dni", "weather.dhi"]


@pytest.mark.parametrize("column", STATION)
def test_of_ghi_dni_and_dhi_the_wrong_one_is_named(install, column):
    table = lifelike(2)[STATION]
    table.loc[on(table, 2, 10, 14), column] *= 0.05 if column == "weather.dhi" else 0.7
    home = watched(install, table)
    assert home.column("select subjects from faults where severity = 'warning'") == [[column]]


def test_a_sun_tracker_that_has_stopped_is_found_although_the_components_add_up(install):
    table = lifelike(3, cloudy=[3])[STATION]
    astray = on(table, 2, 10)
    table.loc[astray, "weather.dni"], table.loc[astray, "weather.dhi"] = 0, table["weather.ghi"]
    subjects = "select list_sort(subjects) from faults where severity = 'warning'"
    assert watched(install, table).column(subjects) == [["weather.dhi", "weather.dni"]]


def test_dew_on_a_dome_at_dawn_is_noted_and_wakes_nobody(install):
    table = lifelike(3, "1min")[STATION]
    table.loc[on(table, [1, 2, 3], 6, 6.75), "weather.ghi"] *= 1.35
    home = watched(install, table)
    assert home.rows("select kind, severity from problems") == [
        {"kind": "sensor_range", "severity": "info"}
    ]


def test_smoke_over_a_lone_pyranometer_leaves_its_figure_and_wakes_nobody(install):
    table = lifelike(8, "15min")[["weather.ghi"]]
    table.loc[on(table, [5, 6, 7])] *= 0.6
    home = watched(install, table)
    day = home.row("from daily_sky where day(day) = 6")
    assert (alarms(home), day["quality"]) == ([], "suspect")
    assert day["ghi_kwh_m2"] == approx(kwh(table["weather.ghi"] * on(table, 6)), rel=0.01)


@pytest.mark.parametrize("offset", [0, 12, 60])
def test_a_lone_pyranometer_that_reads_the_same_by_day_and_night_is_dead(install, offset):
    table = lifelike(5)[["weather.ghi"]]
    dead = on(table, [3, 4])
    table.loc[dead] = np.random.default_rng(0).normal(offset, offset / 8, (dead.sum(), 1))
    assert days_of(watched(install, table)) == [("sensor_stuck", "weather", 3, 4)]


def test_a_meter_at_the_top_of_its_range_keeps_its_heat_as_suspect(install):
    table = lifelike(2)[SKY + LOOP]
    wanted = table["field.flow"] * (0.7 + table["field.poa_global"] / 1500)
    wanted *= np.random.default_rng(0).normal(1, 0.005, len(table))
    table["field.flow"] = wanted.clip(upper=1e-4).round(8)
    heat = (table["field.temp_out"] - table["field.temp_in"]) * table["field.flow"] * 4e6
    home = watched(install, table)
    assert (alarms(home), [*marks(home, "collector_samples")]) == ([], ["flow:saturated"])
    day = home.row("from daily_collector where day(day) = 2")
    assert (day["heat_kwh"], day["quality"]) == (
        approx(kwh(heat * on(table, 2)), rel=0.01),
        "suspect",
    )


def test_rounding_noise_is_not_taken_for_a_sensors_step(install):
    table = lifelike(2)[["weather.temp_air"]].round(1)
    table += np.random.default_rng(0).normal(0, 3e-5, table.shape)
    table.loc[on(table, 2, 2.5, 3.75)] = 12.1
    assert brief(watched(install, table)) == []


def test_a_sensor_that_holds_its_value_every_night_is_stuck_only_when_it_holds_far_longer(install):
    table = lifelike(12)[["weather.temp_air"]]
    held = on(table, range(1, 13), 1, 4.5) | on(table, 11, 4, 14)
    home = watched(install, table.mask(held[:, None]).ffill())
    assert [fault[2] for fault in days_of(home) if fault[2] > 6] == [11]


@pytest.mark.parametrize(("value", "faults"), [(3, ["sensor_stuck"]), (100, [])])
def test_a_hygrometer_may_rest_in_fog_but_nowhere_else(install, value, faults):
    table = lifelike(4, "10min")[["weather.temp_air"]]
    humidity = (130 - 3.5 * table["weather.temp_air"]).round(1)
    table["weather.relative_humidity"] = humidity.mask(on(table, [3, 4]), value)
    assert alarms(watched(install, table)) == faults


def test_a_logger_that_runs_only_by_day_is_told_once_and_its_failure_still_is(install):
    table = lifelike(28, "15min")[SKY]
    home = watched(install, table[on(table, range(1, 29), 6, 20) & ~on(table, 25, 9, 16)])
    first_days = "select day(first_seen) from problems where severity <> 'info' order by 1"
    assert home.column(first_days) == [1, 25]


def test_gaps_as_long_as_a_source_often_has_are_noted_and_a_longer_one_is_told(install):
    table = lifelike(8, "10min")[SKY]
    for day, start, hours in [(1, 9, 2), (2, 13, 2), (3, 16, 2), (5, 11, 1.5), (7, 8, 7)]:
        table = table[~on(table, day, start, start + hours)]
    severities = watched(install, table).column("select severity from faults order by started_at")
    assert severities[3:] == ["info", "warning"]


@pytest.mark.parametrize("column", ARRAY)
def test_an_imported_column_that_goes_blank_is_silent_while_the_others_go_on(install, column):
    table = lifelike(4, "15min")[ARRAY]
    table.loc[on(table, [3, 4]), column] = np.nan
    home = watched(install, table)
    assert days_of(home) == [("no_data", "roof", 3, None)]
    assert home.value("select subjects from faults") == [column]
