"""Faults of a collector's pump and tracker."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known
from sunlake.faults import tracker_stuck
from sunlake.faults.catalogue import NO_FLOW, TRACKER_STUCK
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes, median_note, median_over
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.variants import detects, rule
from sunlake.kinds.collector import performance
from sunlake.kinds.collector.field import Collector
from sunlake.timeline import STEP_S, Mask

# The controller's own sensor may sit higher in the tank than the logged one, and read this much
# more.
_TANK_DOUBT_K = 15.0
_DARK_W_M2, _NIGHT_ZENITH, _RUN_ON_MINUTES = 10.0, 92.0, 75
# Each pair is a number of starts in a row, and the multiple of the limit's rate at which they must
# come. Passing clouds cause fewer.
_BURSTS = ((12, 1.0), (7, 1.6))


def _seen_twice(field: AssetContext[Collector], state: Mask) -> Mask:
    """The stretches of a pump state that two readings in a row confirm.

    A single reading from a slow logger may have caught a pause of one minute.
    """
    names = [q for q in ("flow", "mass_flow", "pump", "heat_power") if q in field.sensors]
    seen = state.copy()
    for run in field.timeline.runs(state):
        interval = field.sensors.channels[names[0]].aligned.cadence[run.start]
        seen[run] = (run.stop - run.start) * STEP_S > 1.5 * interval
    return seen


def _blocked(field: AssetContext[Collector], rise_k: float) -> Mask:
    """Without a flow meter: the collector is far hotter than a tank that could take its heat."""
    if "flow" in field.sensors or "mass_flow" in field.sensors:
        return np.zeros(len(field.timeline.time), bool)
    tank, absorber = field["temp_tank"], field["temp_absorber"]
    hot = first_known(absorber - tank, field["temp_out"] - field["temp_in"]) > rise_k
    # After a stop on a full tank, controllers wait for the collector to cool.
    was_full = windows.so_far(field.timeline, tank >= field.asset.tank_full_c - _TANK_DOUBT_K)
    return np.asarray(hot & ((field["pump"] > 0) | ((absorber > tank) & (was_full == 0))))


@detects(NO_FLOW)
def no_flow(field: AssetContext[Collector], limits: Limits) -> Detection:
    """The fluid stands still though the sun is strong or the pump is switched on."""
    stopped, running = field["running"] == 0, field["running"] == 1
    blocked = _blocked(field, limits["rise_k"]) & field.clock_right
    should_run = field.samples["should_run"] & field.clock_right & field.inside_horizon(running)
    if field.asset.tracking and "poa_global" in field.sensors:
        # A tracker may have turned away on purpose, so only a pyranometer on it proves that there
        # was sun.
        should_run &= ~np.isnan(field.sensors["poa_global"])
    above_tank = field["temp_absorber"] - field["temp_tank"]
    notes = [
        median_note(" in {:.0f} W/m2", field["poa_global"]),
        median_note(", with the collector {:.0f} K above the tank", above_tank),
    ]
    usual = field.once(performance.assess).usual
    would_give = field["restart_w_m2"] * first_known(usual, 1.0 if field.asset.curve else np.nan)
    would_give *= field.asset.area_m2 or np.where(np.isnan(usual), np.nan, 1)
    return Detection(
        faulty=(_seen_twice(field, stopped) & (should_run | (field["pump"] > 0))) | blocked,
        healthy=running & ~blocked,
        note=lambda at: "".join(note(at) for note in notes),
        lost_w=np.where(stopped | blocked, would_give, np.nan),
    )


def _thermosiphon(field: AssetContext[Collector], dark: Mask, rise_k: float) -> Mask:
    """With the pump off, only the tank's heat can warm the collector at night, or keep it warm."""
    timeline, absorber = field.timeline, field["temp_absorber"]
    resting = dark & (field["running"] != 1) & ~(absorber > field["temp_tank"] + 5)
    # A rise counts only relative to the air, since a front of mild air warms the collector too.
    above = np.where(resting, absorber - np.nan_to_num(field["temp_air"]), np.nan)
    warmed = np.zeros(len(dark), bool)
    for night in timeline.runs(~np.isnan(above)):
        rose = above[night][60:] - above[night][:-60] > rise_k
        if rose.any():
            first = night.start + int(rose.argmax())
            warmed[first : night.stop] = above[first : night.stop] > above[first] + rise_k / 2
    settled = windows.throughout(timeline, resting, 180)
    return np.asarray(warmed | (settled & (absorber - field["temp_air"] > rise_k)))


