"""sensor_stuck: a sensor repeats itself, draws a straight line, or stays dark in daylight."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel, Sensors
from sunlake.faults import parameters
from sunlake.faults.catalogue import SENSOR_STUCK
from sunlake.faults.engine.context import SiteContext
from sunlake.faults.engine.intervals import Detection, Minutes, median_over
from sunlake.faults.engine.rule import INFO, WARNING
from sunlake.faults.sensors import power_peaks
from sunlake.models import ratio
from sunlake.quality import runs
from sunlake.quality.marks import Mark
from sunlake.quantities import IRRADIANCES, QUANTITIES
from sunlake.timeline import STEP_S, Array, Mask
from sunlake.wording import reading

# The units whose steps do not grow with the value.
_ABSOLUTE_UNITS = ("degC", "%")
# A real load moves a grid meter between most readings. These limits are engineering judgement.
_LIVELY_SHARE, _FROZEN_MINUTES, _REGULATED_W, _ROUND_W = 0.9, 180, 50.0, 10.0


def _steps(site: SiteContext, channel: Channel) -> Array:
    """For each day, the sensor's step. One that has never moved has none, and is never stuck."""
    rounding = parameters.FINEST_FRACTION * np.abs(channel.readings.value)
    if QUANTITIES[channel.quantity].unit in _ABSOLUTE_UNITS:
        rounding = np.maximum(rounding, parameters.FINEST_STEP)
    step, changes = runs.smallest_steps(channel.readings, site.timeline, rounding)
    known = site.baselines.state(channel.name, "resolution")
    for day in range(len(step)):
        known.record(
            day, step[day] if changes[day] >= parameters.LIVELY_STEPS else known.yesterday(day)
        )
        step[day] = np.fmin(step[day], known.yesterday(day))
    return step


def _full_scale(site: SiteContext, channel: Channel) -> Array:
    """For each day, the value from which a meter is at the top of its range; NaN if not known.

    A pump holds its flow, so the day's top will do. A pyranometer that freezes at noon is at the
    day's top too, so any other sensor must have reached that of the earlier days.
    """
    today, before = power_peaks.daily_peaks(site, channel)
    highest = np.fmax if channel.quantity in ("flow", "mass_flow") else np.maximum
    return (1 - parameters.AT_THE_TOP) * highest(today, before)


def _habit(seconds: Iterable[float], count: int, factor: float) -> float:
    return factor * sorted([0.0] * count + [s for s in seconds if s > 0])[-count]


def _without_frozen_demand(site: SiteContext, meter: Channel) -> Channel:
    """A grid meter that used to move with every reading, and now repeats one value for hours.

    A controller may hold it at 0, at a round limit, or at any export while the sun is up.
    """
    timeline, readings, watts = site.timeline, meter.readings, meter.aligned.values
    day, days = timeline.day_of(readings.time[1:]), len(timeline.days)
    inside = (day >= 0) & (day < days)
    moved = np.bincount(day[inside], (np.diff(readings.value) != 0)[inside], days)
    read = np.bincount(day[inside], minlength=days).astype(np.float64)
    share = ratio(moved.astype(np.float64), read, parameters.LIVELY_STEPS)
    past = site.baselines.state(meter.name, "moving").record_daily(share)
    lively = (windows.quantile(past, 1) >= _LIVELY_SHARE)[timeline.day_index]
    held = (watts == timeline.shifted(watts, -1)) & (abs(watts) > _REGULATED_W)
    held &= lively & (watts % _ROUND_W != 0)
    frozen = windows.lasting(timeline, held, _FROZEN_MINUTES)
    for run in timeline.runs(frozen):
        frozen[run] = watts[run.start] > 0 or not site.sky.sun.up[run].all()
    return meter.without(frozen, Mark.STUCK)


