"""Fetched weather names and prices what the plant's readings show, and proves nothing by itself."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.open_meteo import OpenMeteo
from support.plants import ROOF, VIENNA, kwh, site, top_of_atmosphere
from support.weather import alarms, days_of, lifelike, on

POWER, GHI = "roof.ac_power", "weather.ghi"
LOOP = ["field.flow", "field.temp_in", "field.temp_out"]


def hours_of(table, **columns):
    """The service's hours for the weather in a table: calm and dry, unless `columns` differ."""
    means = table.tz_convert("UTC").resample("h", label="right").mean()
    hours = pd.DataFrame(
        {"shortwave_radiation": means[GHI], "temperature_2m": means["weather.temp_air"]}
    )
    usual = {"precipitation": 0.0, "snowfall": 0.0, "wind_speed_10m": 2, "relative_humidity_2m": 40}
    return hours.assign(**usual | columns).tz_convert(VIENNA["timezone"])


def fetch(home, service, table):
    dates = (f"{table.index[end]:%F}" for end in (0, -1))
    home.call("weather", "--from", next(dates), "--to", next(dates))
    assert service.asked


def with_weather(install, table, hours, **settings):
    with OpenMeteo(hours.tz_convert("UTC")) as service:
        home = install(site(*table, **settings), weather=service.settings)
        home.load(table)
        fetch(home, service, table)
    home.run()
    return home


def told(home):
    rows = home.rows("select kind, severity from faults order by started_at")
    return [(row["kind"], row["severity"]) for row in rows]


def per_day(watts):
    return watts.groupby(watts.index.date).apply(kwh).tolist()


@pytest.mark.parametrize("zone", ["Europe/Vienna", "Asia/Tehran"])
def test_a_site_with_only_an_inverter_gets_a_clearness_index_and_an_expected_energy(install, zone):
    table = lifelike(3, "10min", cloudy=[2])
    home = with_weather(install, table[[POWER]], hours_of(table), place=VIENNA | {"timezone": zone})
    sky = home.rows("from daily_sky where day(day) <= 3 order by day")
    assert [day["ghi_kwh_m2"] for day in sky] == approx(per_day(table[GHI]), rel=0.005)
    top = per_day(top_of_atmosphere(table.index))
    wanted = np.divide(per_day(table[GHI]), top)
    assert [day["clearness_index"] for day in sky] == approx(wanted, rel=0.01)
    roof = home.rows("from daily_pv where day(day) <= 3 order by day")
    assert [day["expected_energy_kwh"] for day in roof] == approx(per_day(table[POWER]), rel=0.05)
    assert {(day["irradiation_from"], day["quality"]) for day in sky + roof} == {("fetched", "ok")}
    assert home.value("select count(ghi) from sky_samples") == 0


def test_a_pyranometer_is_replaced_only_on_a_day_on_which_it_sent_nothing(install):
    table = lifelike(6, "10min")
    logged = table[[POWER, GHI]].copy()
    logged.loc[on(logged, 2) | on(logged, 3, 9, 15), GHI] = np.nan
    logged.loc[on(logged, 4, 1, 23), GHI] = 9999
    hours = hours_of(table)
    home = with_weather(install, logged, hours.assign(shortwave_radiation=hours.iloc[:, 0] / 2))
    days = home.rows("from daily_sky order by day")
    assert [(day["irradiation_from"], day["quality"]) for day in days[:4]] == [
        *[("measured", "ok"), ("fetched", "ok"), *[("measured", "partial")] * 2]
    ]
    true = per_day(table[GHI])
    assert [day["ghi_kwh_m2"] for day in days[:2]] == approx([true[0], true[1] / 2], rel=0.01)
    sources = home.column("select irradiation_from from daily_pv order by day")
    assert sources[:4] == ["ghi", "fetched", "ghi", "ghi"]
    month = home.row("from monthly_sky")
    assert (month["days"], month["irradiation_from"]) == (3, "measured")
    assert home.rows("select basis, days from monthly_performance") == [
        {"basis": "days", "days": 4}
    ]


