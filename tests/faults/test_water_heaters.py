"""A pumped heater with thermometers and a relay: harm comes first, and nights cross midnight."""

import numpy as np
import pandas as pd
import pytest

from support.plants import times
from support.weather import alarms, brief, watched

SUNNY = {0: 14, 6: 12, 9.5: 62, 14: 78, 17: 64, 21: 22, 24: 14}


def heater(days=1, absorber=SUNNY, tank=48, top=None, pump=((9.5, 17),), step="2min"):
    """Temperatures run straight between the given hours, and are the same on every day."""
    index, random = times("2025-06-01", days, step), np.random.default_rng(0)
    hour = index.hour + index.minute / 60

    def course(points):
        points = points if isinstance(points, dict) else {0: points}
        values = np.interp(hour, list(points), list(points.values()))
        return (values + random.normal(0, 0.12, len(index))).round(1)

    columns = {"temp_absorber": course(absorber), "temp_tank": course(tank)}
    columns |= {"temp_tank_top": course(top)} if top else {}
    columns["pump"] = sum(((hour >= a) & (hour < b)) * 1.0 for a, b in pump)
    return pd.DataFrame(columns, index).add_prefix("field.")


def watch(install, table, **settings):
    return watched(install, table, assets={"field": {"kind": "collector", **settings}})


BOILING = SUNNY | {12.5: 76, 13: 148, 15.5: 135, 15.8: 72}
BOILING = dict(sorted((hour, temp) for hour, temp in BOILING.items() if hour != 14))


@pytest.mark.parametrize(
    ("tank", "top", "pump", "kind"),
    [
        (62, None, [(9.5, 12.5)], "stagnation"),
        (35, 74, [(9.5, 12.5)], "stagnation"),
        # The pump tries again, against the steam.
        (62, None, [(9.5, 12.5), (14, 17)], "stagnation"),
        (35, 50, [(9.5, 12.5)], "no_flow"),
        (62, None, [(9.5, 17)], "no_flow"),
    ],
)
def test_a_full_tank_is_told_from_a_dry_loop_and_either_quotes_the_worst(
    install, tank, top, pump, kind
):
    home = watch(install, heater(1, BOILING, tank, top, pump))
    assert alarms(home) == [kind]
    assert "reaching 148 °C" in home.value("select evidence from faults")


@pytest.mark.parametrize(("stops", "kind"), [(12.27, "stagnation"), (17, "no_flow")])
def test_a_slow_logger_that_sees_the_stop_and_the_heat_at_once_tells_them_apart(
    install, stops, kind
):
    steep = dict(sorted((BOILING | {12.27: 76, 12.5: 165, 13: 168}).items()))
    table = heater(1, steep, {0: 54, 9: 48, 13: 64, 24: 54}, pump=[(9.5, stops)], step="15min")
    assert {"stagnation", "no_flow"} & {*alarms(watch(install, table))} == {kind}


def test_water_that_is_drawn_from_a_layered_tank_does_not_look_like_a_dry_loop(install):
    table = heater(1, SUNNY | {14: 96}, {13: 56, 13.4: 34}, {9: 56, 13: 77})
    assert alarms(watch(install, table)) == []


@pytest.mark.parametrize(("full_c", "faults"), [(60, ["tank_too_hot"]), (130, [])])
def test_a_tank_near_boiling_is_critical_unless_it_is_built_for_more(install, full_c, faults):
    table = heater(1, SUNNY | {14: 112, 17: 108}, 80, {9: 80, 16: 106, 24: 92})
    assert alarms(watch(install, table, tank_full_c=full_c)) == faults


@pytest.mark.parametrize("hours", [-8, 11])
def test_a_wrong_clock_is_named_and_hides_no_stagnation(install, hours):
    table = heater(5, tank=55)
    table.iloc[3 * 720 : 4 * 720] = heater(1, BOILING, 55, pump=[(9.5, 12.5)]).to_numpy()
    table[:] = np.roll(table.to_numpy(), 30 * hours, axis=0)
    home = watch(install, table)
    assert sorted(alarms(home)) == ["clock_offset", "stagnation"]


def test_a_pump_that_carries_boiler_heat_to_the_roof_at_night_is_no_wrong_clock(install):
    table = heater(2, {0: 3, 17: 6, 17.3: 44, 23.5: 44, 24: 3}, 28, pump=[(17, 23.5)])
    assert alarms(watch(install, table)) == ["night_circulation"]


@pytest.mark.parametrize("begins", [22.5, 23.75, 25])
def test_a_check_valve_that_leaks_is_one_problem_whenever_in_the_night_it_begins(install, begins):
    table = heater(9)
    hours = np.arange(len(table)) / 30
    for night in (1, 3, 6):
        since = hours - 24 * night - begins
        table["field.temp_absorber"] += np.interp(since, [0, 0.5, 3, 4.5], [0, 24, 24, 0])
    problem = watch(install, table).row("select kind, severity, episodes from problems")
    assert problem == {"kind": "night_circulation", "severity": "warning", "episodes": 3}


def test_a_burst_of_starts_counts_across_midnight(install):
    table = heater(2)
    minute = 2 * np.arange(len(table)) - 1440
    table.loc[(abs(minute) < 26) & (minute % 6 == 0), "field.pump"] = 1
    assert "short_cycling" in alarms(watch(install, table))


def pipes(inlet, rise):
    table = heater(1, inlet, rise, pump=[(7, 17)]).set_axis(["in", "rise", "pump"], axis=1)
    columns = {"temp_in": table["in"], "temp_out": table["in"] + table.rise, "pump": table.pump}
    return pd.DataFrame(columns).add_prefix("field.")


def test_an_outlet_that_lags_while_the_loop_warms_up_is_no_swap(install):
    table = pipes({7: 14, 11: 88, 16: 88, 19: 25}, {7: 0, 7.3: -3.5, 11: -3.5, 11.3: 12, 17: 0})
    assert brief(watch(install, table)) == []


def test_frost_is_quoted_at_its_worst_although_the_sensors_later_look_swapped(install):
    table = pipes({0: 5, 4: -5, 6: -2, 8: 22, 24: 18}, {7: 0, 8: -4, 16: -4, 17: 0})
    home = watch(install, table, fluid="water")
    assert sorted(fault[0] for fault in brief(home)) == ["freeze_risk", "sensors_swapped"]
    assert "down to -5." in home.value("select evidence from faults where kind = 'freeze_risk'")


def test_an_open_circuit_that_reads_a_possible_cold_is_no_frost(install):
    table = pipes({7: 14, 10: 70, 17: 70, 21: 20}, 6)
    table.iloc[360:450, 1] = -45
    assert alarms(watch(install, table, fluid="water")) == ["sensor_stuck"]
