"""Faults of a collector's pump and tracker."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known
from sunlake.faults import parameters, tracker_stuck, weather
from sunlake.faults.catalogue import NO_FLOW, TRACKER_STUCK
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes, median_note, median_over
from sunlake.faults.engine.rule import CRITICAL, INFO, WARNING, Limits
from sunlake.faults.engine.variants import detects, rule
from sunlake.kinds.collector import idling, performance, safety_rules
from sunlake.kinds.collector.field import Collector
from sunlake.quality.align import earlier
from sunlake.timeline import STEP_S, Array, Mask


def _seen_twice(field: AssetContext[Collector], state: Mask) -> Mask:
    """The stretches of a pump state that two readings in a row confirm.

    A single reading from a slow logger may have caught a pause of one minute.
    """
    names = [q for q in ("flow", "mass_flow", "pump", "heat_power") if q in field.sensors]
    seen = state.copy()
    for run in field.timeline.runs(state):
        interval = field.sensors.channels[names[0]].aligned.cadence[run.start]
        seen[run] = (run.stop - run.start) * STEP_S > parameters.CONFIRMING_INTERVALS * interval
    return seen


def _hottest_tank(field: AssetContext[Collector]) -> Array:
    return np.asarray(np.fmax(field.sensors["temp_tank"], field.sensors["temp_tank_top"]))


def _blocked(field: AssetContext[Collector], rise_k: float) -> Mask:
    """Without a flow meter: the collector is far hotter than any part of the tank.

    If the controller stopped the pump on a full tank, that is stagnation. It stays so until the
    collector has cooled, even if the pump tries again against the steam.
    """
    timeline, blocked = field.timeline, np.zeros(len(field.timeline.time), bool)
    if "flow" in field.sensors or "mass_flow" in field.sensors:
        return blocked
    above_tank, pumping = field["temp_absorber"] - _hottest_tank(field), field["pump"] > 0
    rise = first_known(above_tank, np.where(pumping, field["temp_out"] - field["temp_in"], np.nan))
    full = field["temp_tank"] >= field.asset.tank_full_c - parameters.TANK_DOUBT_K
    full |= field.sensors["temp_tank_top"] >= field.asset.tank_full_c
    signal = field.sensors.channels.get("pump")
    for hot in timeline.runs(rise > rise_k / 2):
        if (too_hot := rise[hot] > rise_k).any():
            first = hot.start + int(too_hot.argmax())
            # Temperatures are interpolated between readings, while the pump's signal is held. So a
            # stop may show only with the reading after the heat seems to have come.
            late = int(signal.aligned.cadence[first] // STEP_S) if signal else 0
            onset = slice(hot.start, first + max(late, 1))
            blocked[hot] = too_hot & ~(full[onset].any() & ~pumping[onset].all())
    return blocked


@detects(NO_FLOW)
def no_flow(field: AssetContext[Collector], limits: Limits) -> Detection:
    """The fluid stands still though the sun is strong or the pump is switched on."""
    stopped, running = field["running"] == 0, field["running"] == 1
    blocked = _blocked(field, limits["rise_k"])
    in_sun = field.clock_right & field.inside_horizon(running)
    if field.asset.tracking and "poa_global" in field.sensors:
        # A tracker may have turned away on purpose, so only a pyranometer on it proves that there
        # was sun.
        in_sun &= ~np.isnan(field.sensors["poa_global"])
    hottest, fetched = safety_rules.hottest_c(field), field.samples["fetched"]
    by_weather = in_sun & field.samples["should_run_by_weather"]
    idle_days, sudden = (
        idling.whole_days(field, by_weather),
        idling.after_strong_heat(field, by_weather),
    )
    should_run = (in_sun & field.samples["should_run"]) | (by_weather & (idle_days > 0)) | sudden
    in_light = weather.light_note(", in {:.0f} W/m² of sunlight", fetched, field["poa_global"])
    seen_on_site = blocked | ~fetched | (stopped & (field["pump"] > 0))

    def severity(at: Minutes) -> str:
        if seen_on_site[at].any():
            return CRITICAL
        again = idle_days[at[0]] >= parameters.IDLE_SUNNY_DAYS
        return WARNING if again or sudden[at].any() else INFO

    def note(at: Minutes) -> str:
        """It stands for the stagnation that it causes, so it quotes that too."""
        worst = np.fmax.reduce(hottest[at])
        return in_light(at) + f", reaching {worst:.0f} °C" * bool(
            worst > field.asset.working_temp_c
        )

    usual = field.once(performance.assess).usual
    would_give = field["restart_w_m2"] * first_known(usual, 1.0 if field.asset.curve else np.nan)
    would_give *= field.asset.area_m2 or np.where(np.isnan(usual), np.nan, 1)
    return Detection(
        faulty=(_seen_twice(field, stopped) & (should_run | (field["pump"] > 0))) | blocked,
        healthy=running & ~blocked,
        level=hottest,
        note=note,
        lost_w=np.where(stopped | blocked, would_give, np.nan),
        severity=severity,
    )


def _warmed_k(field: AssetContext[Collector], minutes: int) -> Array:
    """How much the absorber has risen within so many minutes, beyond any rise of the air."""
    if "temp_absorber" not in field.sensors:
        return field.timeline.blank()

    def risen(quantity: str) -> Array:
        if not (channel := field.sensors.channels.get(quantity)):
            return field.timeline.blank()
        before = [
            earlier(channel.readings, field.timeline, lag) for lag in range(15, minutes + 1, 15)
        ]
        return np.asarray(channel.aligned.values - np.fmin.reduce(before))

    return np.asarray(risen("temp_absorber") - np.fmax(risen("temp_air"), 0))


def _thermosiphon(field: AssetContext[Collector], rise_k: float) -> tuple[Mask, Mask]:
    """With the pump off, only the tank's heat can warm the collector at night, or keep it warm.

    Returns where that shows, and where a front of mild air cannot explain it either.
    """
    absorber, air = field["temp_absorber"], field["temp_air"]
    resting = (field.site.sky.sun.zenith > parameters.SIPHON_ZENITH) & field.clock_right
    resting &= (field["running"] != 1) & ~(
        absorber > _hottest_tank(field) + parameters.TANK_DOUBT_K
    )
    enough = parameters.COOLING_MINUTES
    settled = field.site.minutes_in(field.name, "resting", resting, enough) >= enough
    quickly, slowly = (_warmed_k(field, minutes) for minutes in parameters.SIPHON_MINUTES)
    shows = (settled & (absorber - air > rise_k)) | (resting & (slowly > rise_k))
    return shows, shows & (~np.isnan(air) | (quickly > rise_k) | (slowly > 2 * rise_k))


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
    irradiance = first_known(field["measured_poa"], field.sensors["ghi"])
    # A collector that gains heat at "night" has a wrong clock, and is not circulating in the dark.
    gains = absorber > _hottest_tank(field) + 2 * parameters.TANK_DOUBT_K
    gains |= field["temp_out"] > field["temp_in"] + parameters.GAINING_K
    dark = (
        (field.site.sky.sun.zenith > parameters.NIGHT_ZENITH)
        & ~(irradiance >= parameters.NIGHT_W_M2)
        & field.clock_right
    )
    # Controllers let the pump run on at dusk, to empty the collector of its heat.
    by_day = windows.near(
        field.timeline, running & field.site.sky.sun.up, parameters.RUN_ON_MINUTES
    )
    running &= ~by_day
    pumped = dark & _seen_twice(field, running) & ~gains
    siphon, surely = _thermosiphon(field, limits["rise_k"])
    air = first_known(field["temp_air"], field["temp_tank"] - parameters.TANK_ABOVE_AIR_K)
    cool = ~(absorber - air > limits["rise_k"])
    broad_day = field.site.sky.sun.zenith < parameters.BROAD_DAY_ZENITH

    def note(at: Minutes) -> str:
        if pumped[at].mean() < 0.5:
            return f": with the pump off, the collector was at {median_over(absorber, at):.0f} °C"
        return median_note(", giving off {:.3g} kW", np.maximum(-field["heat_power"], 0) / 1000)(at)

    return Detection(
        faulty=pumped | siphon,
        healthy=(dark & (field["running"] == 0) & cool) | broad_day,
        note=note,
        lost_w=np.where(pumped, np.maximum(-field["heat_power"], 0), np.nan),
        severity=lambda at: WARNING if (pumped[at] | surely[at]).any() else INFO,
    )


@rule(
    severity="warning",
    title="The pump starts too often",
    what="The pump of {} kept starting and stopping",
    advice="Widen the controller's switching difference or lower the pump's speed, and check"
    " where the collector sensor sits.",
    limits={"starts_an_hour": 6, "starts_a_day": 30},
    recurs=True,
)
def short_cycling(field: AssetContext[Collector], limits: Limits) -> Detection:
    """The pump starts many times in quick succession, or very often in one day."""
    timeline, running = field.timeline, field["running"]
    starts = (running == 1) & (timeline.shifted(running, -1) == 0)
    count, cycling = timeline.count(starts), np.zeros(len(starts), bool)
    longest = max(cycles for cycles, _ in parameters.BURSTS)
    # A burst may run across midnight, so each day leaves the minutes of its last starts.
    latest = field.site.baselines.state(field.name, "last_starts", longest)
    for day in np.flatnonzero(count).tolist():
        today, yesterday = timeline.span(day), latest.past(day)[-1]
        own = today.start + np.flatnonzero(starts[today])
        late = own[own >= today.stop - 60 * longest / max(limits["starts_an_hour"], 1)][-longest:]
        latest.record(day, np.append(late - today.stop, [np.nan] * (longest - len(late))))
        at = np.append(today.start + yesterday[~np.isnan(yesterday)].astype(np.intp), own)
        for cycles, haste in parameters.BURSTS:
            first, last = at[: 1 - cycles], at[cycles - 1 :]
            quick = (last - first) * haste * limits["starts_an_hour"] <= 60 * (cycles - 1)
            for start, stop in zip(first[quick], last[quick], strict=True):
                cycling[max(start, today.start) : max(stop + 1, today.start)] = True
        cycling[own[0] : own[-1] + 1] |= count[day] > limits["starts_a_day"]

    def note(at: Minutes) -> str:
        return f": {starts[at].sum()} starts in {len(at) / 60:.1f} hours"

    calm = ~np.isnan(running) & ~windows.near(timeline, starts, parameters.CALM_MINUTES)
    return Detection(cycling, calm & ~cycling, note=note)


@detects(TRACKER_STUCK)
def tracker(field: AssetContext[Collector], limits: Limits) -> Detection | None:
    """A collector turns away from the sun on purpose once its tank is full."""
    return tracker_stuck.detect(field, limits, parked=field["temp_tank"] >= field.asset.tank_full_c)
