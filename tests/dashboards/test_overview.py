"""A site's overview: when it is called ok, and what it says of the present."""

import json
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from pytest import approx

from support.homes import kwh_by
from support.installation import Installation
from support.pages import chart_table, opened, words
from support.plants import ROOF, kwh, site
from support.weather import ARRAY, lifelike, on

NOON = pd.Timestamp("2025-06-03 12:00", tz="Europe/Vienna")
TARIFF = {"currency": "EUR", "import_per_kwh": 0.3, "export_per_kwh": 0.1}


@pytest.fixture(scope="module")
def table():
    return lifelike(3)[:NOON]


@pytest.fixture(scope="module")
def homes(tmp_path_factory, table):
    """Sites that were last run a minute after noon. All but `files` are live."""
    watts = table["roof.ac_power"]
    array, tank = table[ARRAY], table[["field.temp_tank"]].copy()
    tank.iloc[-1] = 888.8
    inverters = pd.DataFrame({"east.ac_power": watts, "string.dc_power": watts})
    readings = {
        "well": array.join(tank),
        "files": array,
        "doubted": array,
        "unheard": array,
        "daily": kwh_by(watts).to_frame("roof.energy_interval")[:2].shift(1, "D"),
        "park": inverters.assign(**{"west.ac_power": watts[: NOON - pd.Timedelta("25min")]}),
        "metered": array.assign(**{"meter.grid_power": 500 - watts}),
        "resting": array.assign(**{"weather.temp_air": table["weather.temp_air"]}),
    }
    # This thermometer has gone silent at one hour after another, which makes that no news.
    hours = table.index.hour
    gaps = on(table, 1) & hours.isin([1, 3, 5, 14, 16, 18]) | on(table, 3, 11)
    readings["resting"].loc[gaps, "weather.temp_air"] = None
    assets = {
        "well": {"field": {"kind": "collector"}},
        "park": {"east": ROOF, "west": ROOF, "string": ROOF | {"part_of": "east"}},
        "metered": {"meter": {"kind": "grid"}},
    }
    sites = {
        name: site(*columns, assets=assets.get(name), topic=name)["site"] | {"tariff": TARIFF}
        for name, columns in readings.items()
    }
    del sites["files"]["sources"]["logger"]["topic"]
    sites["daily"]["sources"]["logger"]["time"] = {"marks": "end"}
    sites["unheard"]["sources"]["probe"] = {"topic": "probe", "channels": {"roof.temp_module": "t"}}
    sites["new"] = site(*ARRAY, topic="new")["site"]
    expectation = {"type": "expect_column_values_to_be_between", "column": "energy_kwh"}
    doubt = {"daily_pv": [expectation | {"max_value": 1, "sites": ["doubted"]}]}
    home = Installation(tmp_path_factory.mktemp("homes") / "home", sites, expectations=doubt)
    for name, columns in readings.items():
        home.load(columns, f"{name}.logger")
    home.run("--now", (NOON + pd.Timedelta("1min")).isoformat())
    return home


def state(homes, name, now):
    """As the overview gives it. The fleet must agree."""
    with opened(homes, now) as web:
        pages = web.get(f"/site?site={name}").text, web.get(f"/?q={name}").text
    on_overview, in_fleet = (re.search(r'class="badge ([\w-]+)"', page)[1] for page in pages)
    assert on_overview == in_fleet
    return on_overview


@pytest.mark.parametrize(
    ("name", "now", "expected"),
    [
        ("well", "2025-06-03 12:05", "ok"),
        ("doubted", "2025-06-03 12:05", "suspect"),
        ("unheard", "2025-06-03 12:05", "silent"),
        ("resting", "2025-06-03 12:05", "silent"),
        ("new", "2025-06-03 12:05", "no-data-yet"),
        # No run follows the one at noon, so none can report the silence.
        ("well", "2025-06-03 13:30", "silent"),
        ("well", "2026-01-01 03:00", "silent"),
        ("daily", "2025-06-03 18:00", "ok"),
        ("daily", "2025-06-04 18:00", "silent"),
        ("files", "2026-01-01 12:00", "ok"),
    ],
)
def test_a_site_with_suspect_figures_or_a_silent_source_is_never_ok(homes, name, now, expected):
    assert state(homes, name, pd.Timestamp(now, tz=NOON.tz)) == expected
    if expected != "ok":
        above_info = f"select kind from faults where site = '{name}' and severity <> 'info'"
        assert homes.column(f"{above_info} and ended_at is null") == []


def test_an_inverter_that_sleeps_is_silent_only_once_the_sun_is_well_up(install, table):
    watts = table["roof.ac_power"]
    home = install(site("roof.ac_power", topic="roof"))
    home.load(watts[(watts > 0) & on(table, [1, 2])].to_frame())
    home.run("--now", "2025-06-02T23:00+02:00")
    moments = (pd.Timestamp(f"2025-06-03 {hour}:00", tz=NOON.tz) for hour in (4, 10))
    assert [state(home, "site", moment) for moment in moments] == ["ok", "silent"]


