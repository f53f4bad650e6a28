"""clock_offset: a source's days do not begin and end with the sun's."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel
from sunlake.faults import parameters
from sunlake.faults.catalogue import CLOCK_OFFSET
from sunlake.faults.engine.context import SiteContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.faults.sensors import power_peaks
from sunlake.quality.marks import Mark
from sunlake.quantities import IRRADIANCES
from sunlake.timeline import Array, Mask

# The quantities that show when the day begins and ends, the most exact first.
_DAYLIGHT_SIGNALS = ("ghi", "poa_global", "dhi", "ac_power", "dc_power", "temp_absorber")


class _Day(NamedTuple):
    # The offset, or 0 if none shows.
    hours: float
    # How long after sunrise the signal began, and how long before sunset it ended.
    late_h: float = 0.0
    early_h: float = 0.0

    def rules_out(self, offset_h: float) -> bool:
        """Whether this day shows that an earlier offset is gone.

        A dark evening can hide a clock that is ahead, but a dawn on time disproves it.
        """
        lag = self.late_h if offset_h > 0 else self.early_h
        remaining = (self.late_h - self.early_h) / 2 / offset_h
        on_time = lag < min(abs(offset_h), parameters.ON_TIME_H)
        return np.isnan(offset_h) or (on_time and remaining < parameters.OFFSET_GONE)


def check(
    site: SiteContext, sources: Sequence[Sequence[Channel]], site_channels: Sequence[Channel]
) -> None:
    """Judges each source by its most exact signal, and notes the days with a wrong clock."""
    checks: dict[str, tuple[Channel, set[str]]] = {}
    for channels in sources:
        lit = (c for c in channels if c.quantity in IRRADIANCES or site.assets[c.asset].follows_sun)
        if signals := [channel for channel in lit if channel.quantity in _DAYLIGHT_SIGNALS]:
            best = min(
                signals,
                key=lambda channel: (
                    not channel.on_site,
                    _DAYLIGHT_SIGNALS.index(channel.quantity),
                ),
            )
            checks.setdefault(best.name, (best, set()))[1].update(c.asset for c in channels)
    for check, assets in checks.values():
        _check(site, check, assets, site_channels)


def _check(
    site: SiteContext, check: Channel, assets: set[str], site_channels: Sequence[Channel]
) -> None:
    if (limits := site.limits(CLOCK_OFFSET, check.asset)) is None:
        return
    if check.quantity == "temp_absorber":
        own = {c.quantity: c.aligned.values for c in site_channels if c.asset == check.asset}
        days = _by_heat(site, own)
    else:
        days = _by_irradiance(site, check, limits["offset_minutes"] / 60)
    day, state = site.timeline.day_index, site.baselines.state(check.name, CLOCK_OFFSET.kind)
    able_days = site.evening & (
        site.timeline.count(site.maintained[check.asset] | site.misplaced) == 0
    )
    hours, offset = np.full((2, len(able_days)), np.nan)
    shown = site.baselines.state(check.name, "offset_shown")
    for number in range(len(hours)):
        before, seen = state.yesterday(number), days.get(number) if able_days[number] else None
        if seen and (seen.hours or seen.rules_out(before)):
            hours[number] = seen.hours
        shown.record(number, hours[number] or np.nan)
        # An inverter that idles on after one bright evening looks like a small offset.
        again = (shown.past(number)[-parameters.OFFSET_DAYS :] * hours[number] > 0).any()
        proven = again or abs(hours[number]) >= parameters.PLAIN_OFFSET_H
        # A wrong clock suspends other rules, so it must have shown within the last 30 days.
        stands = hours[number] != 0 and not np.isnan(shown.past(number)).all()
        offset[number] = hours[number] if proven else before if stands else np.nan
        state.record(number, offset[number])
    for asset in assets:
        site.clock_wrong[asset] |= ~np.isnan(offset)[day]

    def note(at: Minutes) -> str:
        minutes = 60 * hours[day[at[0]]]
        # Most errors are whole or half hours, and the estimate is good to about ten minutes.
        step = 30 if abs(minutes - 30 * round(minutes / 30)) <= 10 else 15
        size = abs(round(minutes / step)) * step
        amount = f"{size} minutes" if size <= 120 else f"{size / 60:g} hours"
        return f": about {amount} {'ahead of' if minutes > 0 else 'behind'} the sun"

    detection = Detection(
        (np.abs(hours) > 0)[day],
        (hours == 0)[day],
        hours[day],
        note,
        unproven=np.isnan(offset)[day],
    )
    site.report(CLOCK_OFFSET, check.name, detection)


def _middle(solar_time: Array, lit: Mask) -> tuple[float, float]:
    """The middle of the bright period in hours from solar noon, and its length in hours."""
    hours = np.sort(solar_time[lit] % 24)
    gaps = np.diff(hours, append=hours[0] + 24)
    longest = gaps.argmax()
    return float((hours[longest] + gaps[longest] / 2 + 12) % 24 - 12), float(24 - gaps[longest])


def _by_irradiance(site: SiteContext, channel: Channel, least_h: float) -> dict[int, _Day]:
    """The clock's offset on each day that has enough clean readings to show it."""
    timeline, sun, values = site.timeline, site.sky.sun, channel.aligned.values
    least, peak = (windows.daily_quantile(timeline, values, q) for q in parameters.LIGHT_RANGE)
    # Its idle level is the least that it reads, or an inverter's standby power.
    night = np.clip(least, 0, parameters.MOST_STANDBY * peak)
    if channel.quantity in power_peaks.POWERS:
        night = np.maximum(night, power_peaks.standby(site, channel))
    dawn = night + np.maximum(parameters.LIT, parameters.LIT_FRACTION * peak)
    lit = windows.lasting(timeline, values > dawn[timeline.day_index], parameters.LIT_MINUTES)
    strong = lit & (values > (night + parameters.BRIGHT_FRACTION * peak)[timeline.day_index])
    dark_sky = sun.zenith > parameters.NIGHT_ZENITH
    early, bright = timeline.count(lit & dark_sky), timeline.count(strong & ~sun.up)
    blur = windows.daily_quantile(timeline, channel.aligned.cadence, 0.5, lit) / 60
    time = channel.readings.time
    averaged = np.append(np.broadcast_to(np.abs(channel.readings.middle), time.shape), 0)
    # Interpolation carries light up to an interval into the dark, and a mean half of one more.
    spread = 1 + averaged[np.searchsorted(time, timeline.edges[:-1])]
    marked, count = timeline.count(channel.marks != Mark.NONE), timeline.count(lit)
    day_length, days = timeline.count(sun.up) / 60, {}
    # Neither a dead sensor nor a polar day has a dawn to go by.
    able = least < parameters.LEAST_CONTRAST * peak
    able &= np.minimum(day_length, 24 - day_length) > parameters.POLAR_H
    able &= (count >= parameters.CLOCK_MINUTES) & (marked <= parameters.MOST_MARKED_MINUTES)
    for day in np.flatnonzero(able).tolist():
        today = timeline.span(day)
        middle, length = _middle(sun.solar_time[today], lit[today])
        short = day_length[day] - length
        in_the_dark, interval_h = early[day] - parameters.MINUTES_IN_THE_DARK, blur[day] / 60
        proven = min(in_the_dark, bright[day]) >= spread[day] * blur[day]
        # A day of full length that is moved as a whole needs less proof. Slow readings make a day
        # look longer: on average by one interval, and by two if they are means.
        lengthened_h = (2 * spread[day] - 1) * interval_h
        whole = abs(short + lengthened_h) < parameters.WHOLE_DAY_H and in_the_dark >= 0
        proven |= whole and abs(middle) >= parameters.WHOLE_DAY_OFFSET_H + interval_h / 2
        too_long = -short >= parameters.OVERLONG_DAY_H + 2 * interval_h
        if proven and abs(middle) >= least_h and not too_long:
            # Where a gap has cut the day short, only its one edge tells the size.
            by_edge = np.sign(middle) * (early[day] / 60 + parameters.DAWN_LAG_H)
            days[day] = _Day(middle if short < parameters.CUT_DAY_H else by_edge)
        elif not proven and abs(middle) < least_h + interval_h / 2:
            days[day] = _Day(0, short / 2 + middle, short / 2 - middle)
    return days


