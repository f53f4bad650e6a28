"""Counters and intervals, whatever their readings."""

from datetime import date

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from sunlake.models.almanac import Daylight
from sunlake.quality import counters, intervals, jumps, spans
from sunlake.quality.align import Readings
from sunlake.timeline import Timeline

# The clocks go back on the second day.
DAYS = [
    Timeline(date(2025, 10, a), date(2025, 10, b), "Europe/Vienna", 2e9)
    for a, b in ((25, 27), (26, 26))
]
EDGES = spans.midnights(DAYS[0])
DAYLIGHT = Daylight(EDGES[0], EDGES[-1], 48.2, 16.4, 2)
STEPS = st.lists(
    st.tuples(
        st.sampled_from([60, 900, 3600, 6 * 3600, 86_400, 90_000]),
        st.sampled_from([0, 0.01, 0.4, 3, 25, 4000]),
    ),
    max_size=60,
)


def readings(steps, timeline, middle=0.0, running=False):
    seconds, values = np.reshape(steps, (-1, 2)).T.astype(float)
    time = DAYS[0].edges[0] - 2 * 86_400 + np.cumsum(seconds)
    whole = Readings(time, 1 + np.cumsum(values) if running else values, middle)
    return whole.only(time < spans.midnights(timeline)[-1])


def daily_kwh(steps, timeline, quantity, middle):
    given, edges = readings(steps, timeline, middle, quantity == "total"), spans.midnights(timeline)
    if quantity == "interval":
        intervals.mean_power(given, edges)
        found = intervals.count(given, edges, DAYLIGHT)
    else:
        found = counters.count(given, edges, DAYLIGHT, quantity == "today")
    found = jumps.without_jumps(found, edges, DAYLIGHT, timeline, timeline.blank(), np.inf)
    return spans.on_timeline(timeline, found).kwh


@given(STEPS, st.sampled_from(["total", "today", "interval"]), st.sampled_from([0.0, -0.5]))
def test_no_energy_is_invented_and_a_day_alone_gives_the_same(steps, quantity, middle):
    together, alone = (daily_kwh(steps, timeline, quantity, middle) for timeline in DAYS)
    assert 0 <= np.nansum(together) <= sum(value for _, value in steps) + 1e-6
    assert alone[0] == approx(together[1], nan_ok=True)
