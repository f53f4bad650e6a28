import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.plants import between, kwh, plant, times
from support.weather import LISTED, brief, watched

PV = ["roof.ac_power", "roof.poa_global"]
LOOP = ["field.poa_global", "field.flow", "field.temp_in", "field.temp_out", "weather.temp_air"]


@pytest.mark.parametrize("step", ["1min", "15min", "1h"])
def test_a_healthy_plant_has_no_faults(install, step):
    assert brief(watched(install, plant(times(days=2, step=step)))) == []


def test_a_stopped_pump_is_priced_by_the_curve(install):
    table = plant(times())[LOOP]
    stop = between(table, "10:40", "13:15")
    table.loc[stop, ["field.flow", "field.temp_out"]] = [1e-7, 50]
    home = watched(install, table)
    assert brief(home) == [("no_flow", "field", "10 10:40", "10 13:15")]
    fault = home.row(LISTED)
    by_curve = 10 * (0.8 * table["field.poa_global"] - 4 * 35)
    assert fault["lost_kwh"] == approx(kwh(by_curve * stop), rel=0.02)
    assert fault["severity"] == "critical"
    assert "from 10:40 to 13:15 on 10 Jun 2025, in 8" in fault["evidence"]
    assert "pump" in fault["advice"]


def test_a_pump_that_never_starts_is_one_open_fault_across_nights(install):
    table = plant(times(days=3))[LOOP].assign(**{"field.flow": 0.0})
    ((kind, _, start, end),) = brief(watched(install, table))
    assert (kind, start[:4], end) == ("no_flow", "10 0", None)


def test_a_pump_that_is_switched_on_and_moves_nothing_needs_no_pyranometer(install):
    table = pd.DataFrame({"field.flow": 0.0, "field.pump": 0.0}, times())
    table.loc[between(table, "09:00", "17:00")] = [1e-4, 1]
    table.loc[between(table, "12:00", "13:00"), "field.flow"] = 0
    home = watched(install, table)
    assert brief(home) == [("no_flow", "field", "10 12:00", "10 13:00")]
    assert home.value("select lost_kwh from faults") is None


@pytest.mark.parametrize(("end", "tank"), [("12:10", 40), ("16:00", 65)])
def test_a_short_pause_or_a_full_tank_is_not_a_fault(install, end, tank):
    table = plant(times())[LOOP].assign(**{"field.temp_tank": tank})
    table.loc[between(table, "12:00", end), "field.flow"] = 0
    assert brief(watched(install, table)) == []


def test_a_cold_collector_is_given_time_to_warm_up(install):
    table = plant(times())[LOOP].assign(**{"weather.temp_air": -10.0})
    table.loc[between(table, "00:00", "11:00"), "field.poa_global"] *= 0.03
    table.loc[between(table, "00:00", "11:30"), "field.flow"] = 0
    assert brief(watched(install, table)) == []


@pytest.mark.parametrize("step", ["1min", "15min"])
def test_an_outage_is_found_and_priced_at_any_rate(install, step):
    table = plant(times(step=step))[PV]
    down = between(table, "10:00", "14:00")
    lost = kwh(0.9 * 5 * table["roof.poa_global"] * down)
    table.loc[down, "roof.ac_power"] = 0
    fault = watched(install, table).row(LISTED)
    assert (fault["kind"], fault["lost_kwh"]) == ("outage", approx(lost, rel=0.07))


def test_an_outage_without_pyranometer_or_rating(install):
    table = plant(times())[["roof.ac_power"]]
    table.loc[between(table, "10:00", "14:00")] = 0
    home = watched(install, table, assets={"roof": {"kind": "pv"}})
    assert brief(home) == [("outage", "roof", "10 10:00", "10 14:00")]


def test_a_dark_day_is_not_an_outage(install):
    assert brief(watched(install, 0.03 * plant(times())[PV])) == []


def test_a_brief_recovery_does_not_split_an_episode(install):
    table = plant(times())[PV]
    down = between(table, "10:00", "12:00") | between(table, "12:05", "12:20")
    table.loc[down | between(table, "14:00", "15:00"), "roof.ac_power"] = 0
    assert [fault[2:] for fault in brief(watched(install, table))] == [
        ("10 10:00", "10 12:20"),
        ("10 14:00", "10 15:00"),
    ]


