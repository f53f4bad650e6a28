"""outage: an inverter gives nothing although there is sun. Its severity follows the evidence."""

import numpy as np

from sunlake import windows
from sunlake.faults import parameters, weather
from sunlake.faults.catalogue import OUTAGE
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.faults.engine.rule import CRITICAL, INFO, WARNING, Limits
from sunlake.faults.engine.variants import detects
from sunlake.kinds.pv import darkness, performance, production
from sunlake.kinds.pv.array import Pv
from sunlake.timeline import Array, Mask, Timeline


def _whole_readings(array: AssetContext[Pv], down: Mask) -> Mask:
    """Widens each stop by half a reporting interval on both sides.

    Between slow readings the power is interpolated, which makes a stop look shorter than it was.
    """
    timeline, wider = array.timeline, down.copy()
    half = production.meter(array).aligned.cadence // 120
    for stop in timeline.runs(down):
        day = timeline.span(timeline.day_index[stop.start])
        start, end = stop.start - int(half[stop.start]), stop.stop + int(half[stop.stop - 1])
        wider[max(start, day.start) : min(end, day.stop)] = True
    return wider


def _through_gaps(array: AssetContext[Pv], down: Mask) -> Mask:
    """A stop lasts through the minutes between its readings, however unevenly they come."""
    timeline, reach = array.timeline, parameters.BRIDGED_MINUTES
    between = windows.near(timeline, down, reach) & windows.near(timeline, down, 0, reach)
    return np.asarray(down | (between & np.isnan(array["measured_power"])))


def _across_gaps(timeline: Timeline, lost_w: Array, down: Mask, gaps: Mask) -> Array:
    """In the gaps that a stop lasts through, it loses as much as on either side of them."""
    filled = lost_w.copy()
    for stop in timeline.runs(down) if gaps.any() else ():
        minutes = np.arange(stop.start, stop.stop)
        seen, unseen = minutes[~np.isnan(lost_w[stop])], minutes[gaps[stop]]
        if len(seen):
            filled[unseen] = np.interp(unseen, seen, lost_w[seen])
    return filled


@detects(OUTAGE)
def outage(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """The inverter gives next to nothing in good irradiance, or nothing under a high sun."""
    if not production.has_meter(array):
        return None
    timeline, power, irradiance = array.timeline, array["measured_power"], array["irradiance"]
    working, measured = array.once(production.working), production.light_on_site(array)
    curtailed = array.samples["curtailed"]
    dead = production.off(array) & ~array.once(production.snow_covered)
    # Under a wrong clock, only the asset's own pyranometer still says when the sun shone.
    own = array.sensors.channels.get("poa_global")
    clock_right = array.clock_right | (measured & (own is not None and own.asset == array.name))
    high_sun = array.site.sky.sun.zenith < parameters.HIGH_SUN_ZENITH
    beside = production.beside_working_array(array) & dead
    bright = np.where(np.isnan(irradiance), high_sun, irradiance >= limits["light_w_m2"])
    # Fetched weather may miss the sun or the clouds, so only its gloom and its full sun count.
    fetched = array.samples["fetched"] & ~np.isnan(irradiance)
    full_sun = weather.sunny(array.site) & (irradiance >= parameters.GOOD_SUN_W_M2)
    gloom = (irradiance < limits["light_w_m2"] / 2) & ~beside & ~array.once(production.tripped)
    bright = np.where(fetched, (high_sun & ~gloom) | (full_sun & bright), bright)
    bright &= clock_right & array.inside_horizon(working)
    # Power that fades away and is back within hours is a storm's doing, unless a sensor denies it.
    storm = production.faded(array) & ~measured & ~beside
    storm &= ~windows.lasting(
        timeline, _through_gaps(array, dead & bright), parameters.STORM_MINUTES
    )
    storm |= array.once(darkness.in_a_storm)
    down = _whole_readings(array, bright & dead & ~storm) & ~np.isnan(power)
    down = _through_gaps(array, down) & ~curtailed

    in_sun = beside | (measured & (irradiance >= parameters.GOOD_SUN_W_M2))
    # Snow lies from dawn on, and may slide off one array before the next.
    perhaps_snow = production.snow_cannot_be_told(array) & (windows.so_far(timeline, working) == 0)
    light_is_known = np.where(fetched, full_sun, ~np.isnan(irradiance))
    lit = timeline.count(bright & ~np.isnan(power))
    dead_day = (timeline.count(down) >= parameters.DEAD_DAY * lit) & (timeline.count(working) == 0)

    def severity(at: Minutes) -> str:
        sunny = in_sun[at].sum() >= min(limits["minutes"], len(at)) / 2
        if array.once(production.tripped)[at].any() or (sunny and not perhaps_snow[at[0]]):
            return CRITICAL
        outlasts_a_storm = light_is_known[at].sum() >= parameters.STORM_MINUTES
        day = timeline.day_index[at[0]]
        if (outlasts_a_storm and not perhaps_snow[at[0]]) or (
            dead_day[day] and array.site.evening[day]
        ):
            return WARNING
        return INFO

    missing = performance.missing_w(array) + np.where(down & ~dead, power, 0)
    lost_w = np.where((working & ~down) | curtailed, 0, missing)
    gaps = down & np.isnan(power)
    lost_w = _across_gaps(timeline, lost_w, down, gaps)
    return Detection(
        faulty=down,
        healthy=working & ~down,
        level=irradiance,
        note=weather.light_note(", in {:.0f} W/m² of sunlight", fetched, irradiance),
        lost_w=lost_w,
        foreseen_w=np.where(gaps, lost_w, np.nan),
        severity=severity,
    )
