"""An inverter's highest and lowest power, which tell its spikes, its limit and its standby."""

from collections.abc import Callable

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel, Sensors, first_known
from sunlake.faults import parameters
from sunlake.faults.engine.context import SiteContext
from sunlake.quality import runs, spikes
from sunlake.quality.marks import Mark
from sunlake.timeline import STEP_S, Array

POWERS = ("ac_power", "dc_power")


def daily_peaks(site: SiteContext, power: Channel) -> tuple[Array, Array]:
    """For each day, the highest power of two readings in a row, and the same of the days before."""
    readings, days = power.readings, len(site.timeline.days)
    day = site.timeline.day_of(readings.time)
    pair = (np.diff(day) == 0) & (day[1:] >= 0) & (day[1:] < days)
    today = np.full(days, np.nan)
    np.fmax.at(today, day[1:][pair], np.minimum(readings.value[1:], readings.value[:-1])[pair])
    past = site.baselines.state(power.name, "peak").record_daily(today)
    return today, windows.quantile(past, 1, parameters.LEAST_DAYS)


def standby(site: SiteContext, power: Channel) -> Array:
    """For each day, the small power that the inverter is used to repeating under a low sun, or 0.

    Once there is a past, a value that is new today is no habit, and may be a frozen meter.
    """
    readings, peak = power.readings, np.fmax(*daily_peaks(site, power))
    state, levels = site.baselines.state(power.name, "standby"), np.zeros(len(peak))
    zenith = np.interp(readings.time, site.timeline.time, site.sky.sun.zenith)
    at_twilight = np.where(zenith > parameters.HIGH_SUN_ZENITH, readings.value, np.nan)
    by_day = np.split(at_twilight, np.searchsorted(readings.time, site.timeline.edges))[1:-1]
    # A slow logger has fewer readings in the same time.
    interval = windows.daily_quantile(site.timeline, power.aligned.cadence, 0.5, site.sky.sun.up)
    whole_days = np.split(readings.value, np.searchsorted(readings.time, site.timeline.edges))[1:-1]
    for day, asked in enumerate(by_day):
        # A meter that is asked more often than it measures repeats every value.
        times = _usual_repeats(whole_days[day])
        values, minutes = asked[::times], interval[day] * times / 60
        least = np.fmin(parameters.STILL_READINGS, parameters.STANDBY_MINUTES / minutes)
        past = np.sort(state.past(day)[~np.isnan(state.past(day))])
        usual = past[-parameters.LEAST_DAYS] if len(past) >= parameters.LEAST_DAYS else np.nan
        # In a dark winter the peak shrinks, and the standby power does not.
        small = values[
            (values > 0) & (values < np.fmax(parameters.MOST_STANDBY * peak[day], 2 * usual))
        ]
        repeated = small[1:][np.diff(small) == 0]
        today = np.median(repeated) if len(repeated) >= least else 0
        state.record(day, today if len(values) else np.nan)
        levels[day] = today if np.isnan(usual) else usual
    return levels


def _usual_repeats(watts: Array) -> int:
    """How many readings in a row usually show the same power, while there is any."""
    firsts = np.flatnonzero(np.diff(watts, prepend=np.nan) != 0)
    lengths = np.diff(firsts, append=len(watts))[watts[firsts] > 0]
    return int(np.median(lengths)) if len(lengths) >= parameters.LIVELY_STEPS else 1


def _irradiance(sensors: Sensors) -> Array:
    on_site = [sensors[name] for name in ("poa_global", "ghi") if sensors.on_site(name)]
    return first_known(*on_site, sensors.timeline.blank())


def may_hold(site: SiteContext, power: Channel, sensors: Sensors) -> Callable[[runs.Run], bool]:
    """Gives a test for whether a constant power is normal.

    It is in standby, and at the inverter's limit for as long as the irradiance allows that power.
    """
    asset, (today, before) = site.assets[power.asset], daily_peaks(site, power)
    top = np.fmax(np.fmax(before, today), asset.rating_w(power.quantity))
    idle = np.maximum(parameters.STANDBY * top, (1 + parameters.AT_THE_TOP) * standby(site, power))
    # A constant power counts as a limit if it is the highest so far, or a round number.
    highest = np.fmax(today, (1 - 2 * parameters.AT_THE_TOP) * before)
    limit = np.where(today % parameters.ROUND_LIMIT_W == 0, today, highest)
    limit = (1 - parameters.AT_THE_TOP) * np.fmin(limit, asset.cap_w(power.quantity))
    plane = sensors["poa_global"] if sensors.on_site("poa_global") else sensors.timeline.blank()
    could_give = parameters.COLD_CELLS * asset.rating_w("dc_power") * plane / 1000

    def excused(run: runs.Run) -> bool:
        value, minutes = run.value[0], run.minutes
        too_dull = (could_give[minutes] < value).sum() >= parameters.TOO_DULL_MINUTES
        sustained = site.sky.sun.up[minutes].all() and not too_dull
        return bool(not value > idle[run.day] or (value >= limit[run.day] and sustained))

    return excused


def without_spikes(site: SiteContext, power: Channel, sensors: Sensors) -> Channel:
    if power.quantity not in POWERS or not site.assets[power.asset].follows_sun:
        return power
    timeline, time, (today, before) = site.timeline, power.readings.time, daily_peaks(site, power)
    # Within one cloudy day a spike looks like a moment of sun, so earlier days or a rating are
    # needed.
    top = np.maximum(today, np.fmax(before, site.assets[power.asset].rating_w(power.quantity)))
    day = timeline.day_of(time)
    inside = (day >= 0) & (day < len(top))
    minute = np.minimum(np.searchsorted(timeline.time, time - STEP_S / 2), len(timeline.time) - 1)
    tops, irradiance = np.where(
        inside, [top[np.clip(day, 0, len(top) - 1)], _irradiance(sensors)[minute]], np.nan
    )
    shift = np.broadcast_to(power.readings.middle, time.shape) * power.aligned.cadence[minute]
    spoilt = np.zeros(len(timeline.time), bool)
    for at in np.flatnonzero(spikes.of_power(power.readings, tops, irradiance)):
        # The minutes up to the readings on either side were interpolated toward it.
        start, end = time[[at - 1, at + 1]] + shift[at]
        spoilt[runs.minutes_between(timeline, day[at], start + 1, end)] = True
        spoilt[minute[at]] |= end - start < 2 * STEP_S
    return power.without(spoilt, Mark.SPIKE)
