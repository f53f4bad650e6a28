import numpy as np
import pytest
from pytest import approx

from support.plants import FIELD, ROOF, kwh
from support.weather import ARRAY, LISTED, LOOP, SKY, brief, days_of, lifelike, on, watched

HEATER = ["field.temp_absorber", "field.temp_tank", "field.pump"]
BARE = {"field": {"kind": "collector"}}


def heat(table):
    return (table["field.temp_out"] - table["field.temp_in"]) * table["field.flow"] * 4e6


def weaken(table, rows, loss):
    """Returns the kWh that this takes."""
    if "roof.ac_power" in table:
        lost = table["roof.ac_power"] * loss * rows
        table["roof.ac_power"] -= lost
    else:
        lost = heat(table) * loss * rows
        table["field.temp_out"] -= lost / 400
    return kwh(lost)


@pytest.mark.parametrize("step", ["1min", "15min"])
def test_a_lifelike_site_raises_nothing(install, step):
    assert brief(watched(install, lifelike(8, step, cloudy=[2, 5, 6]))) == []


@pytest.mark.parametrize(
    ("channels", "loss", "settings"),
    [
        (SKY + LOOP, 0.1, {}),
        (SKY + LOOP, 0.2, {"assets": {"field": FIELD | {"curve": None, "area_m2": None}}}),
        (SKY + ARRAY, 0.1, {}),
        ([*SKY, "roof.ac_power"], 0.15, {"satellite": SKY}),
        (["roof.ac_power"], 0.25, {"assets": {"roof": {"kind": "pv"}}}),
    ],
    ids=["collector", "no data sheet", "pv", "satellite", "power alone"],
)
def test_a_loss_against_the_assets_own_past_is_found_and_priced(install, channels, loss, settings):
    table = lifelike(14, cloudy=[3, 10])[channels]
    lost = weaken(table, on(table, [9, 10, 11]), loss)
    home = watched(install, table, **settings)
    assert [fault[::2] + fault[3:] for fault in days_of(home)] == [("low_yield", 9, 11)]
    assert home.value("select lost_kwh from faults") == approx(lost, rel=0.12)


def test_a_large_loss_shows_on_the_first_day_and_never_becomes_usual(install):
    table = lifelike(70, "30min")[SKY + ARRAY]
    weaken(table, table.index.day_of_year < 154, 0.45)
    weaken(table, table.index.day_of_year >= 162, 0.2)
    home = watched(install, table)
    assert days_of(home) == [("low_yield", "roof", 1, 2), ("low_yield", "roof", 11, None)]
    first, later = home.column("select evidence from faults order by started_at")
    assert ("less than rated" in first, "20% less than usual" in later) == (True, True)


def test_a_typical_curve_is_no_promise(install):
    table = lifelike(2)[SKY + LOOP]
    weaken(table, on(table, [1, 2]), 0.45)
    typical = {"field": FIELD | {"curve": "flat_plate_selective"}}
    assert brief(watched(install, table, assets=typical)) == []
    assert days_of(watched(install, table)) == [("low_yield", "field", 1, None)]


def test_a_small_step_does_not_stay_open_for_good(install):
    table = lifelike(45, "30min")[SKY + ARRAY]
    weaken(table, table.index.day_of_year >= 162, 0.075)
    ((kind, _, start, end),) = days_of(watched(install, table))
    assert (kind, start, end is None) == ("low_yield", 11, False)


def test_an_array_of_unknown_direction_is_not_blamed_for_the_spring_nor_for_good(install):
    table = lifelike(150, "30min", "2025-02-01")[["roof.ac_power"]]
    weaken(table, table.index.day_of_year >= 121, 0.25)
    home = watched(install, table, assets={"roof": {"kind": "pv"}})
    fault = home.row("select started_at::date::text as day, ended_at from faults")
    assert (fault["day"], fault["ended_at"] is None) == ("2025-05-01", False)


def test_shade_that_comes_every_day_is_learned(install):
    table = lifelike(10, cloudy=[4])[SKY + ARRAY]
    every = range(1, 11)
    table.loc[on(table, every, 14, 17), "roof.ac_power"] *= 0.4
    # On the last day only the shaded hours are sunny.
    table.loc[on(table, 10, 0, 14), ["weather.ghi", *ARRAY]] *= 0.1
    assert brief(watched(install, table)) == []