def without_runs(site: SiteContext, channel: Channel, sensors: Sensors) -> Channel:
    """`sensors` are those of the channel's asset."""
    limits, asset = site.limits(SENSOR_STUCK, channel.asset), site.assets[channel.asset]
    hours, is_power = (
        parameters.STILL_HOURS.get(channel.quantity),
        channel.quantity in power_peaks.POWERS,
    )
    if limits is not None and channel.quantity == "grid_power":
        return _without_frozen_demand(site, channel)
    if limits is None or hours is None or not channel.on_site:
        return channel
    timeline, readings, least_s = site.timeline, channel.readings, 60 * limits["still_minutes"]
    step, active = _steps(site, channel), asset.moves(channel.quantity, sensors, site.sky)
    low, high = parameters.RESTING.get(channel.quantity, (0, -1))

    def seconds(run: runs.Run) -> float:
        if active is None:
            return run.seconds
        return min(run.seconds, float(active[run.minutes].sum() * STEP_S))

    def suspect_s(value: Array, day: runs.Days) -> Array:
        """How long it has to be held to be suspect; NaN where it never is."""
        scale = 1.0 if QUANTITIES[channel.quantity].unit in _ABSOLUTE_UNITS else np.abs(value)
        natural = 3600 * hours * np.sqrt(ratio(step[day], scale))
        return np.where((low <= value) & (value <= high), np.nan, np.maximum(natural, least_s))

    repeats = runs.repeats(readings, timeline, least_s / 3, suspect_s)
    holds = [run for run in repeats if not low <= run.value[0] <= high]
    if is_power:
        # A machine that does not follow the sun may be held at any power.
        may_hold = power_peaks.may_hold(site, channel, sensors) if asset.follows_sun else bool
        holds = [run for run in holds if not may_hold(run)]
    stuck, saturated, lines = np.zeros((3, len(timeline.time)), bool)
    longest, full_scale = site.baselines.state(channel.name, "hold"), _full_scale(site, channel)
    for day, of_day in groupby(sorted(holds, key=lambda run: run.day), lambda run: run.day):
        today = list(of_day)
        least = _habit(map(seconds, today), *parameters.HABIT_TODAY)
        suspect = [
            run
            for run in today
            if len(run.time) >= parameters.STILL_READINGS
            and seconds(run) >= np.maximum(suspect_s(run.value[:1], np.array([day]))[0], least)
        ]
        brief = [run for run in suspect if run.seconds < 3600 * parameters.LONGEST_HOLD_H]
        at_top = [run for run in brief if run.value[0] >= full_scale[day] and not is_power]
        longest.record(day, max(map(seconds, brief), default=np.nan))
        usual = _habit(longest.past(day)[:, 0], *parameters.HABIT_LATELY)
        for run in suspect:
            stuck[run.minutes] |= seconds(run) >= min(usual, 3600 * parameters.LONGEST_HOLD_H)
        for run in at_top:
            stuck[run.minutes], saturated[run.minutes] = False, True
    for run in runs.lines(readings, timeline, step):
        # A pipe at rest cools along a straight line by itself.
        lines[run.minutes] |= seconds(run) > 0
    channel = channel.without(stuck, Mark.STUCK).without(lines, Mark.INTERPOLATED)
    return channel.without(saturated, Mark.SATURATED)


def sunlit(site: SiteContext, channels: Iterable[Channel]) -> Mask:
    """Where any sensor on the site shows daylight."""
    lit = np.zeros(len(site.timeline.time), bool)
    for channel in (channel for channel in channels if channel.on_site):
        values = channel.aligned.values
        if channel.quantity in IRRADIANCES:
            lit |= values > parameters.SUNLIT_W_M2
        elif channel.quantity in power_peaks.POWERS and site.assets[channel.asset].follows_sun:
            peak = windows.daily_quantile(site.timeline, values, 1)[site.timeline.day_index]
            fraction, least_w = parameters.SUNLIT_POWER
            lit |= values > np.maximum(fraction * peak, least_w)
    return lit


def without_dead(site: SiteContext, channel: Channel, daylight: Mask) -> Channel:
    always_lit = channel.quantity in IRRADIANCES and channel.quantity != "dni"
    if not (always_lit and channel.on_site and site.limits(SENSOR_STUCK, channel.asset)):
        return channel
    timeline, sun, values = site.timeline, site.sky.sun, channel.aligned.values
    # A dead sensor may read any offset, with noise, but the same by day as before dawn.
    night = (sun.zenith > parameters.NIGHT_LEVEL_ZENITH) & (sun.solar_time < 12)
    level = np.nan_to_num(
        windows.daily_quantile(timeline, values, parameters.NIGHT_QUANTILE, night)
    )
    offset = np.where(level < parameters.MOST_NIGHT_W_M2, np.maximum(level, 0), 0)
    level = offset[timeline.day_index] + parameters.DARK_W_M2
    mean = windows.smoothed(timeline, values, parameters.DEAD_MINUTES // 2)
    dark = (np.fmin(values, mean) <= level) & (sun.zenith < parameters.HIGH_SUN_ZENITH)
    dark &= ~site.clock_wrong[channel.asset]
    dead = windows.lasting(site.timeline, dark, parameters.DEAD_MINUTES_ALONE)
    dead |= windows.lasting(site.timeline, dark & daylight, parameters.DEAD_MINUTES)
    return channel.without(dead, Mark.STUCK)


def report(site: SiteContext, channel: Channel) -> None:
    if channel.quantity not in (*parameters.STILL_HOURS, "grid_power"):
        return
    timeline, values, unit = site.timeline, channel.raw, QUANTITIES[channel.quantity].unit
    good = ~np.isnan(channel.aligned.values)
    previous = timeline.shifted(values, -1)
    moved = (values > previous) | (values < previous)
    moving = windows.near(timeline, moved & good, parameters.ALIVE_MINUTES) & good
    if channel.quantity in IRRADIANCES:
        # Noise in the dark does not show that a pyranometer works.
        moving &= (values > parameters.SUNLIT_W_M2) & (
            site.sky.sun.zenith < parameters.HIGH_SUN_ZENITH
        )

    def note(at: Minutes) -> str:
        if channel.marks[at[0]] == Mark.INTERPOLATED:
            first, last = (reading(values[minute], unit, digits=4) for minute in at[[0, -1]])
            return f": a straight line from {first} to {last}"
        top = ", which seems to be the top of its range" * (severity(at) == INFO)
        return f", and stayed at {reading(median_over(values, at), unit)}{top}"

    def severity(at: Minutes) -> str:
        return INFO if (channel.marks[at] == Mark.SATURATED).all() else WARNING

    faulty = channel.marked(Mark.STUCK, Mark.INTERPOLATED, Mark.SATURATED)
    site.report(SENSOR_STUCK, channel.name, Detection(faulty, moving, note=note, severity=severity))
