import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from support.plants import VIENNA, between, kwh, site, times, top_of_atmosphere


def place(latitude, longitude, timezone):
    return {"latitude": latitude, "longitude": longitude, "timezone": timezone}


SVALBARD = place(78.2, 15.6, "Arctic/Longyearbyen")


def sky_of(install, ghi, where=VIENNA, **source):
    home = install(site("weather.ghi", place=where, **source))
    home.load(ghi.to_frame("weather.ghi"))
    home.run()
    return home


@pytest.mark.parametrize(
    ("where", "day", "hours"),
    [
        (VIENNA, "2025-03-30", 23),
        (VIENNA, "2025-10-26", 25),
        (place(-33.9, 151.2, "Australia/Sydney"), "2025-04-06", 25),
        (place(-33.4, -70.7, "America/Santiago"), "2025-09-06", 24),
        (place(1.9, -157.4, "Pacific/Kiritimati"), "2025-01-01", 24),
        (place(-16.8, 179.99, "Pacific/Fiji"), "2025-06-21", 24),
        (place(-14.3, -170.7, "Pacific/Pago_Pago"), "2024-12-31", 24),
        (place(27.7, 85.3, "Asia/Kathmandu"), "2024-02-29", 24),
        (place(-33.9, 151.2, "UTC"), "2025-12-21", 24),
        (SVALBARD, "2025-06-21", 24),
        (place(-77.8, 166.7, "Antarctica/McMurdo"), "2025-12-21", 24),
    ],
)
def test_a_local_day_has_its_own_hours_and_sun(install, where, day, hours):
    start = pd.Timestamp(day, tz=where["timezone"])
    top = top_of_atmosphere(pd.date_range(start, periods=hours * 60, freq="min"), where)
    home = sky_of(install, 0.6 * top, where)
    row = home.row("from daily_sky")
    assert str(row["day"]) == day
    assert home.value("select count(*) from sky_samples") == hours * 60
    assert row["ghi_kwh_m2"] == approx(0.6 * kwh(top))
    assert row["extraterrestrial_kwh_m2"] == approx(kwh(top), rel=0.004)
    assert row["clearness_index"] == approx(0.6, rel=0.004)
    assert (row["coverage"], row["closed"]) == (1, True)


def test_a_day_whose_midnight_is_skipped_and_a_day_that_never_was(install):
    index = pd.date_range("2011-12-29 10:00", "2011-12-31 09:59", freq="min", tz="UTC")
    samoa = sky_of(install, pd.Series(100.0, index), place(-13.8, -171.8, "Pacific/Apia"))
    assert samoa.column("select ghi_kwh_m2 from daily_sky order by day") == [2.4, None, 2.4]
    index = pd.date_range("2025-09-07 04:00", periods=23 * 60, freq="min", tz="UTC")
    chile = sky_of(install, pd.Series(100.0, index), place(-33.4, -70.7, "America/Santiago"))
    assert chile.value("select ghi_kwh_m2 from daily_sky") == approx(2.3)


def test_the_polar_night_has_totals_but_no_ratios(install):
    home = sky_of(install, pd.Series(0.5, times("2025-12-21")), SVALBARD)
    row = home.row("from daily_sky")
    assert (row["clear_sky_kwh_m2"], row["half_sine_kwh_m2"], row["sunshine_hours"]) == (0, 0, 0)
    unknown = ("clearness_index", "clear_sky_index", "half_sine_nrmse", "sky", "coverage")
    assert [row[name] for name in unknown] == [None] * 5
    assert home.rows("from faults") == []


@pytest.mark.parametrize("step", ["1s", "10s", "45s", "1min", "5min", "15min", "1h"])
def test_the_figures_do_not_depend_on_the_rate(install, step):
    by_minute = 0.7 * top_of_atmosphere(times())
    index = times(step=step)
    home = sky_of(install, pd.Series(np.interp(index.asi8, by_minute.index.asi8, by_minute), index))
    row = home.row("from daily_sky")
    assert row["ghi_kwh_m2"] == approx(kwh(by_minute), rel=0.003)
    assert row["clearness_index"] == approx(0.7, rel=0.005)
    assert (row["coverage"], row["sky"]) == (1, "clear")
    assert home.rows("from faults") == []