@rule(
    severity="warning",
    title="The collector loses heat at night",
    what="Fluid moved through {} in the dark",
    advice="Check the controller's manual mode and its collector sensor. If the pump was off,"
    " the check valve does not close.",
    limits={"minutes": 30, "rise_k": 10},
    recurs=True,
)
def night_circulation(field: AssetContext[Collector], limits: Limits) -> Detection:
    """The loop carries stored heat up to the collector, by pump or by its own buoyancy."""
    absorber, running = field["temp_absorber"], field["running"] == 1
    irradiance = first_known(field["poa_global"], field.sensors["ghi"])
    # A collector that gains heat at "night" has a wrong clock, and is not circulating in the dark.
    gains = (absorber > field["temp_tank"] + 15) | (field["temp_out"] > field["temp_in"] + 2)
    dark = (
        (field.site.sky.sun.zenith > _NIGHT_ZENITH)
        & ~(irradiance >= _DARK_W_M2)
        & field.clock_right
    )
    # Controllers let the pump run on at dusk, to empty the collector of its heat.
    by_day = windows.near(field.timeline, running & field.site.sky.sun.up, _RUN_ON_MINUTES)
    running &= ~by_day
    pumped, siphon = (
        dark & _seen_twice(field, running) & ~gains,
        _thermosiphon(field, dark, limits["rise_k"]),
    )
    cool = ~(absorber - first_known(field["temp_air"], field["temp_tank"] - 25) > limits["rise_k"])

    def note(at: Minutes) -> str:
        if pumped[at].mean() < 0.5:
            return f": with the pump off, the collector was at {median_over(absorber, at):.0f} degC"
        return median_note(", giving off {:.3g} kW", np.maximum(-field["heat_power"], 0) / 1000)(at)

    return Detection(
        faulty=pumped | siphon,
        healthy=(dark & (field["running"] == 0) & cool) | (field.site.sky.sun.zenith < 80),
        note=note,
        lost_w=np.where(pumped, np.maximum(-field["heat_power"], 0), np.nan),
    )


@rule(
    severity="warning",
    title="The pump starts too often",
    what="The pump of {} kept starting and stopping",
    advice="Widen the controller's switching difference or lower the pump's speed, and check"
    " where the collector sensor sits.",
    limits={"starts_an_hour": 6, "starts_a_day": 30},
    explains=("night_circulation",),
    recurs=True,
)
def short_cycling(field: AssetContext[Collector], limits: Limits) -> Detection:
    """The pump starts many times in quick succession, or very often in one day."""
    timeline, running = field.timeline, field["running"]
    starts = (running == 1) & (timeline.shifted(running, -1) == 0)
    count, cycling = timeline.count(starts), np.zeros(len(starts), bool)
    for day in np.flatnonzero(count > 1):
        today = timeline.span(day)
        at = today.start + np.flatnonzero(starts[today])
        for cycles, haste in _BURSTS:
            first, last = at[: 1 - cycles], at[cycles - 1 :]
            quick = (last - first) * haste * limits["starts_an_hour"] <= 60 * (cycles - 1)
            for start, stop in zip(first[quick], last[quick], strict=True):
                cycling[start : stop + 1] = True
        cycling[at[0] : at[-1] + 1] |= count[day] > limits["starts_a_day"]

    def note(at: Minutes) -> str:
        return f": {starts[at].sum()} starts in {len(at) / 60:.1f} hours"

    calm = ~np.isnan(running) & ~windows.near(timeline, starts, 20)
    return Detection(cycling, calm & ~cycling, note=note)


@detects(TRACKER_STUCK)
def tracker(field: AssetContext[Collector], limits: Limits) -> Detection | None:
    """A collector turns away from the sun on purpose once its tank is full."""
    return tracker_stuck.detect(field, limits, parked=field["temp_tank"] >= field.asset.tank_full_c)