def test_a_bad_sensor_hides_the_plant_fault_that_it_would_explain(install):
    table = plant(times())[LOOP]
    table.loc[between(table, "11:00", "13:00"), "field.flow"] = -9999
    assert brief(watched(install, table)) == [("sensor_range", "field", "10 11:00", "10 13:00")]


def test_a_sensor_fault_counts_its_minutes_across_midnight_and_a_lone_spike_is_none(install):
    table = plant(times(days=2))[LOOP]
    table.iloc[[700, *range(1437, 1443)], 3] = -127
    home = watched(install, table)
    assert brief(home) == [("sensor_range", "field", "10 23:57", "11 00:03")]
    assert 'outlet temperature of "field"' in home.row(LISTED)["evidence"]


def test_a_silent_logger_is_one_episode_whatever_its_channels_rates(install):
    table = plant(times(days=4))
    table.loc[table.index.minute != 0, "weather.temp_air"] = np.nan
    table.loc[table["roof.poa_global"] == 0, PV] = np.nan
    silent = (table.index >= "2025-06-10 22:10+02:00") & (table.index < "2025-06-13 02:20+02:00")
    assert brief(watched(install, table[~silent])) == [("no_data", None, "10 22:10", "13 02:20")]


def test_one_dead_channel_does_not_swallow_a_later_silence(install):
    table = plant(times(days=3))[LOOP]
    table.iloc[600:4000, 3] = np.nan
    kept = table[~between(table, "10:00", "12:00", "2025-06-11")]
    assert brief(watched(install, kept)) == [
        ("no_data", "field", "10 10:00", "12 18:40"),
        ("no_data", None, "11 10:00", "11 12:00"),
    ]


def test_only_a_live_source_is_silent_after_its_last_reading(install):
    table = plant(times())[["weather.ghi"]][:720]
    assert brief(watched(install, table)) == []
    live = watched(install, table, "--now", "2025-06-10T12:20+02:00", topic="roof")
    assert brief(live) == []
    live.run("--now", "2025-06-10T12:31+02:00")
    assert brief(live) == [("no_data", "weather", "10 12:00", None)]
    opened = live.value("select id from faults")
    live.load(plant(times())[["weather.ghi"]][840:])
    live.run("--now", "2025-06-11T00:00+02:00")
    assert brief(live) == [("no_data", "weather", "10 12:00", "10 14:00")]
    assert live.value("select id from faults") == opened


def test_an_hourly_device_is_not_late_until_it_misses_a_report(install):
    table = plant(times(step="1h"))[["weather.ghi"]][:13]
    home = watched(install, table, "--now", "2025-06-10T13:20+02:00", topic="roof")
    assert brief(home) == []
    home.run("--now", "2025-06-10T14:05+02:00")
    assert [fault[0] for fault in brief(home)] == ["no_data"]


def test_an_inverter_may_sleep_at_night_but_not_in_the_morning(install):
    table = plant(times(days=2))[["roof.ac_power"]]
    home = watched(
        install, table[table["roof.ac_power"] > 100], "--now", "2025-06-12T05:30+02:00", topic="pv"
    )
    assert brief(home) == []
    home.run("--now", "2025-06-12T08:00+02:00")
    ((kind, _, start, end),) = brief(home)
    assert (kind, start[:5], end) == ("no_data", "12 06", None)


def test_an_id_survives_growth_and_a_merge_keeps_the_older(install):
    table = plant(times())[PV]
    table.loc[
        between(table, "10:00", "11:00") | between(table, "12:00", "13:00"), "roof.ac_power"
    ] = 0
    home = watched(install, table)
    older, _ = home.column("select id from faults order by started_at")
    table.loc[between(table, "09:00", "13:00"), "roof.ac_power"] = 0
    home.load(table)
    home.run()
    assert brief(home) == [("outage", "roof", "10 09:00", "10 13:00")]
    assert home.value("select id from faults") == older