def test_a_hill_in_the_east_is_learned_and_a_stop_at_noon_is_not(install):
    table = lifelike(8)[SKY + ARRAY]
    table.loc[on(table, range(1, 9), 0, 9.5) | on(table, range(1, 9), 12, 13), "roof.ac_power"] = 0
    late = [fault[2] for fault in brief(watched(install, table)) if fault[2] > "04"]
    assert late == [f"0{day} 11:58" for day in range(4, 9)]


@pytest.mark.parametrize("others", [1, 7])
def test_inverters_without_a_pyranometer_are_held_against_each_other(install, others):
    sizes = {"a": 1, "b": 0.6} | {f"c{n}": 1 + n / 10 for n in range(others)}
    power = lifelike(9, cloudy=range(6, 10))["roof.ac_power"]
    table = power.to_frame().assign(**{f"{name}.ac_power": power * n for name, n in sizes.items()})
    table = table.drop(columns="roof.ac_power")
    weak, down = on(table, [7, 8]), on(table, 9, 11, 13)
    lost = [kwh(table["a.ac_power"] * weak * 0.2), kwh(table["b.ac_power"] * down)]
    table.loc[weak, "a.ac_power"] *= 0.8
    table.loc[down, "b.ac_power"] = 0
    home = watched(install, table, assets={name: {"kind": "pv"} for name in sizes})
    assert days_of(home) == [("low_yield", "a", 7, 8), ("outage", "b", 9, 9)]
    assert home.column("select lost_kwh from faults order by kind") == approx(lost, rel=0.05)


def test_neighbours_that_face_other_ways_do_not_blame_each_other_for_the_weather(install):
    power = lifelike(12, cloudy=[10, 11])["roof.ac_power"]
    hour = power.index.hour + power.index.minute / 60
    # Under cloud all get the same light; in the sun, the east gets it in the morning.
    lean = np.where(np.isin(power.index.day, [10, 11]), 0, np.clip((13 - hour) / 9, -0.7, 0.7))
    shares = {"east": 1 + lean, "west": 1 - lean, "south": 1 + 0.3 * (lean != 0) - lean**2}
    table = power.to_frame()[[]].assign(**{f"{n}.ac_power": power * s for n, s in shares.items()})
    assert brief(watched(install, table, assets={name: {"kind": "pv"} for name in shares})) == []


def test_without_a_pyranometer_a_thunderstorm_is_no_outage(install):
    table = lifelike(2)[["roof.ac_power"]]
    fading = on(table, 2, 14, 15)
    table.loc[fading, "roof.ac_power"] *= np.geomspace(0.7, 0.005, 12)
    table.loc[on(table, 2, 15, 16.5)] = 0
    assert brief(watched(install, table)) == []


def test_snow_keeps_a_module_cold_and_a_dead_inverter_does_not(install):
    table = lifelike(4, first="2025-02-01")[[*SKY, *ARRAY]]
    table["weather.temp_air"] -= 25
    air, covered = table["weather.temp_air"], on(table, 1)
    table["roof.temp_module"] = air + table["roof.poa_global"] / np.where(covered, 400, 32)
    table.loc[covered | on(table, 3), "roof.ac_power"] = 0
    home = watched(install, table)
    assert days_of(home) == [("snow", "roof", 1, 1), ("outage", "roof", 3, 3)]
    assert home.column("select severity from faults order by started_at") == ["info", "critical"]


def test_clipping_is_one_episode_and_its_cost_is_not_a_shortfall_if_it_is_by_design(install):
    table = lifelike(3, "1min")[SKY + ARRAY]
    lost = kwh((table["roof.ac_power"] - 3000).clip(0))
    table["roof.ac_power"] = table["roof.ac_power"].clip(upper=3000)
    home = watched(install, table, assets={"roof": ROOF | {"ac_rating_kw": 3}})
    fault = home.row(LISTED)
    assert (fault["kind"], fault["lost_kwh"]) == ("clipping", approx(lost, rel=0.15))
    booked = home.value("select sum(lost_kwh) from daily_losses where cause = 'clipping'")
    assert abs(booked or 0) < 0.01 * lost


