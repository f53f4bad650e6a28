"""Faults of a PV array and its inverter."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known
from sunlake.faults import tracker_stuck
from sunlake.faults.catalogue import LOW_YIELD, OUTAGE, TRACKER_STUCK
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.variants import detects, rule
from sunlake.faults.performance import low_yield
from sunlake.faults.performance.shortfall import Day
from sunlake.kinds.pv import neighbours, performance, production
from sunlake.kinds.pv.array import Pv
from sunlake.timeline import Array, Mask

# Below this zenith angle an inverter gives some power under any sky but a thunderstorm's.
_HIGH_SUN = 75.0
# A storm can darken the sky for this long.
_STORM_MINUTES = 150
# Modules in the sun give about this fraction of their output at 25 degC.
_WARM_CELLS = 0.93


def _working(array: AssetContext[Pv]) -> Mask:
    least = np.fmax(3 * production.off_threshold_w(array), 0.02 * array["rating_w"])
    return np.asarray(array["measured_power"] > least)


def _not_a_storm(array: AssetContext[Pv], dead: Mask) -> Mask:
    """The dead minutes that a storm cannot explain, for a site without a pyranometer.

    A storm fades the power gradually, passes within hours, and darkens the neighbours too.
    """
    timeline, power = array.timeline, array["measured_power"]
    others = [peer for peer in array.peers_of_class(Pv).values() if peer is not array]
    beside = np.any(
        [np.zeros(len(dead), bool), *(c.once(_in_good_irradiance) for c in others)], axis=0
    )
    stopped = windows.lasting(timeline, dead, _STORM_MINUTES) | beside
    strong, began = array.once(_in_good_irradiance), windows.so_far(timeline, array.once(_working))
    for stop in timeline.runs(dead):
        # Power is interpolated toward the first reading of the stop.
        cadence = int(array.sensors.channels["ac_power"].aligned.cadence[stop.start]) // 60
        lately = slice(max(stop.start - cadence - 5, 0), stop.start)
        stopped[stop] |= (
            strong[lately].any() or not began[stop.start] or np.isnan(power[lately]).all()
        )
    return np.asarray(stopped)


def _in_good_irradiance(array: AssetContext[Pv]) -> Mask:
    if "ac_power" not in array.sensors:
        return np.zeros(len(array.timeline.time), bool)
    top = first_known(array["rating_w"], array.once(neighbours.peak))
    return np.asarray(array["measured_power"] > np.fmax(0.15 * top, 50))


def _whole_readings(array: AssetContext[Pv], down: Mask) -> Mask:
    """Widens each stop by half a reporting interval on both sides.

    Between slow readings the power is interpolated, which makes a stop look shorter than it was.
    """
    timeline, wider = array.timeline, down.copy()
    half = array.sensors.channels["ac_power"].aligned.cadence // 120
    for stop in timeline.runs(down):
        day = timeline.span(timeline.day_index[stop.start])
        start, end = stop.start - int(half[stop.start]), stop.stop + int(half[stop.stop - 1])
        wider[max(start, day.start) : min(end, day.stop)] = True
    return wider


def _missing_w(array: AssetContext[Pv]) -> Array:
    healthy = first_known(array.once(performance.assess).healthy_w, array["expected_ac_power"])
    healthy = np.minimum(healthy, 1000 * (array.asset.ac_rating_kw or np.inf))
    return np.asarray(np.maximum(healthy - array["measured_power"], 0))


@detects(OUTAGE)
def outage(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """The inverter gives next to nothing in good irradiance, or nothing under a high sun."""
    if "ac_power" not in array.sensors:
        return None
    power, irradiance = array["measured_power"], array["irradiance"]
    working = array.once(_working)
    dead = (power <= production.off_threshold_w(array)) & ~array.once(production.snow_covered)
    on_site = array.sensors.on_site("poa_global") or array.sensors.on_site("ghi")
    measured = on_site & ~np.isnan(irradiance)
    # Under a wrong clock, only the asset's own pyranometer still says when the sun shone.
    own = array.sensors.channels.get("poa_global")
    clock_right = array.clock_right | (measured & (own is not None and own.asset == array.name))
    high_sun = array.site.sky.sun.zenith < _HIGH_SUN
    bright = (
        np.where(np.isnan(irradiance), high_sun, irradiance >= limits["light_w_m2"]) & clock_right
    )
    bright &= measured | _not_a_storm(array, dead & bright)
    down = _whole_readings(array, bright & dead & array.inside_horizon(working)) & ~np.isnan(power)
    missing = _missing_w(array) + np.where(down & ~dead, power, 0)
    note = median_note(" in {:.0f} W/m2", irradiance)
    return Detection(down, working & ~down, None, note, np.where(working & ~down, 0, missing))


@rule(
    severity="info",
    title="Snow covers the array",
    what="Snow or frost covered {}",
    advice="Nothing, as a rule: it slides off or melts. If power stays low after a thaw, check"
    " the inverter.",
    limits={"minutes": 30},
    recurs=True,
)
def snow(array: AssetContext[Pv], limits: Limits) -> Detection:
    """In frost the array gives little from dawn on, and the sun does not warm it."""
    assessment, day = array.once(performance.assess), array.timeline.day_index
    lit, covered = array["irradiance"] >= 100, array.once(production.snow_covered)
    partly = (assessment.showed(Day.SHORT) & assessment.snowy)[day] & array.site.sky.sun.up
    coldest = first_known(array.sensors["temp_module"], array.sensors["temp_air"])
    return Detection(
        faulty=(covered & lit) | partly,
        healthy=array.once(_working) & ~covered & ~assessment.snowy[day],
        note=median_note(
            ": {:.0f} W in {:.0f} W/m2 at {:.0f} degC",
            array["measured_power"],
            array["irradiance"],
            coldest,
        ),
        lost_w=np.where(covered, _missing_w(array), performance.shortfall_w(array)),
    )


@rule(
    severity="info",
    title="The inverter is at its limit",
    what="{} was held at its limit",
    advice="Nothing, if the inverter is smaller than the array by design. Otherwise check its"
    " export limit and its cooling.",
    limits={"minutes": 30},
    recurs=True,
)
def clipping(array: AssetContext[Pv], limits: Limits) -> Detection:
    """The power stays flat at the top of the day while the irradiance goes on changing."""
    power, clipped, model = (
        array["measured_power"],
        array.samples["clipped"],
        array["unclipped_power"],
    )
    rated = model if array.asset.dc_rating_kw else array.timeline.blank()
    free = first_known(array.once(performance.assess).healthy_w, rated)
    lost = np.where(clipped, np.maximum(free - power, 0), 0 * free)
    return Detection(
        faulty=clipped,
        healthy=array.once(_working) & ~clipped,
        note=median_note(", {:.0f} W", power),
        lost_w=lost,
        foreseen_w=np.clip(free - np.fmax(array["expected_ac_power"], power), 0, lost),
    )


@detects(
    LOW_YIELD, advice="Look for dirt and new shade, and compare the strings' currents and fuses."
)
def low_output(array: AssetContext[Pv], limits: Limits) -> Detection:
    return low_yield.detect(array, array.once(performance.assess), performance.shortfall_w(array))


@detects(TRACKER_STUCK)
def tracker(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """Without a pyranometer on the tracker, the unclipped power tells the irradiance on it."""
    if not array.asset.tracking:
        return None
    power = np.where(array.samples["clipped"], np.nan, array["measured_power"])
    w_per_w_m2 = (array.asset.dc_rating_kw or np.nan) * (1 - array.asset.losses) * _WARM_CELLS
    return tracker_stuck.detect(array, limits, implied_poa=power / w_per_w_m2)
