"""The faults of a backup generator."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import known
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.faults.engine.rule import INFO, WARNING, Limits
from sunlake.faults.engine.variants import detects, rule
from sunlake.faults.site_flows import LOW_EFFICIENCY, by_day, of_kind, settings_trusted, summed
from sunlake.kinds.generator.genset import Generator
from sunlake.models import ratio
from sunlake.timeline import STEP_S, Array, Mask
from sunlake.wording import volume

# A dead grid's meter shows less than this.
_LIVE_W = 50.0
# A store that takes less than this share of the generator's power is not being charged by it.
_FLOATING = 0.1
# A pause in the evidence of up to twice this does not interrupt a needless run.
_PAUSE_MINUTES = 10
# A day's efficiency is judged from this long under load, since a cold engine burns more.
_LOADED_MINUTES = 60


def _stores_suffice(genset: AssetContext[Generator], least_percent: float) -> Mask:
    """Where the stores are nearly full, and the sun or they could carry the generator's load."""
    timeline, power = genset.timeline, genset["ac_power"]
    stores, net = of_kind(genset, "storage"), summed(genset, "storage", "storage_power")
    if net is None:
        return np.zeros(len(power), bool)
    full = np.all([store["state_of_charge"] >= least_percent for store in stores], axis=0)
    # Without a rating, they can give what they have given lately.
    peaks = windows.daily_quantile(timeline, net, 1)
    past = genset.site.baselines.state(genset.name, "stores_peak").record_daily(peaks)
    rated_w = 1000 * sum(getattr(store.asset, "rating_kw", None) or np.nan for store in stores)
    able_w = np.fmax(np.fmax(windows.quantile(past, 1), peaks), rated_w)[timeline.day_index]
    # In between, it gives a battery its last few percent, which lead-acid cells need now and then.
    resting = (net > -_FLOATING * power) & (power + net <= able_w)
    return np.asarray(full & (resting | (-net > power)))


@rule(
    severity="warning",
    title="The backup runs without need",
    what="{} ran without need",
    advice="Check whether it was left on manual, its transfer switch, and the state of charge at"
    " which it starts and stops. Declare a long test run as maintenance.",
    # A yearly load test takes up to two hours (NFPA 110), and a weekly one half an hour.
    limits={"minutes": 150, "full_percent": 90},
    recurs=True,
)
def needless_backup(genset: AssetContext[Generator], limits: Limits) -> Detection:
    timeline, power, running = genset.timeline, genset["ac_power"], genset["running"]
    grid = summed(genset, "grid", "grid_power")
    # In an outage it is needed whatever the stores hold, since they may be unable to run alone.
    no_outage = np.ones(len(power), bool) if grid is None else abs(grid) > _LIVE_W
    loaded, full = power > genset.asset.standby_w, _stores_suffice(genset, limits["full_percent"])
    reasons = {
        "it burnt fuel without any load": power <= genset.asset.standby_w,
        "its power went into the grid": loaded & (False if grid is None else -grid >= power),
        "the storage was full": loaded & full & no_outage,
    }
    seen = np.any(list(reasons.values()), axis=0)
    bridged = windows.near(timeline, seen, _PAUSE_MINUTES) & windows.near(
        timeline, seen, 0, _PAUSE_MINUTES
    )
    judged = known(running) & settings_trusted(genset)
    needless = judged & (running > 0) & bridged

    def note(at: Minutes) -> str:
        reason = max(reasons, key=lambda words: reasons[words][at].sum())
        litres = np.nansum(genset["fuel_flow"][at]) * 1000 * STEP_S
        amount, unit = volume(litres)
        return f": {reason}" + (f", and it used {amount:,.1f} {unit} of fuel" if litres else "")

    def severity(at: Minutes) -> str:
        """A plant that recovers its heat may be run for that."""
        return INFO if (genset["heat_power"][at] > 0).mean() > 0.5 else WARNING

    # All that it made could have come from the sun, the store or the grid.
    return Detection(needless, judged & ~needless, None, note, power, severity=severity)


@detects(
    LOW_EFFICIENCY,
    advice="Check its air filter, its injectors or burner, the fuel line and the fuel meter.",
)
def burns_too_much(genset: AssetContext[Generator], limits: Limits) -> Detection | None:
    """A day's fuel is held against the fuel curve, since part load takes more for each kWh."""
    timeline, asset, day = genset.timeline, genset.asset, genset.timeline.day_index
    if not (asset.efficiency and asset.rating_kw):
        return None
    running = genset["running"] > 0
    loaded = running & (genset["ac_power"] > asset.standby_w)
    judged = timeline.closed & (timeline.count(loaded) >= _LOADED_MINUTES)
    judged &= (
        timeline.count(genset.site.misset[genset.name] | genset.site.maintained[genset.name]) == 0
    )
    judged &= timeline.count(known(genset["running"])) >= 0.95 * timeline.lengths
    expected_kwh = timeline.kwh(genset["expected_fuel_power"])
    actual = np.where(judged, by_day(genset, "efficiency"), np.nan)
    expected: Array = ratio(by_day(genset, "energy_kwh"), expected_kwh)
    loss = 1 - ratio(actual, expected)

    def note(at: Minutes) -> str:
        today = day[at[0]]
        return f": an efficiency of {actual[today]:.0%}, against {expected[today]:.0%} at that load"

    return Detection(
        faulty=(loss > limits["loss"])[day] & running,
        healthy=(loss < limits["loss"] / 2)[day] & running,
        level=loss[day],
        note=note,
        # The electricity that the fuel should have given besides.
        lost_w=genset["ac_power"] * ratio(loss, 1 - loss)[day],
    )
