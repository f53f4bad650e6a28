from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from sunlake.models import clear_sky, plane

HOTTEL = pd.read_csv(Path(__file__).parents[1] / "expected" / "hottel.csv")
RANDOM = np.random.default_rng(7)
ZENITH, AZIMUTH = RANDOM.uniform(0, 85, 200), RANDOM.uniform(0, 360, 200)


@pytest.mark.parametrize("row", list(HOTTEL.itertuples()), ids=lambda row: str(row.Index))
def test_hottel_matches_the_table(row):
    normal = clear_sky.extraterrestrial(row.N)
    sky = clear_sky.hottel(row.zenith_deg, normal, row.altitude_km * 1000, row.visibility_km)
    assert [normal, *sky] == approx([row.I0, row.GHI, row.DNI, row.DHI], abs=row.tolerance_W_m2)


def test_clear_skies_are_dark_once_the_sun_has_set():
    zenith = np.array([90.0, 90.5, 135, 180])
    for sky in (clear_sky.hottel(zenith, 1367, 0), clear_sky.ineichen(zenith, 1367, 0, 3)):
        assert np.array(sky).tolist() == [[0] * 4] * 3


def test_extraterrestrial_is_within_a_third_of_a_percent_of_the_true_distance():
    days = pd.date_range("2025-01-01 12:00", periods=365, tz="UTC")
    true = pvlib.irradiance.get_extra_radiation(days, 1367, "nrel").to_numpy()
    assert clear_sky.extraterrestrial(days.day_of_year.to_numpy()) == approx(true, rel=0.0033)


def test_air_mass_is_as_printed():
    assert clear_sky.air_mass(np.array([48.19, 60, 90])) == approx([1.5, 2.0, 37.92], abs=0.01)


def test_half_sine_gives_636_at_nine_on_a_twelve_hour_day():
    fraction = clear_sky.day_fraction(np.array([-120.0, -45, 0, 91]), 0, 0)
    assert clear_sky.half_sine(fraction, 900) == approx([0, 636.4, 900, 0], abs=0.05)


def test_half_sine_spans_the_polar_day_and_is_dark_in_the_polar_night():
    angle = np.array([-90.0, 0])
    assert clear_sky.half_sine(clear_sky.day_fraction(angle, 80, 23), 500) == approx(
        [353.55, 500], abs=0.01
    )
    assert clear_sky.half_sine(clear_sky.day_fraction(angle, 80, -23), 500).tolist() == [0, 0]


@pytest.mark.parametrize("surface", [(0, 180), (30, 180), (45, 0), (90, 95), (120, 270)])
def test_light_on_a_plane_matches_pvlib(surface):
    sky = clear_sky.hottel(ZENITH, 1367, 300)
    angle = plane.incidence(plane.Plane(*surface), ZENITH, AZIMUTH)
    theirs = pvlib.irradiance.get_total_irradiance(
        *surface, ZENITH, AZIMUTH, sky.dni, sky.ghi, sky.dhi, albedo=0.3
    )
    assert plane.global_on(plane.Plane(*surface), sky, angle, 0.3) == approx(theirs["poa_global"])


def test_measured_components_beat_the_erbs_model():
    ghi, zenith, day = np.full(3, 500.0), np.full(3, 60.0), np.full(3, 100.0)
    sky = plane.split(ghi, zenith, day, np.array([800, np.nan, np.nan]), np.array([1, 200, np.nan]))
    assert sky.dni == approx([800, 600, float(pvlib.irradiance.erbs(500, 60, 100)["dni"])])
    assert sky.dhi[:2] == approx([100, 200])


def test_the_beam_stays_bounded_at_the_horizon_and_unknown_light_stays_unknown():
    zenith = np.array([89.0, 89.99, 91, 40, 100])
    ghi = np.array([30, 30, 5, np.nan, np.nan])
    sky = plane.split(ghi, zenith, np.full(5, 100.0), dhi=np.array([0, 0, 0, 50, 0.0]))
    assert sky.dni[:3].tolist() == [0, 0, 0]
    assert np.isnan(sky.dni[3:]).all()


@pytest.mark.parametrize("facing", [180, 0, 120])
@pytest.mark.parametrize("altitude", [8, 15, 30, 60])
def test_row_shade_follows_the_sine_rule(facing, altitude):
    lit = 3.1 * np.sin(np.radians(altitude)) / np.sin(np.radians(altitude + 30)) / 2.272
    share = plane.shaded_share(plane.Plane(30, facing), 90 - altitude, facing, 4, 3.1, 2.272)
    assert share == approx(max(1 - lit, 0) * 3 / 4)


def test_a_row_sees_the_sky_that_pvlib_gives_it():
    from pvlib.bifacial.utils import vf_row_sky_2d_integ

    lone = (1 + np.cos(np.radians(30))) / 2
    behind = vf_row_sky_2d_integ(30, 2.272 / 3.1) / lone
    assert plane.sky_share(plane.Plane(30, 180), 4, 3.1, 2.272) == approx((1 + 3 * behind) / 4)
    assert plane.sky_share(plane.Plane(30, 180), 1, 3.1, 2.272) == 1