def test_wrong_or_missing_weather_leaves_the_measured_energy_ok_and_wakes_nobody(install):
    table = lifelike(10, "10min")
    sunny = hours_of(table)
    # The model saw rain clouds on a clear day, lost an afternoon, and missed two days of cloud.
    sunny.loc[on(sunny, 2), "shortwave_radiation"] *= 0.15
    sunny.loc[on(sunny, 3, 12, 18), "shortwave_radiation"] = np.nan
    table = lifelike(10, "10min", cloudy=[8, 9])
    table.loc[on(table, 8), LOOP[0]] = 0
    # Under clouds a running loop cools the fluid, which only looks like swapped sensors.
    cooling = on(table, 10, 11, 12)
    table.loc[cooling, LOOP[2]] = table[LOOP[1]] - 4
    home = with_weather(install, table[[POWER, *LOOP]], sunny)
    assert alarms(home) == []
    days = home.rows("from daily_pv order by day")
    assert [day["energy_kwh"] for day in days] == approx(per_day(table[POWER]), rel=0.005)
    assert set(home.column("select quality from daily_coverage where day(day) < 10")) == {"ok"}
    assert days[1]["performance_ratio"] is None
    assert (days[2]["irradiation_from"], days[2]["expected_energy_kwh"]) == (None, None)
    assert home.value("select count(*) from lake.collector_hours") == 0


@pytest.mark.parametrize("roof", [ROOF, {"kind": "pv"}])
def test_an_outage_is_priced_also_without_a_rating_or_a_mount(install, roof):
    table = lifelike(7, "10min", cloudy=[6])
    hours, lost = hours_of(table), kwh(table[POWER][on(table, 6)])
    table.loc[on(table, 6), POWER] = 0
    fault = with_weather(install, table[[POWER]], hours, assets={"roof": roof}).row("from faults")
    assert (fault["kind"], fault["severity"]) == ("outage", "warning")
    assert fault["lost_kwh"] == approx(lost, rel=0.15)
    assert "according to modelled weather" in fault["evidence"]


@pytest.mark.parametrize(
    ("air", "snowfall", "precipitation", "fault"),
    [
        (-4, 1.0, 1.0, ("snow", "info")),
        # Wet snow, in air that the model has too warm.
        (4, 1.0, 1.0, ("snow", "info")),
        (-4, 0.0, 0.3, ("snow", "info")),
        (-4, np.nan, np.nan, ("snow", "info")),
        (-4, 0.0, 0.0, ("outage", "warning")),
        (12, np.nan, np.nan, ("outage", "warning")),
    ],
)
def test_snow_is_told_from_a_trip(install, air, snowfall, precipitation, fault):
    table = lifelike(7, "15min", "2025-02-01")
    hours = hours_of(table, temperature_2m=air)
    hours.loc[on(hours, 3, 20), ["snowfall", "precipitation"]] = snowfall, precipitation
    table.loc[on(table, [4, 5, 6]), POWER] = 0
    assert told(with_weather(install, table[[POWER]], hours)) == [fault]


def test_snow_that_deepens_has_fallen_and_old_snow_on_the_ground_has_not(install):
    table = lifelike(8, "15min", "2025-02-01")
    hours = hours_of(table, temperature_2m=-4, snow_depth=0.0)
    hours.loc["2025-02-03 20:00":, "snow_depth"] = 0.1
    table.loc[on(table, [4, 8]), POWER] = 0
    home = with_weather(install, table[[POWER]], hours)
    assert told(home) == [("snow", "info"), ("outage", "warning")]


def test_snow_beside_a_bare_array_wakes_nobody_while_the_irradiance_is_not_fetched(install):
    table = lifelike(4, "15min", "2025-02-01").assign(**{"shed.ac_power": lambda t: t[POWER]})
    hours = hours_of(table, temperature_2m=-4)
    hours.loc[on(hours, 4, 7), "shortwave_radiation"] = np.nan
    table.loc[on(table, 4, 0, 13), POWER] = 0
    home = with_weather(install, table[[POWER, "shed.ac_power"]], hours, assets={"shed": ROOF})
    assert told(home) == [("outage", "info")]


@pytest.mark.parametrize(
    ("weather", "stop", "fault", "words"),
    [
        ({"precipitation": 6}, (0, 13), ("storm", "info"), "6 mm of rain"),
        ({"wind_speed_10m": 18}, (0, 13), ("storm", "info"), "dust"),
        ({}, (0, 13), ("outage", "warning"), "No power"),
        # Neither a stop out of full power nor a whole dead day is the weather's doing.
        ({"precipitation": 6}, (11, 13), ("outage", "critical"), "No power"),
        ({"precipitation": 6}, (0, 24), ("outage", "warning"), "No power"),
    ],
)
def test_a_storm_is_named_where_the_power_bears_it_out(install, weather, stop, fault, words):
    table = lifelike(5, "10min")
    hours = hours_of(table)
    for name, value in weather.items():
        hours.loc[on(hours, 4, 6, 20), name] = value
    table.loc[on(table, 4, *stop), POWER] = 0
    home = with_weather(install, table[[POWER]], hours)
    assert told(home) == [fault]
    assert words in home.value("select evidence from faults")