@pytest.mark.parametrize(("marks", "label"), [("end", "right"), ("start", "left")])
def test_interval_means_are_compared_with_the_sun_at_their_middle(install, marks, label):
    means = (0.7 * top_of_atmosphere(times(step="10s"))).resample("1h", label=label).mean()
    home = sky_of(install, means, time={"marks": marks})
    errors = "select max(abs(clearness_index - 0.7)) from sky_samples where zenith < 70"
    assert home.value(errors) < 0.015


def test_a_gap_leaves_the_total_short_and_the_ratio_right(install):
    top = top_of_atmosphere(times())
    kept = ~between(top, "10:00", "14:00")
    row = sky_of(install, 0.5 * top[kept]).row("from daily_sky")
    assert row["ghi_kwh_m2"] == approx(0.5 * kwh(top * kept))
    assert row["extraterrestrial_kwh_m2"] == approx(kwh(top), rel=0.004)
    assert row["clearness_index"] == approx(0.5, rel=0.004)
    assert row["coverage"] == approx(1 - 240 / (top > 0).sum(), abs=0.001)


def test_an_empty_day_is_null_and_negative_light_counts_as_zero(install):
    light = 0.7 * top_of_atmosphere(times(days=3))
    home = sky_of(install, light.mask(light == 0, -3)[light.index.day != 11])
    first, _, last = (approx(kwh(day)) for _, day in light.groupby(light.index.day))
    assert home.column("select ghi_kwh_m2 from daily_sky order by day") == [first, None, last]
    assert home.column("select coverage from daily_sky order by day") == [1, 0, 1]


def test_a_true_half_sine_has_no_misfit(install):
    top = top_of_atmosphere(times())
    lit = np.flatnonzero(top > 0)
    ghi = 0 * top
    ghi.iloc[lit] = 900 * np.sin(np.pi * (np.arange(len(lit)) + 0.5) / len(lit))
    assert sky_of(install, ghi).value("select half_sine_nrmse from daily_sky") < 0.003


def test_days_are_clear_variable_or_overcast(install):
    top = top_of_atmosphere(times(days=3))
    broken = np.where(top.index.minute < 30, 0.85, 0.3)
    share = np.choose(top.index.day - 10, [0.72, broken, 0.15])
    rows = sky_of(install, top * share).rows(
        "select sky, sunshine_hours from daily_sky order by day"
    )
    assert [row["sky"] for row in rows] == ["clear", "variable", "overcast"]
    assert [row["sunshine_hours"] for row in rows] == approx([15, 7.5, 0], abs=0.6)


@pytest.mark.parametrize("settings", [{"clear_sky": "ineichen"}, {"elevation_m": 3100}])
def test_ineichen_matches_pvlib_and_takes_over_above_2500_m(install, settings):
    where = VIENNA | settings
    location = pvlib.location.Location(48.2, 16.4, altitude=where["elevation_m"])
    theirs = location.get_clearsky(times()).ghi
    home = sky_of(install, theirs, where)
    assert home.value("select clear_sky_index from daily_sky") == approx(1, abs=0.006)
    assert home.value("select clear_sky from sites") == "ineichen"


def test_haze_lowers_the_clear_sky(install):
    ghi = pd.Series(100.0, times())
    clear, hazy = (
        sky_of(install, ghi, VIENNA | {"clear_sky": model, "elevation_m": 0}).value(
            "select clear_sky_ghi from sky_samples order by abs(zenith - 30) limit 1"
        )
        for model in ("hottel_23km", "hottel_5km")
    )
    assert hazy / clear == approx(605.482 / 804.608, rel=0.002)


def test_unlikely_totals_are_kept_and_marked_as_suspect(install):
    home = sky_of(install, 0.95 * top_of_atmosphere(times()))
    row = home.row("from daily_sky")
    assert (row["clearness_index"], row["quality"]) == (approx(0.95, rel=0.004), "suspect")
    failed = home.row("from validations where not success")
    assert (failed["suite"], failed["blocking"], failed["rows_unexpected"]) == (
        "daily_sky",
        False,
        1,
    )
