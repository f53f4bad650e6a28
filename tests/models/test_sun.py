"""Printed values are from Raoufirad (2006); solar time at Mashhad is corrected."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from sunlake.models import almanac, clear_sky, plane, sun, trackers

GEOMETRY = pd.read_csv(Path(__file__).parents[1] / "expected" / "geometry.csv")
PLACES = [(47, 15.4), (-33.9, 151.2), (0, -78), (78.2, 15.6), (-77.8, 166.7), (1.9, -157.4)]
PLACES += [(-16.8, 179.99), (-16.8, -179.99), (90, 0)]


def seconds(index):
    return index.as_unit("s").asi8.astype(float)


@pytest.mark.parametrize(("latitude", "longitude"), PLACES)
def test_position_matches_pvlib_all_year(latitude, longitude):
    index = pd.date_range("2024-01-01", "2025-01-01", freq="437min", tz="UTC")
    theirs = pvlib.solarposition.spa_python(index, latitude, longitude)
    ours = sun.position(seconds(index), latitude, longitude)
    assert ours.zenith == approx(theirs.zenith.to_numpy(), abs=2e-4)
    turn = (ours.azimuth - theirs.azimuth.to_numpy() + 180) % 360 - 180
    assert abs(turn * np.sin(np.radians(ours.zenith))).max() < 2e-4
    angle = pvlib.solarposition.hour_angle(index, longitude, theirs.equation_of_time.to_numpy())
    assert abs((almanac.hour_angle(ours.solar_time) - angle + 180) % 360 - 180).max() < 0.01


def test_position_does_not_depend_on_the_other_times_asked_for():
    time = 1.75e9 + 60.0 * np.arange(5000)
    assert (
        sun.position(time, 47, 15).zenith[3000:] == sun.position(time[3000:], 47, 15).zenith
    ).all()


@pytest.mark.parametrize("row", list(GEOMETRY.itertuples()), ids=lambda row: str(row.Index))
def test_angles_match_the_table_in_both_hemispheres(row):
    declination = almanac.declination(row.N)
    zenith, azimuth = sun.zenith_and_azimuth(row.latitude_deg, declination, row.hour_angle_deg)
    found = {
        "declination_deg": declination,
        "eot_min": almanac.equation_of_time(row.N),
        "sunset_hour_angle_deg": almanac.sunset_hour_angle(row.latitude_deg, declination),
        "altitude_deg": 90 - zenith,
        "azimuth_deg": azimuth,
        "incidence_tilt40_az120": plane.incidence(plane.Plane(40, 120), zenith, azimuth),
    }
    for tilt in (0, 20):
        axis = plane.Plane(tilt, 180)
        turned = trackers.rotation(np.array([zenith]), np.array([azimuth]), axis, 180)
        found[f"rotation_axis_tilt{tilt}_az180"] = turned[0]
        surface = trackers.pose(turned, axis)
        found[f"incidence_axis_tilt{tilt}_az180"] = plane.incidence(surface, zenith, azimuth)[0]
    all_day = sun.zenith_and_azimuth(row.latitude_deg, declination, np.arange(-180, 180, 0.01))[0]
    top = clear_sky.on_horizontal(clear_sky.extraterrestrial(row.N), all_day)
    found["H0_MJ_m2"] = top.mean() * 0.0864
    assert found == approx({name: getattr(row, name) for name in found}, abs=row.tolerance)


def test_ten_by_the_clock_is_10_31_solar_time_at_mashhad():
    assert almanac.equation_of_time(42) == approx(-14.35, abs=0.06)
    solar = almanac.solar_time(10 - 3.5, 59.63, almanac.equation_of_time(152))
    assert solar == approx(10.5157, abs=0.002)
    assert almanac.hour_angle(15) == 45


def test_the_longest_day_at_35_north_is_as_printed():
    sunset = almanac.sunset_hour_angle(35, 23.45)
    assert sunset == approx(107.68, abs=0.005)
    zenith, azimuth = sun.zenith_and_azimuth(35, 23.45, np.array([-sunset, 0, sunset]))
    assert 90 - zenith[1] == approx(78.45, abs=0.005)
    assert azimuth[[0, 2]] == approx([60.94, 299.06], abs=0.01)


def test_polar_day_and_night():
    assert almanac.sunset_hour_angle(80, np.array([23.0, -23.0])).tolist() == [180, 0]
    assert almanac.sunset_hour_angle(-80, np.array([23.0, -23.0])).tolist() == [0, 180]


@pytest.mark.parametrize(("latitude", "loss"), [(0, 39), (40, 52), (80, 74)])
def test_yearly_cosine_loss_is_as_printed(latitude, loss):
    day = np.arange(1, 366)[:, None]
    angle = np.arange(-180, 180, 0.25)
    zenith, _ = sun.zenith_and_azimuth(latitude, almanac.declination(day), angle)
    facing = clear_sky.extraterrestrial(day) * (zenith < 90)
    share = clear_sky.on_horizontal(facing, zenith).sum() / facing.sum()
    assert 100 * (1 - share) == approx(loss, abs=0.5)


@pytest.mark.parametrize(("latitude", "longitude"), PLACES[:-1])
def test_daylight_agrees_with_pvlib(latitude, longitude):
    for month in ("2025-06-01", "2025-12-01"):
        index = pd.date_range(month, periods=10 * 288, freq="5min", tz="UTC")
        high = pvlib.solarposition.spa_python(index, latitude, longitude).elevation > 10
        start = index[0].timestamp()
        daylight = almanac.Daylight(start, start + 864_000, latitude, longitude, 10)
        assert daylight.seconds(start, start + 864_000) == approx(high.sum() * 300, rel=0.04)
