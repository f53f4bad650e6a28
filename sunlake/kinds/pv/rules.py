"""Faults of a PV array that still works. A stop is in outage.py."""

from dataclasses import replace

import numpy as np

from sunlake.assets.channels import first_known, known
from sunlake.faults import parameters, tracker_stuck, weather
from sunlake.faults.catalogue import ENERGY_BALANCE, LOW_YIELD, SOILING, TRACKER_STUCK
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.variants import detects, rule
from sunlake.faults.performance import soiling
from sunlake.faults.performance.references import Role
from sunlake.faults.sensors import power_peaks
from sunlake.kinds.pv import output, performance, production
from sunlake.kinds.pv.array import Pv
from sunlake.timeline import Mask


def _shortfall(array: AssetContext[Pv]) -> Detection:
    return array.once(performance.assess).detection(
        array["measured_power"], array.site.sky.sun.up, array.once(production.producing)
    )


def _partly_snowed(array: AssetContext[Pv]) -> Mask:
    """A large shortfall that begins in frost is snow, for as long as the modules stay cold."""
    short, cold, latest = array.once(_shortfall), production.frost_days(array), array.site.latest
    large = np.asarray(short.level) > parameters.SNOW_LOSS
    snowed = latest(
        array.name, "snowed", np.select([short.healthy, short.faulty & large], [0, 1], np.nan)
    )
    thawed = latest(
        array.name, "thawed", np.select([short.healthy, short.faulty & ~cold], [0, 1], np.nan)
    )
    return np.asarray(short.faulty & (snowed == 1) & (thawed != 1))


@rule(
    severity="info",
    title="Snow covers the array",
    what="Snow or frost covered {}",
    advice="As a rule there is nothing to do: it slides off or melts. If power stays low after"
    " a thaw, check the inverter.",
    limits={"minutes": 30},
    recurs=True,
)
def snow(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """In frost the array gives little from dawn on, and the sun does not warm it."""
    if not production.has_meter(array):
        return None
    short, covered = array.once(_shortfall), array.once(production.snow_covered)
    faulty = covered & (array["irradiance"] >= parameters.SNOW_LIGHT_W_M2 / 2)
    faulty |= array.once(_partly_snowed)
    coldest = first_known(array.sensors["temp_module"], production.air_c(array))
    return Detection(
        faulty,
        healthy=array.once(production.working) & ~covered & ~faulty,
        note=weather.light_note(
            ": {:.0f} W in {:.0f} W/m² of sunlight at {:.0f} °C",
            array.samples["fetched"],
            array["measured_power"],
            array["irradiance"],
            coldest,
        ),
        lost_w=np.where(covered, performance.missing_w(array), np.asarray(short.lost_w)),
    )


@rule(
    severity="info",
    title="The inverter is at its limit",
    what="{} was held at its limit",
    advice="This is normal if the inverter is smaller than the array by design. Otherwise check"
    " its export limit and its cooling.",
    limits={"minutes": 30},
    recurs=True,
)
def clipping(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """The power stays flat at the top of the day while the irradiance goes on changing."""
    if not production.has_meter(array):
        return None
    power, clipped, model = (
        array["measured_power"],
        array.samples["clipped"],
        array["unclipped_power"],
    )
    rated = model if array.asset.dc_rating_kw else array.timeline.blank()
    free = first_known(array.once(performance.assess).healthy, rated)
    lost = np.where(clipped, np.maximum(free - power, 0), 0 * free)
    return Detection(
        faulty=clipped,
        healthy=array.once(production.working) & ~clipped,
        note=median_note(", at {:.0f} W", power),
        lost_w=lost,
        foreseen_w=np.clip(free - np.fmax(array["expected_power"], power), 0, lost),
    )


@rule(
    severity="info",
    title="Output was limited on purpose",
    what="{} was curtailed",
    advice="This is normal if the grid operator or an energy manager was meant to set the limit.",
    limits={"minutes": 5},
    recurs=True,
)
def curtailment(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """The inverter is at the limit that its `power_limit` reports, and could give more."""
    if not production.has_meter(array) or "power_limit" not in array.sensors:
        return None
    missing, sun_up = performance.missing_w(array), array.site.sky.sun.up
    held = array.samples["curtailed"] & sun_up & (missing != 0)
    return Detection(
        faulty=held,
        healthy=sun_up & ~held & known(array["measured_power"]),
        note=median_note(", to {:.0f} % of its rating", 100 * array.sensors["power_limit"]),
        lost_w=np.where(held, missing, 0),
    )


@detects(
    LOW_YIELD, advice="Look for dirt and new shade, and compare the strings' currents and fuses."
)
def low_output(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    if not production.has_meter(array):
        return None
    short = array.once(_shortfall)
    return replace(short, faulty=short.faulty & ~array.once(_partly_snowed))


@detects(SOILING)
def dirt(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """It takes a model in the irradiance, since neighbours get as dirty and the seasons hide it."""
    assessment = array.once(performance.assess)
    modelled = (r for r in assessment.references if r.role in (Role.MODEL, Role.FETCHED))
    if not (reference := next(modelled, None)):
        return None
    # A guessed mount makes the seasons look like dirt.
    if not (on_site := reference.role is Role.MODEL) and not array.asset.mount:
        return None
    exact = {"poa_global", "temp_module"} <= array.sensors.channels.keys()
    season = parameters.SEASON_A_DAY if exact else parameters.ROUGH_SEASON_A_DAY
    loss = limits["loss"] * (1 if on_site else parameters.FETCHED_SOILING)
    return soiling.detect(array, assessment, reference, array["measured_power"], loss, season)


@detects(
    ENERGY_BALANCE,
    advice="Compare the AC power with the inverter's display, and check each phase of its meter."
    " In sunlake.yaml, set `hybrid: true` if the inverter has a battery.",
    error=0.25,
)
def ac_against_dc(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """The AC side has much less than the DC power, and no battery has lately given any back."""
    if not (conversion := array.samples["conversion"]):
        return None
    timeline, dc = array.timeline, array.sensors.channels["dc_power"]
    peak = np.fmax(*power_peaks.daily_peaks(array.site, dc))[timeline.day_index]
    loaded = output.is_loaded(array["dc_power"], array.samples["rating_w"], peak)
    efficiency = np.where(loaded, conversion.efficiency, np.nan)
    compared = timeline.count(known(efficiency)) > 0
    today = np.where(compared, conversion.discharges, np.nan)
    past = array.site.baselines.state(array.name, "discharged").record_daily(today)
    # A battery that starts empty shows itself only after some nights.
    no_battery = ((past == 0).sum(axis=1) >= parameters.LEAST_DAYS) & ~(past == 1).any(axis=1)
    unexplained = conversion.falls_short & no_battery & (today == 0) & (not array.asset.hybrid)
    faulty = unexplained[timeline.day_index] & (efficiency < 1 - limits["error"])
    note = median_note(": its AC side had {:.0%} of its DC power", efficiency)
    return Detection(faulty, known(efficiency) & ~faulty, 1 - efficiency, note)


@detects(TRACKER_STUCK)
def tracker(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """Without a pyranometer on the tracker, the unclipped power tells the irradiance on it."""
    if not array.asset.tracking:
        return None
    limited = array.samples["clipped"] | array.samples["curtailed"]
    power = np.where(limited, np.nan, array["measured_power"])
    w_per_w_m2 = (
        (array.asset.dc_rating_kw or np.nan) * (1 - array.asset.losses) * parameters.WARM_CELLS
    )
    return tracker_stuck.detect(array, limits, implied_poa=power / w_per_w_m2)