def overview(homes, name, minutes=4):
    with opened(homes, NOON + pd.Timedelta(minutes=minutes)) as web:
        return words(web.get(f"/site?site={name}").text)


def test_the_present_values_have_their_age_and_an_impossible_one_is_left_out(homes, table):
    page, power = overview(homes, "well"), table.loc[NOON, "roof.ac_power"] / 1000
    assert f"Now Solar power {power:.2f} kW 4 min ago" in page
    tank, age = re.search(r"Tank, field ([\d.]+) °C (\d+) min ago", page).groups()
    assert (float(tank), 4 < int(age) < 10) == (round(table["field.temp_tank"].iloc[-2], 1), True)
    later = overview(homes, "well", 180)
    assert f"At the last reading Solar power {power:.2f} kW 3 h ago" in later


def test_a_sum_of_powers_counts_no_string_twice_and_names_what_it_lacks(homes, table):
    power = table.loc[NOON, "roof.ac_power"] / 1000
    assert f"Solar power {power:.2f} kW 4 min ago, without west" in overview(homes, "park")
    with opened(homes, NOON) as web:
        chart = chart_table(web, "/site?site=park&csv=solar_power").set_index("time")
    at_ten = table.loc["2025-06-03 10:00", "roof.ac_power"] / 1000
    assert chart.measured_kw["2025-06-03 10:00:00+02:00"] == approx(2 * at_ten, rel=0.01)


def test_the_totals_are_in_kwh_and_money_and_a_meter_gives_the_consumption(homes, table):
    watts, page = table["roof.ac_power"], overview(homes, "metered")
    exported = (watts - 500).clip(lower=0)
    assert f"To the grid {exported[NOON] / 1000:.2f} kW" in page
    assert "Consumption 500 W" in page
    today = float(re.search(r"Electricity so far ([\d.]+) kWh", page)[1])
    assert today == approx(kwh(watts[on(table, 3)]), abs=0.2)
    for period in ("This month", "This year", "Lifetime"):
        made, saved = re.search(rf"{period} .*?([\d.]+) kWh .*?([\d.]+) EUR", page).groups()
        assert float(made) == approx(kwh(watts), abs=0.2)
        assert float(saved) == approx(0.3 * kwh(watts - exported) + 0.1 * kwh(exported), abs=0.03)


def test_a_meter_that_is_read_at_midnight_shows_the_day_that_it_closed(homes, table):
    yesterday = kwh(table["roof.ac_power"][on(table, 2)])
    assert f"Yesterday Electricity {yesterday:.1f} kWh" in overview(homes, "daily")


def test_readings_that_await_a_run_are_told_from_a_silent_device(install, table):
    home = install(site(*ARRAY, topic="roof"))
    home.load(table[ARRAY][on(table, 1)])
    with opened(home, NOON) as web:
        assert "Readings have arrived" in words(web.get("/site").text)
        home.run("--now", "2025-06-02T00:00+02:00")
        assert "The next reading is overdue" in words(web.get("/site").text)
        home.load(table[ARRAY])
        assert "up to 2025-06-03 12:00, have not been worked" in words(web.get("/site").text)


def test_a_balance_that_cannot_be_right_is_suspect_until_later_readings_mend_it(install, table):
    readings = table[ARRAY].assign(**{"meter.grid_power": -2 * table["roof.ac_power"]})
    sites = site(*readings, assets={"meter": {"kind": "grid"}})
    sites["site"]["faults"] = {"settings_error": "off", "energy_balance": "off"}
    home, states = install(sites), []
    for grid_w in (readings["meter.grid_power"], 500 - table["roof.ac_power"]):
        home.load(readings.assign(**{"meter.grid_power": grid_w}))
        home.run("--now", NOON.isoformat())
        assert home.column("select distinct quality from daily_pv") == ["ok"]
        states.append(state(home, "site", NOON))
    assert states == ["suspect", "ok"]


def test_a_site_without_a_place_is_not_called_well_and_has_no_made_up_coordinates(install, table):
    place = {"latitude": "unknown", "longitude": "unknown", "timezone": "Europe/Vienna"}
    home = install(site("roof.ac_power", place=place, assets={"roof": {"kind": "pv"}}, topic="t"))
    home.load(table[["roof.ac_power"]])
    home.run("--now", NOON.isoformat())
    assert home.rows("select latitude, longitude from sites") == [dict.fromkeys(list(place)[:2])]
    later = (NOON + pd.Timedelta(hours=hours) for hours in (2, 25))
    assert [state(home, "site", now) for now in later] == ["info", "silent"]
    assert "Most faults are not looked for" in overview(home, "site")


def test_a_released_lake_has_its_energy_on_the_pages_before_any_run(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "lakes" / "format1", tmp_path / "copy")
    answers = json.loads((folder / "answers.json").read_text())
    (day,) = answers["select day, energy_kwh, performance_ratio from daily_pv"]
    with opened(SimpleNamespace(path=folder / "sunlake.yaml")) as web:
        for address in ("/", "/site", "/history?site=site"):
            assert f"Electricity {day['energy_kwh']:.1f} kWh" in words(web.get(address).text)
