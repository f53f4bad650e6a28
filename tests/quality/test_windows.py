"""The quick windows against pandas, day by day, over a day of 23 hours and one of 25."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sunlake import windows
from sunlake.quality.align import Readings, align
from sunlake.timeline import Timeline


@pytest.fixture(params=[date(2025, 3, 29), date(2025, 6, 1), date(2025, 10, 25)])
def timeline(request):
    return Timeline(request.param, request.param + timedelta(2), "Europe/Vienna", 2e9)


@pytest.fixture
def values(timeline):
    random, count = np.random.default_rng(0), len(timeline.time)
    return np.where(random.random(count) < 0.01, np.nan, random.normal(size=count).cumsum())


@pytest.mark.parametrize(("before", "after"), [(0, 0), (1, 0), (0, 7), (20, 10), (149, 0)])
def test_windows_keep_within_their_day(timeline, values, before, after):
    def around(series, how, outside):
        def of_a_day(day):
            padded = pd.Series(np.pad(day.astype(float), (before, after), constant_values=outside))
            return getattr(padded.rolling(before + after + 1), how)()[before + after :].to_numpy()

        return pd.Series(series).groupby(timeline.day_index).transform(of_a_day)

    low, high = windows.extremes(timeline, values, before, after)
    assert_array_equal([low, high], [around(values, how, np.nan) for how in ("min", "max")])
    mask = values > np.nanmedian(values)
    assert_array_equal(
        windows.throughout(timeline, mask, before, after), around(mask, "min", 0) > 0
    )
    assert_array_equal(windows.near(timeline, mask, before, after), around(mask, "max", 0) > 0)
    by_day = pd.Series(values).groupby(timeline.day_index)
    assert_array_equal(timeline.shifted(values, after - before), by_day.shift(before - after))
    sums = by_day.rolling(before + 1, min_periods=0).sum()
    assert_allclose(windows.trailing(timeline, values, before + 1), sums, atol=1e-8)


def test_daily_figures(timeline, values):
    by_day = pd.Series(values).groupby(timeline.day_index)
    assert_allclose(timeline.total(values), by_day.sum())
    assert_allclose(windows.daily_quantile(timeline, values, 0.3), by_day.quantile(0.3))
    assert_allclose(windows.quantile(values, 0.3), np.nanquantile(values, 0.3))


@pytest.mark.parametrize("stepwise", [False, True])
def test_readings_on_the_minute_align_as_those_a_moment_off_it(timeline, values, stepwise):
    kept = (timeline.minute < 600) | (timeline.minute > 900)
    time, refuse = timeline.time[kept], np.isnan(values[kept])
    exact, off = (
        align(
            Readings(time - early, np.nan_to_num(values[kept], nan=888.8)),
            refuse,
            timeline,
            stepwise,
        )
        for early in (0, 2**-16)
    )
    for name in vars(exact):
        assert_allclose(getattr(exact, name), getattr(off, name), atol=1e-4)