def _by_heat(site: SiteContext, own: Mapping[str, Array]) -> dict[int, _Day]:
    """`own` are the collector's readings by quantity."""
    timeline, sun, absorber = site.timeline, site.sky.sun, own["temp_absorber"]
    low, high = (windows.daily_quantile(timeline, absorber, q) for q in parameters.HEAT_RANGE)
    tank = np.fmax(own.get("temp_tank", np.nan), own.get("temp_tank_top", np.nan))
    hot = (absorber > ((low + high) / 2)[timeline.day_index]) & ~(absorber < tank)
    # A pump or a leak can warm it with the tank's heat. Only the sun warms it beyond the tank
    # while the pump rests, and that cannot happen at dusk or in the night.
    pumping = own.get("pump", timeline.blank()) > 0
    rests = windows.throughout(timeline, ~pumping, parameters.RISING_MINUTES)
    rising = absorber > timeline.shifted(absorber, -parameters.RISING_MINUTES)
    by_itself = (
        hot & rests & rising & (absorber > low[timeline.day_index] + parameters.ABSORBER_RISE_K)
    )
    untimely = timeline.count(
        by_itself & ((sun.zenith > parameters.HIGH_SUN_ZENITH) & (sun.solar_time > 12) | ~sun.up)
    )
    in_the_dark = timeline.count(hot & (sun.zenith > parameters.NIGHT_ZENITH))
    whole = timeline.count(~np.isnan(absorber)) >= 60 * parameters.ABSORBER_DAY_H
    whole &= (high - low >= parameters.ABSORBER_RISE_K) & (
        timeline.count(hot) >= parameters.CLOCK_MINUTES
    )
    days = {}
    for day in np.flatnonzero(whole).tolist():
        today = timeline.span(day)
        middle = _middle(sun.solar_time[today], hot[today])[0] - parameters.ABSORBER_LAG_H
        if abs(offset := (middle + 12) % 24 - 12) < parameters.ROUGH_OFFSET_H:
            days[day] = _Day(0)
        elif untimely[day] and in_the_dark[day] >= parameters.CLOCK_MINUTES:
            days[day] = _Day(round(offset))
    return days