def test_a_stop_of_forty_minutes_is_found_and_one_slow_reading_is_not(install):
    table = lifelike(1, "1min")[SKY + LOOP]
    stop = on(table, 1, 12, 12 + 2 / 3)
    lost = kwh(heat(table) * stop)
    table.loc[stop, "field.flow"] = 0
    home = watched(install, table)
    assert brief(home) == [("no_flow", "field", "01 12:00", "01 12:40")]
    assert home.value("select lost_kwh from faults") == approx(lost, rel=0.12)
    assert brief(watched(install, table[::60])) == []


def test_a_pump_that_runs_at_night_and_one_that_cycles(install):
    table = lifelike(4, "1min")[SKY + LOOP]
    night = on(table, [1, 2], 23) | on(table, [2, 3], 0, 1)
    table.loc[night, "field.flow"] = 1e-4
    table.loc[night, "field.temp_out"] = table["field.temp_in"] - 2.5
    table.loc[on(table, 4, 11, 13), "field.flow"] *= np.resize([0, 0, 0, 1, 1, 1], 120)
    home = watched(install, table)
    assert brief(home) == [
        ("night_circulation", "field", "01 23:00", "03 01:00"),
        ("short_cycling", "field", "04 11:03", "04 12:58"),
    ]
    assert home.rows(LISTED)[0]["lost_kwh"] == approx(4.0)
    booked = "select sum(lost_kwh) from daily_losses where cause = 'night_circulation'"
    assert home.value(booked) == approx(4.0)


def test_a_pump_may_run_on_into_the_dusk(install):
    table = lifelike(1)[SKY + LOOP]
    table.loc[on(table, 1, 12, 21.75), "field.flow"] = 1e-4
    assert brief(watched(install, table)) == []


def test_a_water_heater_with_two_thermometers_and_a_relay(install):
    table = lifelike(8)[HEATER]
    full, idle, airlock = on(table, [2, 3], 12, 15), on(table, 5, 9, 15), on(table, 7, 12, 14)
    table.loc[on(table, [2, 3], 11, 16), "field.temp_tank"] += 20
    table.loc[on(table, 5), "field.temp_tank"] -= 10
    table.loc[full | idle, "field.pump"] = 0
    table.loc[full | idle | airlock, "field.temp_absorber"] += np.convolve(
        full | idle | airlock, [25] * 4
    )[: len(table)][full | idle | airlock]
    warm = on(table, 8, 22)
    table.loc[warm, "field.temp_absorber"] += np.minimum(np.arange(24) * 3, 18)
    assert days_of(watched(install, table, assets=BARE)) == [
        ("stagnation", "field", 2, 3),
        ("no_flow", "field", 5, 5),
        ("no_flow", "field", 7, 7),
        ("night_circulation", "field", 8, None),
    ]


@pytest.mark.parametrize(
    ("fluid", "at_risk"),
    [
        (None, False),
        ("water", True),
        ({"propylene_glycol": 0.4}, False),
        (FIELD["fluid"] | {"freezes_at_c": -8}, True),
    ],
)
def test_frost_is_a_risk_by_the_fluid_that_is_named(install, fluid, at_risk):
    table = lifelike(2, first="2025-01-01")[["field.temp_absorber"]] - 18
    home = watched(install, table, assets={"field": {"kind": "collector", "fluid": fluid}})
    assert home.column("select kind from faults") == ["freeze_risk"] * at_risk


def test_a_slow_leak_is_found_and_the_days_heat_does_not_hide_or_fake_one(install):
    table = lifelike(45, "30min")[HEATER]
    leaked = np.clip(table.index.day_of_year - 162, 0, None) * 0.02
    table["field.pressure"] = 1.6 + table["field.temp_absorber"] / 60 - 0.2 * table["field.pump"]
    assert brief(watched(install, table, assets=BARE)) == []
    table["field.pressure"] -= leaked
    home = watched(install, table, assets=BARE)
    ((kind, _, start, end),) = days_of(home)
    assert (kind, end) == ("pressure_loss", None)
    assert 24 <= start <= 30
