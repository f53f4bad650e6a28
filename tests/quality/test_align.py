from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sunlake.quality.align import REACH_S, Readings, align
from sunlake.timeline import Timeline

DAY = Timeline(date(2025, 6, 10), date(2025, 6, 10), "UTC", np.inf)


def aligned(minutes, values, stepwise=False, timeline=DAY, **more):
    values = np.array(values, float)
    readings = Readings(DAY.edges[0] + 60 * np.array(minutes, float), values, **more)
    return align(readings, values == 888.8, timeline, stepwise)


def test_slow_readings_are_interpolated_or_held():
    assert aligned([600, 604], [0, 8]).values[598:606].tolist() == [0, 0, 0, 2, 4, 6, 8, 8]
    assert aligned([600, 604], [0, 8], True).values[598:606].tolist() == [0, 0, 0, 0, 8, 8, 8, 8]


def test_fast_readings_are_averaged_without_the_impossible_ones():
    found = aligned([599.6, 599.8, 600.0, 600.2], [1, 2, 888.8, 6])
    assert (found.values[600], found.refused[600], found.present.sum()) == (3, 888.8, 1)


@pytest.mark.parametrize("step", [1, 5, 15, 60])
def test_a_missing_row_stays_missing_at_every_rate(step):
    minutes = np.delete(np.arange(120, 1200, step), 8)
    missing = ~aligned(minutes, np.ones(len(minutes))).present[120 : minutes[-1]]
    assert missing.sum() == step


def test_jitter_is_not_a_gap():
    minutes = np.cumsum(np.random.default_rng(1).uniform(0.8, 1.3, 1000))
    assert aligned(minutes, np.ones(1000)).present[2:1000].all()


def test_a_source_may_allow_longer_gaps():
    minutes = [600, 601, 602, 603, 620, 621, 622]
    assert not aligned(minutes, np.ones(7)).present[610]
    assert aligned(minutes, np.ones(7), max_gap_s=1200.0).present[600:623].all()


def test_nothing_is_interpolated_toward_an_impossible_reading():
    found = aligned([600, 604, 608], [10, 888.8, 30]).values[600:609]
    assert np.nan_to_num(found, nan=-1).tolist() == [10, 10, -1, -1, -1, -1, 30, 30, 30]


@pytest.mark.parametrize("step", [0.1, 1, 60])
def test_a_reading_does_not_spill_into_a_day_without_any(step):
    for minutes in (np.arange(-180, -0.01, step), np.arange(1440, 1620, step)):
        assert not aligned(minutes, np.ones(len(minutes))).present.any()


@given(
    st.lists(
        st.sampled_from([0.2, 1, 1, 7, 15, 60, 60, 100, 104, 106, 300]), min_size=1, max_size=150
    ),
    st.sampled_from([0, 0.5, -0.5]),
)
def test_readings_beyond_the_reach_change_nothing(intervals, middle):
    minutes = np.cumsum(intervals) - 900
    values = np.arange(len(minutes))
    near = (minutes >= -REACH_S / 60) & (minutes < 1440 + REACH_S / 60)
    whole, cut = (aligned(minutes[k], values[k], middle=middle) for k in (slice(None), near))
    np.testing.assert_array_equal(whole.values, cut.values)
