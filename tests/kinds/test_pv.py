import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from support.plants import ROOF, VIENNA, between, kwh, plant, site, sun, times

SYDNEY = {"latitude": -33.9, "longitude": 151.2, "timezone": "Australia/Sydney"}


def roof_of(install, table, channels=None, place=VIENNA, **settings):
    home = install(site(*(channels or table), place=place, assets={"roof": ROOF | settings}))
    home.load(table)
    home.run()
    return home


def test_performance_ratio_ignores_the_hours_that_lack_either_input(install):
    table = plant(times())[["roof.ac_power", "roof.poa_global"]]
    table.loc[between(table, "11:00", "13:00"), "roof.ac_power"] = np.nan
    table.loc[between(table, "15:00", "16:00"), "roof.poa_global"] = np.nan
    table.loc[between(table, "00:00", "03:00"), "roof.ac_power"] = -20
    row = roof_of(install, table).row("from daily_pv")
    assert row["performance_ratio"] == approx(0.8)
    assert row["energy_kwh"] == approx(kwh(table["roof.ac_power"].clip(lower=0)))
    assert (row["irradiation_from"], row["energy_from"]) == ("sensor", "power")


@pytest.mark.parametrize(
    ("place", "mount"),
    [
        (VIENNA, {"tilt": 35, "azimuth": 120}),
        (SYDNEY, {"tilt": 30, "azimuth": 0}),
        (VIENNA, {"tilt": None, "azimuth": None, "tracking": {"max_angle": 44}}),
    ],
)
def test_light_and_expected_energy_from_ghi_match_a_pvlib_chain(install, place, mount):
    index = times(zone=place["timezone"])
    table = plant(index, place)[["weather.ghi", "weather.temp_air"]]
    position, ghi = sun(index, place), table["weather.ghi"]
    surface = mount["tilt"], mount["azimuth"]
    if "tracking" in mount:
        turned = pvlib.tracking.singleaxis(position.zenith, position.azimuth, 0, 180, 44, False)
        surface = turned.surface_tilt.fillna(0), turned.surface_azimuth.fillna(180)
    angles, parts = (
        (*surface, position.zenith, position.azimuth),
        pvlib.irradiance.erbs(ghi, position.zenith, index),
    )
    poa = pvlib.irradiance.get_total_irradiance(*angles, parts.dni, ghi, parts.dhi, albedo=0.2)
    effective = poa.poa_direct * pvlib.iam.physical(pvlib.irradiance.aoi(*angles)) + poa.poa_diffuse
    cell = pvlib.temperature.ross(poa.poa_global, 20, noct=45)
    power = (0.9 * pvlib.pvsystem.pvwatts_dc(effective, cell, 5000, -0.004)).clip(upper=3000)
    row = roof_of(install, table, place=place, ac_rating_kw=3, **mount).row("from daily_pv")
    assert row["irradiation_kwh_m2"] == approx(kwh(poa.poa_global), rel=0.002)
    assert row["expected_energy_kwh"] == approx(kwh(power), rel=0.002)
    assert (row["irradiation_from"], row["energy_kwh"]) == ("ghi", None)


def test_a_pyranometer_serves_only_the_arrays_in_its_plane(install):
    table = plant(times())
    assets = {"twin": ROOF, "west": ROOF | {"azimuth": 270}}
    home = install(site("roof.poa_global", assets=assets))
    home.load(table)
    home.run()
    light = kwh(table["roof.poa_global"])
    found = home.column("select irradiation_kwh_m2 from daily_pv order by asset")
    assert found == [approx(light), approx(light), None]


def test_a_day_without_the_plane_sensor_falls_back_on_ghi(install):
    table = plant(times(days=2))[["weather.ghi", "roof.poa_global"]]
    table.loc[table.index.day == 10, "roof.poa_global"] = np.nan
    home = roof_of(install, table)
    assert home.column("select irradiation_from from daily_pv order by day") == ["ghi", "sensor"]


@pytest.mark.parametrize("code", [-7999, -9999.9, 65535])
def test_logger_codes_are_never_summed(install, code):
    table = pd.DataFrame({"roof.ac_power": 1000.0}, times())
    table.loc[between(table, "12:00", "13:00")] = code
    row = roof_of(install, table).row("from daily_pv")
    assert row["energy_kwh"] == approx(23)
    assert row["coverage"] < 0.95


@pytest.mark.parametrize(
    ("quantity", "values", "energy"),
    [
        ("energy_total", [1204.5, 0, 0, 1204.6], 0.1),
        ("energy_total", [0, 0, 1204.5, 1204.6], 0.1),
        ("energy_total", [900, 300, 900.1], 0.1),
        ("energy_total", [900, 300, 310, 305, 900.1], 0.1),
        ("energy_total", [900, 65535, 900.1, 900.2], 0.2),
        ("energy_total", [900, 900.02, 900.01, 900.1], 0.1),
        ("energy_total", [9999.8, 9999.9, 0.1, 0.3], 0.4),
        ("energy_today", [1.840, 1.843, 0, 0.002], 1.845),
        ("energy_today", [0.2, 0.3, 0, 0.1, 0.2, 0.3, 0.4], 0.7),
        ("energy_today", [1.0, 1.1, 0, 1.2], 1.2),
        ("energy_today", [21.5, 21.5, 0, 0.1, 0.3], 0.3),
    ],
)
@pytest.mark.parametrize("rating", [5, None])
def test_counters_that_blip_reset_and_roll_over(install, quantity, values, energy, rating):
    index = pd.date_range("2025-06-10 10:00", periods=len(values), freq="5min", tz="Europe/Vienna")
    home = roof_of(install, pd.DataFrame({f"roof.{quantity}": values}, index), dc_rating_kw=rating)
    assert home.value("select energy_kwh from daily_pv") == approx(energy)


@pytest.mark.parametrize(("start", "end"), [("10:00", "14:00"), ("15:00", "23:59")])
def test_a_counter_restores_the_energy_of_a_gap(install, start, end):
    table = plant(times(days=2))[["roof.ac_power", "roof.poa_global"]]
    table["roof.energy_total"] = 500 + table["roof.ac_power"].cumsum() / 60_000
    silent = between(table, start, end) | between(table, "23:00", "23:59:59")
    silent |= between(table, "00:00", "03:00", "2025-06-11")
    home = roof_of(install, table[~silent])
    row = home.row("from daily_pv where day = '2025-06-10'")
    assert row["energy_kwh"] == approx(kwh(table["roof.ac_power"][:1440]), rel=0.002)
    assert (row["energy_from"], row["performance_ratio"]) == ("counter", approx(0.8))
    assert set(home.column("select kind from faults")) == {"no_data"}


def test_a_counter_alone_gives_a_performance_ratio_and_a_dead_one_is_ignored(install):
    table = plant(times())[["roof.ac_power", "roof.poa_global"]]
    table["roof.energy_total"] = 500 + table["roof.ac_power"].cumsum() / 60_000
    alone = roof_of(install, table, ["roof.energy_total", "roof.poa_global"])
    assert alone.value("select performance_ratio from daily_pv") == approx(0.8, rel=0.001)
    row = roof_of(install, table.assign(**{"roof.energy_total": 500})).row("from daily_pv")
    assert (row["energy_kwh"], row["energy_from"]) == (approx(kwh(table["roof.ac_power"])), "power")
