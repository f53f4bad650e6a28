"""Channels as they were read, before any screening, and what their days look like."""

from functools import cached_property

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel
from sunlake.assets.irradiance.sky import Sky
from sunlake.faults import parameters
from sunlake.models import ratio
from sunlake.quality.align import Readings
from sunlake.quality.limits import impossible
from sunlake.quality.marks import Mark
from sunlake.timeline import STEP_S, Array, Mask, Timeline


def as_read(channel: Channel) -> Array:
    """With the readings that are out of range, which a wrong unit gives, but no logger's codes."""
    refused = channel.marked(Mark.OUT_OF_RANGE)
    if not refused.any():
        return channel.aligned.values
    values = channel.raw[refused]
    codes = impossible(Readings(values, values), "ac_power", parameters.ANY_READING)
    restored = channel.aligned.values.copy()
    restored[refused] = np.where(codes, np.nan, values)
    return restored


def counter_rate(channel: Channel, sky: Sky, weight: Array) -> tuple[Array, Mask]:
    """What a counter gains in an hour, and the days on which it was read too seldom to show that.

    Each gain is spread over the time since the last one in proportion to `weight`, so that neither
    coarse steps nor a single reading a day make a peak.
    """
    timeline, readings = sky.timeline, channel.readings
    lifetime = channel.quantity.endswith("_total")
    # A lifetime counter reads 0 while a gateway waits for its inverter.
    usable = readings.value > 0 if lifetime else readings.value >= 0
    time, values = readings.time[usable], readings.value[usable]
    edges = np.searchsorted(time, np.append(timeline.edges[0] - 86_400, timeline.edges))
    rate, sparse = timeline.blank(), np.diff(edges)[1:] < parameters.COUNTER_READINGS
    for day in np.flatnonzero(np.diff(edges)[1:]).tolist():
        before, first, last = edges[day : day + 3]
        at, shown, today = time[first:last], values[first:last], timeline.span(day)
        if channel.quantity == "energy_interval":
            shown = np.cumsum(shown)
        if sparse[day]:
            start = (values[first - 1] if before < first else np.nan) if lifetime else 0
            if timeline.closed[day] and weight[today].any() and shown[-1] >= start:
                rate[today] = (shown[-1] - start) * 60 * weight[today] / weight[today].sum()
            continue
        moved = np.flatnonzero(np.append(True, np.diff(shown) != 0))
        knots = np.append(moved, len(shown) - 1) if moved[-1] < len(shown) - 1 else moved
        total = np.append(0, np.cumsum(np.maximum(np.diff(shown[knots]), 0)))
        minutes = np.append(timeline.time[today], timeline.edges[day + 1])
        # The small addition keeps the sum rising through the night.
        summed = np.append(0, np.cumsum(weight[today] + 1e-3))
        spread = np.interp(summed, np.interp(at[knots], minutes, summed), total, np.nan, np.nan)
        rate[today] = np.diff(spread) * 3600 / STEP_S
    return rate, sparse


def correlation(timeline: Timeline, one: Array, other: Array, where: Mask | bool = True) -> Array:
    """Pearson's coefficient for each day; NaN where either stands still."""
    both = ~np.isnan(one + other) & where
    x, y = (v - timeline.mean(v, both)[timeline.day_index] for v in (one, other))
    spread = np.sqrt(timeline.total(x * x, both) * timeline.total(y * y, both))
    return ratio(timeline.total(x * y, both), spread)


def on_envelope(timeline: Timeline, values: Array, model: Array, where: Mask) -> Array:
    """For each day, the share of its minutes in which values keep their best ratio to a model.

    Against the clear sky that is the time in full sun, also between clouds. Overcast has no such
    level to return to.
    """
    index = np.where(where, ratio(values, model, parameters.COMPARED_FROM_W_M2), np.nan)
    top = windows.daily_quantile(timeline, index, parameters.ENVELOPE_QUANTILE)[timeline.day_index]
    on_it = (abs(index - top) <= parameters.ENVELOPE_WIDTH * top) & (top > 0)
    minutes = timeline.count(~np.isnan(index))
    return ratio(timeline.count(on_it), minutes, parameters.ENVELOPE_MINUTES)


class SolarSignal:
    """An irradiance, or an output that follows the sun. All of its figures are by the day."""

    def __init__(self, sky: Sky, values: Array, clear: Array, snow: Mask) -> None:
        """`clear` is the clear-sky irradiance on its plane. On the days of `snow`, some may lie."""
        self.snow = snow
        self.sky, self.timeline, self.clear = sky, sky.timeline, clear
        self.lit: Mask = sky.sun.up & ~np.isnan(values)
        table = windows.by_day(self.timeline, np.where(self.lit, values, np.nan))
        low, high = (
            windows.quantile(table, level, parameters.SETTING_MINUTES)
            for level in (1 - parameters.PEAK_QUANTILE, parameters.PEAK_QUANTILE)
        )
        # It is negative where the readings mostly are.
        self.peak: Array = np.where(-low > high, low, high)
        self.values = values * np.where(self.peak < 0, -1, 1)[self.timeline.day_index]

    def peak_of(self, other: Array) -> Array:
        """That of another series, over the same minutes."""
        least = parameters.SETTING_MINUTES
        return windows.daily_quantile(
            self.timeline, other, parameters.PEAK_QUANTILE, self.lit, least
        )

    def follows(self, light: Array) -> Array:
        return correlation(self.timeline, self.values, light, self.lit)

    @cached_property
    def graded(self) -> Mask:
        """Whether it passes through the levels under its peak, as no standby value does."""
        low, high = (abs(self.peak[self.timeline.day_index]) * f for f in parameters.GRADED)
        between = self.timeline.count(self.lit & (self.values > low) & (self.values < high))
        return np.asarray(between >= parameters.GRADED_SHARE * self.timeline.count(self.lit))

    @cached_property
    def by_day(self) -> Mask:
        """Whether it is higher by day than by night and at dusk."""
        with_sun = correlation(self.timeline, self.values, self.clear)
        return np.asarray(self.graded & (with_sun >= parameters.WITH_THE_SUN))

    @cached_property
    def like_daylight(self) -> Mask:
        """Whether it rises and sinks with the sun, and has something to show all day."""
        high = self.lit & (self.sky.sun.zenith < parameters.BROAD_DAY_ZENITH)
        least = parameters.LIT_FRACTION * abs(self.peak[self.timeline.day_index])
        awake = self.timeline.count(high & (self.values > least))
        all_day = awake >= parameters.AWAKE_SHARE * self.timeline.count(high)
        return np.asarray(
            self.by_day & all_day & (self.follows(self.clear) >= parameters.WITH_THE_SUN)
        )

    @cached_property
    def sunny(self) -> Mask:
        high = self.sky.sun.zenith < parameters.BROAD_DAY_ZENITH
        share = on_envelope(self.timeline, self.values, self.clear, high)
        under_snow, otherwise = parameters.SUNNY_ENVELOPE
        return np.asarray(share >= np.where(self.snow, under_snow, otherwise))