@pytest.mark.parametrize(
    ("dim_in", "humidity", "faults"),
    [
        ([POWER, GHI], 30, [("dust", "info")]),
        ([POWER, GHI], 95, []),
        ([POWER], 30, [("low_yield", "warning")]),
        ([GHI], 30, []),
    ],
)
def test_dust_in_the_sky_is_told_from_a_loss(install, dim_in, humidity, faults):
    table = lifelike(12, "15min")
    table.loc[on(table, [9, 10]), dim_in] *= 0.6
    hours = hours_of(table, relative_humidity_2m=humidity)
    assert told(with_weather(install, table[[POWER]], hours)) == faults


@pytest.mark.parametrize("sensors", [[], ["roof.poa_global", "weather.temp_air"]])
def test_rain_ends_soiling_although_the_days_after_it_are_dull(install, sensors):
    table = lifelike(56, "20min", "2025-05-01")
    day = (table.index - table.index[0]).days
    table[POWER] *= np.where(day < 52, 1 - 0.004 * day, 1)
    dull = [POWER, GHI, "roof.poa_global"]
    table.loc[day >= 52, dull] *= 0.2
    hours = hours_of(table)
    hours.loc["2025-06-22 02:00":"2025-06-22 05:00", "precipitation"] = 2.5
    home = with_weather(install, table[[POWER, *sensors]], hours)
    (fault,) = home.rows("select kind, ended_at::date::text as ended from faults")
    assert fault == {"kind": "soiling", "ended": "2025-06-21"}


@pytest.mark.parametrize(
    ("factor", "sky_too", "faults"),
    [
        (0.8, False, [("sensor_bias", "warning")]),
        (1.25, False, [("sensor_bias", "warning")]),
        (0.6, True, []),
    ],
)
def test_a_lone_pyranometer_is_held_against_fetched_weather(install, factor, sky_too, faults):
    table = lifelike(24, "10min")
    before = hours_of(table)
    table.loc[on(table, range(9, 25)), GHI] *= factor
    home = with_weather(install, table[[GHI]], hours_of(table) if sky_too else before)
    assert [fault for fault in told(home) if fault[0] != "sensor_range"] == faults


@pytest.mark.parametrize(
    ("stop", "severity"), [(([4],), "info"), (([4, 5],), "warning"), ((4, 11, 15), "warning")]
)
def test_a_pump_that_rests_in_fetched_sun_is_as_severe_as_the_evidence(install, stop, severity):
    table = lifelike(6, "10min")
    heat = 4e6 * table[LOOP[0]] * (table[LOOP[2]] - table[LOOP[1]])
    table.loc[on(table, *stop), LOOP[0]] = 0
    home = with_weather(install, table[LOOP], hours_of(table))
    assert told(home) == [("no_flow", severity)]
    lost = home.value("select lost_kwh from faults")
    assert lost == approx(kwh(heat[on(table, *stop)]), rel=0.35)


def test_weather_that_comes_late_and_in_pieces_gives_the_same_tables(install):
    table = lifelike(9, "15min", "2025-02-01", cloudy=[2])
    hours = hours_of(table, temperature_2m=-3)
    hours.loc[on(hours, 4, 21), ["snowfall", "precipitation"]] = 1
    table.loc[on(table, [5, 6, 9]), POWER] = 0
    logged = table[[POWER, *LOOP]]
    at_once = with_weather(install, logged, hours)
    assert [fault for fault in days_of(at_once) if fault[1] == "roof"] == [
        *[("snow", "roof", 5, 6), ("outage", "roof", 9, None)]
    ]
    with OpenMeteo(hours.tz_convert("UTC")) as service:
        in_pieces = install(site(*logged), weather=service.settings)
        in_pieces.load(logged)
        for days in ([6, 7, 8, 9], [1, 2, 3], [4, 5]):
            in_pieces.run()
            fetch(in_pieces, service, table[on(table, days)])
    in_pieces.run()
    for query in (
        "select kind, severity, started_at, ended_at, round(lost_kwh, 3) from faults",
        "select day, round(expected_energy_kwh, 4), quality from daily_pv",
        "select day, round(clearness_index, 6), quality from daily_sky",
    ):
        assert in_pieces.rows(f"{query} order by all") == at_once.rows(f"{query} order by all")
