"""clock_offset: a source's days do not begin and end with the sun's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel
from sunlake.faults.catalogue import CLOCK_OFFSET
from sunlake.faults.engine.context import SiteContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.quality.marks import Mark
from sunlake.quantities import IRRADIANCES
from sunlake.timeline import Array, Mask

# The quantities that show when the day begins and ends, the most exact first.
_DAYLIGHT_SIGNALS = ("ghi", "poa_global", "dhi", "ac_power", "dc_power", "temp_absorber")
# Clouds can only delay the dawn. So irradiance with the sun this far down proves a wrong clock.
_NIGHT_ZENITH = 92.0
_LIT_W_M2, _LIT_SHARE = 5.0, 0.005
# An absorber's temperature peaks about 1.5 hours after noon, and shows only errors of four hours or
# more.
_HOT_K, _HEAT_LAG_H, _ROUGH_H = 30.0, 1.5, 4.0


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
        return np.isnan(offset_h) or (lag < min(abs(offset_h), 0.75) and remaining < 0.35)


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
        tanks = [c for c in site_channels if (c.asset, c.quantity) == (check.asset, "temp_tank")]
        days = _by_heat(site, check.aligned.values, tanks[0].aligned.values if tanks else 50.0)
    else:
        days = _by_irradiance(site, check, limits["offset_minutes"] / 60)
    day, state = site.timeline.day_index, site.baselines.state(check.name, CLOCK_OFFSET.kind)
    able_days = site.evening & (site.timeline.count(site.maintained[check.asset]) == 0)
    hours, offset = np.full((2, len(able_days)), np.nan)
    for number in range(len(hours)):
        before, seen = state.yesterday(number), days.get(number) if able_days[number] else None
        if seen and (seen.hours or seen.rules_out(before)):
            hours[number] = seen.hours
        offset[number] = before if np.isnan(hours[number]) else hours[number] or np.nan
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

    detection = Detection((np.abs(hours) > 0)[day], (hours == 0)[day], hours[day], note)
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
    peak = windows.daily_quantile(timeline, values, 0.98)
    night = np.clip(windows.daily_quantile(timeline, np.nan_to_num(values), 0.1), 0, 0.05 * peak)
    lit = values > (night + np.maximum(_LIT_W_M2, _LIT_SHARE * peak))[timeline.day_index]
    lit = windows.lasting(timeline, lit, 10)
    # Standby noise and a sensor's offset stay under 1 % of the peak. A shifted dawn exceeds it.
    strong = lit & (values > (night + 0.01 * peak)[timeline.day_index])
    dark_sky = sun.zenith > _NIGHT_ZENITH
    early, bright = timeline.count(lit & dark_sky), timeline.count(strong & ~sun.up)
    blur = windows.daily_quantile(timeline, channel.aligned.cadence, 0.5, lit) / 60
    marked, count = timeline.count(channel.marks != Mark.NONE), timeline.count(lit)
    day_length, days = timeline.count(sun.up) / 60, {}
    for day in np.flatnonzero(
        (count >= 120) & (marked <= 30) & (abs(day_length - 12) < 9)
    ).tolist():
        today = timeline.span(day)
        middle, length = _middle(sun.solar_time[today], lit[today])
        short = day_length[day] - length
        proven = early[day] >= 5 + 0.75 * blur[day] and bright[day] >= 0.75 * blur[day]
        # A day of full length that is moved as a whole needs less proof.
        proven |= early[day] >= 5 and abs(short) < 1.25 and abs(middle) >= 0.7 + blur[day] / 120
        if proven and abs(middle) >= least_h and short > -1.5 - blur[day] / 30:
            # Where a gap has cut the day short, only its one edge tells the size.
            by_edge = np.sign(middle) * (early[day] / 60 + 0.4)
            days[day] = _Day(middle if short < 2 else by_edge)
        elif not proven and abs(middle) < least_h + blur[day] / 120:
            days[day] = _Day(0, short / 2 + middle, short / 2 - middle)
    return days


def _by_heat(site: SiteContext, absorber: Array, tank: Array | float) -> dict[int, _Day]:
    timeline, sun = site.timeline, site.sky.sun
    low, high = (windows.daily_quantile(timeline, absorber, quantile) for quantile in (0.02, 0.98))
    # Only the sun makes a collector hotter than its tank.
    hot = (absorber > ((low + high) / 2)[timeline.day_index]) & (absorber > tank + 5)
    whole = timeline.count(~np.isnan(absorber)) >= 20 * 60
    in_the_dark = timeline.count(hot & (sun.zenith > _NIGHT_ZENITH))
    days = {}
    for day in np.flatnonzero(
        whole & (high - low >= _HOT_K) & (timeline.count(hot) >= 120)
    ).tolist():
        today = timeline.span(day)
        middle = (_middle(sun.solar_time[today], hot[today])[0] - _HEAT_LAG_H + 12) % 24 - 12
        if abs(middle) < _ROUGH_H:
            days[day] = _Day(0)
        elif in_the_dark[day] >= 120:
            days[day] = _Day(round(middle))
    return days
