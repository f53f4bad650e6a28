"""Examples from Raoufirad (2006) and Mehran et al. (2008), as recomputed where the print errs."""

from pathlib import Path

import numpy as np
import pandas as pd
import psychrolib
import pytest
from pytest import approx

from sunlake.assets.irradiance.concentrator import Concentrator
from sunlake.kinds.collector.curve import Curve, by_name
from sunlake.models import (
    air,
    almanac,
    clear_sky,
    concentrators,
    cooling,
    cosd,
    monthly,
    plane,
    roofs,
    sun,
    trackers,
    wind,
)
from sunlake.quantities import conversion

EXPECTED = Path(__file__).parents[1] / "expected"
DOMES = pd.read_csv(EXPECTED / "dome.csv")
SEA_LEVEL = 101_325


@pytest.mark.parametrize("row", list(DOMES.itertuples()), ids=lambda row: str(row.Index))
def test_a_dome_against_the_flat_roof_on_its_base(row):
    zenith, ground = row.zenith_deg, cosd(roofs.dome_slope(row.half_angle_deg))
    beam = roofs.dome_beam(zenith, row.half_angle_deg, roofs.absorptance_ratio) / ground
    flat = cosd(zenith) * roofs.absorptance_ratio(zenith)
    found = beam / flat, (1 + ground) / 2 / ground
    assert found == approx((row.beam_ratio_dome_to_flat, row.diffuse_ratio), abs=row.tolerance)


def test_absorptance_by_angle():
    ratios = roofs.absorptance_ratio(np.array([30, 60, 70, 80, 80.0001, 90, 120]))
    assert ratios == approx([0.9868, 0.9337, 0.8412, 0.64938, 0.64938, 0, 0], abs=5e-5)
    assert roofs.for_diffuse(roofs.absorptance_ratio) == approx(0.933625, abs=5e-5)


def test_a_troughs_errors_add_up_to_6_71_mrad():
    assert concentrators.beam_spread(0, 2.5, 12**0.5, 0.5) == approx(6.71, abs=0.005)


def test_receivers_of_two_four_and_six_sigma():
    assert concentrators.intercept(12, np.array([6, 3, 2])) == approx(
        [0.6827, 0.9545, 0.9973], abs=5e-5
    )


def test_at_60_degrees_the_suns_image_is_twice_as_wide_and_the_end_loss_comes_on_top():
    keys = {"receiver_mrad": 4 * 2.8, "errors_mrad": {}, "focal_length_m": 1, "length_m": 10}
    found = Concentrator(type="trough", **keys).iam(np.array([0.0, 60, 89]))
    assert found == approx([1, 0.6827 / 0.9545 * (1 - 3**0.5 / 10), 0], abs=1e-4)


def test_a_heliostat_100_m_east_and_50_m_north_meets_the_sun_at_18_degrees():
    assert concentrators.heliostat_cosine(40, 180, 100, 50, 200) == approx(cosd(18.00), abs=5e-5)


def test_a_cpc_at_100_kelvin_and_800_watts_and_its_ideal_acceptance():
    assert Curve(**by_name("cpc")).output(800, 100) / 800 == approx(0.650)
    assert 2 * concentrators.acceptance_half_angle(6.06) == approx(19, abs=0.01)


@pytest.mark.parametrize("offset", [0, 15, -30])
@pytest.mark.parametrize("latitude", [35.0, -35.0])
def test_a_polar_tracker_turns_by_the_hour_angle_and_misses_by_the_declination(latitude, offset):
    hours, north = np.arange(-75.0, 76, 15), np.sign(latitude)
    where = sun.zenith_and_azimuth(latitude, 23.45 * north, hours)
    axis = plane.Plane(35, 180 * (latitude > 0))
    turned = trackers.rotation(*where, axis, 90)
    assert turned == approx(hours * north)
    assert plane.incidence(trackers.pose(turned, axis, offset), *where) == approx(
        abs(23.45 + offset)
    )


def test_the_suns_calendar():
    assert almanac.equation_of_time(np.array([42, 152])) == approx([-14.3028, 2.42036], abs=1e-4)
    assert almanac.hour_angle(np.array([15, 29 / 3])) == approx([45, -35])
    days = np.arange(1, 366)
    daylight = almanac.sunset_hour_angle(40, almanac.declination(days)).sum() / 7.5
    assert daylight == approx(4380.69, abs=1)
    assert np.diff(almanac.declination(days)).max() / 24 == approx(0.016343, abs=1e-5)


@pytest.mark.parametrize(
    ("unit", "printed"), [("cal/cm2/min", 1.96033), ("Btu/ft**2/h", 433.337), ("W/m2", 1366.19)]
)
def test_the_solar_constant_in_three_units(unit, printed):
    mean = clear_sky.extraterrestrial(np.arange(1, 366)).mean()
    assert printed * conversion("dni", unit)[0] == approx(mean, abs=1)


