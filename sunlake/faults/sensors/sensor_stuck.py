"""sensor_stuck: a sensor repeats itself, draws a straight line, or stays dark in daylight."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel, Sensors
from sunlake.faults.catalogue import SENSOR_STUCK
from sunlake.faults.engine.context import SiteContext
from sunlake.faults.engine.intervals import Detection, Minutes, median_over
from sunlake.faults.sensors import power_peaks
from sunlake.models import ratio
from sunlake.quality import runs
from sunlake.quality.marks import Mark
from sunlake.quantities import IRRADIANCES, PROBES, QUANTITIES
from sunlake.timeline import STEP_S, Array, Mask

# At a turning point a smooth signal stays within one step of its sensor for a time that grows with
# the root of the step. These are generous hours for a step of 1 K, or as large as the value.
_STILL_HOURS = {
    **dict.fromkeys(["temp_out", "temp_absorber", "temp_module"], 4.0),
    "temp_in": 8.0,
    "temp_air": 24.0,
    **dict.fromkeys(["temp_tank", "temp_tank_top", "temp_mass", *PROBES], 48.0),
    **dict.fromkeys([*IRRADIANCES, *power_peaks.POWERS, "wind_speed"], 27.0),
    **dict.fromkeys(["flow", "mass_flow", "heat_power"], 200.0),
}
# The values at which a sensor may rest. Melting snow holds a panel at 0 degC.
_RESTING = {
    **dict.fromkeys(IRRADIANCES, (-math.inf, 10.0)),
    **dict.fromkeys(["temp_absorber", "temp_module"], (-1.0, 1.0)),
    **dict.fromkeys(["flow", "mass_flow", "heat_power"], (-math.inf, 0.0)),
    "wind_speed": (-math.inf, 1.0),
}
_STILL_READINGS, _LIVELY_STEPS = 4, 10
# A thunderstorm can be this dark under a high sun, but not for long, and not for one sensor alone.
_DEAD_W_M2, _DEAD_ZENITH, _DEAD_MINUTES, _STORM_MINUTES = 2.0, 75.0, 30, 240
_SUNLIT_W_M2, _SUNLIT_W = 50.0, 100.0


def _excuse(site: SiteContext, channel: Channel, sensors: Sensors) -> Callable[[runs.Run], bool]:
    if channel.quantity in power_peaks.POWERS:
        # Any other machine may be held at any power.
        solar = site.assets[channel.asset].follows_sun
        return power_peaks.may_hold(site, channel, sensors) if solar else lambda run: True
    low, high = _RESTING.get(channel.quantity, (0, -1))
    return lambda run: bool(low <= run.value[0] <= high)


def without_runs(site: SiteContext, channel: Channel, sensors: Sensors) -> Channel:
    """`sensors` are those of the channel's asset."""
    limits, hours = site.limits(SENSOR_STUCK, channel.asset), _STILL_HOURS.get(channel.quantity)
    if limits is None or hours is None or not channel.on_site:
        return channel
    timeline, readings, least_s = site.timeline, channel.readings, 60 * limits["still_minutes"]
    step, changes = runs.smallest_steps(readings, timeline)
    known = site.baselines.state(channel.name, "resolution")
    for day in range(len(step)):
        # A sensor that has never moved has no known step, and is not called stuck.
        known.record(day, step[day] if changes[day] >= _LIVELY_STEPS else known.yesterday(day))
        step[day] = np.fmin(step[day], known.yesterday(day))
    active = site.assets[channel.asset].moves(channel.quantity, sensors, site.sky)

    def seconds(run: runs.Run) -> float:
        if active is None:
            return run.seconds
        return min(run.seconds, float(active[run.minutes].sum() * STEP_S))

    def suspect_s(value: Array, day: runs.Days) -> Array:
        """How long it has to be held to be suspect; NaN where it never is."""
        low, high = _RESTING.get(channel.quantity, (0, -1))
        scale = 1.0 if QUANTITIES[channel.quantity].unit == "degC" else np.abs(value)
        natural = 3600 * hours * np.sqrt(ratio(step[day], scale))
        return np.where((low <= value) & (value <= high), np.nan, np.maximum(natural, least_s))

    held: dict[int, list[runs.Run]] = {}
    excused = _excuse(site, channel, sensors)
    for run in runs.repeats(readings, timeline, least_s / 3, suspect_s):
        if not excused(run):
            held.setdefault(run.day, []).append(run)
    stuck, lines = np.zeros((2, len(timeline.time)), bool)
    for day, held_today in held.items():
        # Some sources repeat every value for a while.
        habit = sorted([0, 0, 0, *map(seconds, held_today)])[-4]
        for run in (run for run in held_today if len(run.time) >= _STILL_READINGS):
            enough = np.maximum(suspect_s(run.value[:1], np.array([day]))[0], 3 * habit)
            stuck[run.minutes] |= seconds(run) >= enough
    for run in runs.lines(readings, timeline, step):
        # A pipe at rest cools along a straight line by itself.
        lines[run.minutes] |= seconds(run) > 0
    return channel.without(stuck, Mark.STUCK).without(lines, Mark.INTERPOLATED)


def sunlit(site: SiteContext, channels: Iterable[Channel]) -> Mask:
    """Where any sensor on the site shows daylight."""
    lit = np.zeros(len(site.timeline.time), bool)
    for channel in (channel for channel in channels if channel.on_site):
        values = channel.aligned.values
        if channel.quantity in IRRADIANCES:
            lit |= values > _SUNLIT_W_M2
        elif channel.quantity == "ac_power" and site.assets[channel.asset].follows_sun:
            peak = windows.daily_quantile(site.timeline, values, 1)[site.timeline.day_index]
            lit |= values > np.maximum(0.2 * peak, _SUNLIT_W)
    return lit


def without_dead(site: SiteContext, channel: Channel, daylight: Mask) -> Channel:
    always_lit = channel.quantity in IRRADIANCES and channel.quantity != "dni"
    if not (always_lit and channel.on_site and site.limits(SENSOR_STUCK, channel.asset)):
        return channel
    dark = (channel.aligned.values <= _DEAD_W_M2) & (site.sky.sun.zenith < _DEAD_ZENITH)
    dark &= ~site.clock_wrong[channel.asset]
    dead = windows.lasting(site.timeline, dark, _STORM_MINUTES)
    dead |= windows.lasting(site.timeline, dark & daylight, _DEAD_MINUTES)
    return channel.without(dead, Mark.STUCK)


def report(site: SiteContext, channel: Channel) -> None:
    if channel.quantity not in _STILL_HOURS:
        return
    timeline, values, unit = site.timeline, channel.raw, QUANTITIES[channel.quantity].unit
    good = ~np.isnan(channel.aligned.values)
    previous = timeline.shifted(values, -1)
    moved = (values > previous) | (values < previous)
    moving = windows.near(timeline, moved & good, 10) & good
    if channel.quantity in IRRADIANCES:
        # Noise in the dark does not show that a pyranometer works.
        moving &= values > 5 * _DEAD_W_M2

    def note(at: Minutes) -> str:
        if channel.marks[at[0]] == Mark.INTERPOLATED:
            return f": a straight line from {values[at[0]]:.4g} to {values[at[-1]]:.4g} {unit}"
        return f", at {median_over(values, at):.6g} {unit}"

    faulty = channel.marked(Mark.STUCK, Mark.INTERPOLATED)
    site.report(SENSOR_STUCK, channel.name, Detection(faulty, moving, note=note))
