import numpy as np
import pvlib
import pytest
from pytest import approx

from sunlake.models import collector, fluids, pv


@pytest.mark.parametrize(
    ("name", "efficiency"),
    [
        ("unglazed", -2.15333),
        ("flat_plate_painted", 0.0566667),
        ("air_selective", 0.12),
        ("flat_plate_selective", 0.308333),
        ("flat_plate_double_glazed", 0.343333),
        ("evacuated_tube", 0.423333),
        ("cpc", 0.676667),
    ],
)
def test_typical_curves_at_50_kelvin_and_600_watts(name, efficiency):
    assert collector.output(600, 50, *collector.TYPICAL_CURVES[name]) / 600 == approx(
        efficiency, abs=1e-5
    )


def test_the_curve_gives_sunpeeks_estimate_for_an_hour_at_graz():
    """28 March 2017, 09:00 to 10:00 UTC. Data (c) SOLID Solar Energy Systems, CC BY-SA 4.0."""
    effective = collector.effective_irradiance(694.6623, 193.8130, 0.9785, 0.93)
    watts = collector.output(effective, 76.0548 - 14.7988, 0.745, 2.067, 0.009, 7313, 3.5375 / 3600)
    assert watts == approx(473.0945, abs=0.05)


def test_a_collector_colder_than_the_air_gains_from_it():
    assert collector.output(0, -10, 0.8, 4, 0.02) == approx(42)


def test_modifiers_match_pvlib():
    angle = np.arange(0, 120.0, 7)
    assert collector.cover_modifier(angle) == approx(pvlib.iam.ashrae(angle, 0.1))
    table = collector.table_modifier(np.array([0, 25, 60, 80, 100]), {70: 0.65, 50: 0.9})
    assert table == approx([1, 0.95, 0.775, 0.325, 0])


def test_water_has_its_steam_table_properties():
    water, temps = fluids.mixture("water"), np.array([20.0, 50, 80])
    assert water.density(temps) == approx([998.2, 988.0, 971.8], rel=0.001)
    assert water.heat_capacity(temps) == approx([4184, 4181, 4197], rel=0.003)


def test_glycol_is_near_the_ashrae_table():
    glycol = fluids.mixture("propylene_glycol", 0.4)
    assert glycol.density(40) == approx(1026, rel=0.01)
    assert glycol.heat_capacity(40) == approx(3770, rel=0.015)


def test_heat_takes_its_capacity_at_the_mean_temperature_and_may_be_negative():
    fluid = fluids.Fluid({0: 1000}, {0: 3000, 100: 4000})
    heat = collector.useful_heat(
        2, np.array([40, 60, 150, np.nan]), np.array([60, 40, 160, 5]), fluid
    )
    assert heat == approx([140_000, -140_000, 80_000, np.nan], nan_ok=True)


def test_an_idle_collector_covers_63_percent_of_the_way_in_one_time_constant():
    rise = collector.idle_rise(np.full(600, 1000.0), 20, 0.8, 4, 7200, 60)
    assert rise[[29, -1]] == approx([20 + 180 * (1 - 1 / np.e), 200])


def test_pv_power_by_hand():
    assert pv.cell_temperature(800, 20) == 45
    assert pv.dc_power(800, 45, 5000, -0.004) == approx(5000 * 0.8 * 0.92)