@pytest.mark.parametrize(("latitude", "lost"), [(0, 38.937), (40, 51.9963), (80, 73.9538)])
def test_what_level_ground_loses_in_a_year_against_a_plane_that_faces_the_sun(latitude, lost):
    days, hours = (grid.ravel() for grid in np.mgrid[1:366, -179.5:180])
    zenith, _ = sun.zenith_and_azimuth(latitude, almanac.declination(days), hours)
    facing = clear_sky.extraterrestrial(days) * (zenith < 90)
    level = clear_sky.on_horizontal(facing, zenith)
    assert 100 * (1 - level.sum() / facing.sum()) == approx(lost, abs=0.5)


def test_a_clear_skys_diffuse_light_follows_from_its_global_light():
    zenith = np.array([0.0, 30, 60, 80])
    sky = clear_sky.hottel(zenith, 1367, 1200)
    assert sky.dhi == approx(0.383798 * 1367 * cosd(zenith) - 0.41623 * sky.ghi, abs=0.01)


def test_kermans_twelve_mean_days_add_up_on_three_tilts():
    horizontal = pd.read_csv(EXPECTED / "kerman_months.csv").horizontal.to_numpy()
    months = monthly.on_tilt(horizontal, 30.3, np.array([[0], [32], [90]]), 0.4)
    assert months.sum(axis=1) == approx([257.16, 286.46, 198.679], abs=0.1)
    assert months[0, 3:6].sum() == approx(76.96, abs=0.01)


def test_an_air_mass_of_one_and_a_half_is_at_48_degrees_from_the_zenith():
    assert clear_sky.air_mass(48.1897) == approx(1.5, abs=0.003)


def test_saturated_air():
    temps = np.arange(10, 61, 10)
    kpa = [1.23, 2.34, 4.25, 7.38, 12.3, 19.9]
    assert air.saturation_pressure(temps) / 1000 == approx(kpa, rel=0.01)
    held = [0.0076, 0.0147, 0.0272, 0.0489, 0.0859, 0.152]
    assert air.moisture(temps, 100, SEA_LEVEL) == approx(held, rel=0.01)


def test_air_that_is_heated_for_a_dryer():
    held = air.moisture(np.array([20, 35, 30, 45]), np.array([58.9, 24.5, 80, 35.4]), SEA_LEVEL)
    assert (held[0], held[1], held[2]) == approx((0.00858, 0.00858, held[3]), rel=0.01)
    wet = air.wet_bulb(np.array([20, 35]), np.array([58.9, 24.5]), SEA_LEVEL)
    assert wet[0] == approx(15, abs=0.02)
    assert air.moisture(wet, 100, SEA_LEVEL) - held[:2] == approx([0.00207, 0.00621], rel=0.01)


@pytest.mark.parametrize("elevation", [0, 2500])
def test_wet_bulbs_agree_with_psychrolib(elevation):
    psychrolib.SetUnitSystem(psychrolib.SI)
    pressure = psychrolib.GetStandardAtmPressure(elevation)
    for temp, humidity in [(8, 90), (25, 50), (48, 5), (55, 2), (35, 100)]:
        theirs = psychrolib.GetTWetBulbFromRelHum(temp, humidity / 100, pressure)
        assert air.wet_bulb(temp, humidity, air.pressure(elevation)) == approx(theirs, abs=0.03)


def test_the_air_for_a_kilogram_of_rice_and_the_draught_of_a_chimney():
    assert 18.60 / air.dry_density(34.85, 101_300) == approx(16.46, rel=0.015)
    lighter = air.dry_density(30, SEA_LEVEL) - air.dry_density(45, SEA_LEVEL)
    # The book's gas constant is 291 J/(kg K), for moist air.
    assert lighter * 287.04 / 291 == approx(0.05419, rel=0.005)


def test_the_zand_divankhaneh_sheds_its_heat_to_the_air_and_the_sky():
    radiated = cooling.shed(17.85, 17.85, 9.85, 17)
    assert radiated * 2440 / 2 * 5 * 3.6 == approx(866_729, rel=0.005)
    assert cooling.shed(24, 16, 24, 17) * 4028 / 2 * 1.5 * 3.6 == approx(1_479_082, rel=0.005)


def test_a_turbine_from_280_to_90_fahrenheit():
    assert cooling.carnot(137.78, 32.22) == approx(0.257, abs=0.0005)


def test_a_rotor_of_ten_metres():
    kw = wind.through_rotor(np.array([7, 10]), 10, 1.2) / 1000
    assert np.array([6.7, 20]) / kw == approx([0.415, 0.424], abs=0.001)
