"""States that harm a collector loop: too hot, too cold, or short of pressure.

Each needs only its own sensors, and no suspicion of a clock or a sensor hides it.
"""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known
from sunlake.faults import parameters, tank_too_hot
from sunlake.faults.catalogue import TANK_TOO_HOT
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.variants import detects, rule
from sunlake.kinds.collector.field import Collector
from sunlake.timeline import Array


def hottest_c(field: AssetContext[Collector]) -> Array:
    return np.asarray(np.fmax(field.possible("temp_absorber"), field.possible("temp_out")))


@detects(TANK_TOO_HOT)
def hot_tank(field: AssetContext[Collector], limits: Limits) -> Detection:
    return tank_too_hot.detect(field, limits["above_c"], field.asset.tank_full_c)


@rule(
    severity="critical",
    title="The collector is overheating",
    what="{} overheated",
    advice="If the tank was full, add load or heat dumping; if not, check the pump. After long"
    " stagnation, test the glycol and the loop's pressure.",
    limits={"minutes": 10, "above_c": 120},
    recurs=True,
)
def stagnation(field: AssetContext[Collector], limits: Limits) -> Detection:
    """The collector is far above working temperature because no heat is carried away."""
    hottest = hottest_c(field)
    limit = max(limits["above_c"], field.asset.working_temp_c + parameters.ABOVE_WORKING_K)
    # A pump that is switched on moves nothing once the collector has boiled dry.
    metered = "flow" in field.sensors or "mass_flow" in field.sensors
    near_tank = hottest < field["temp_tank"] + parameters.ABOVE_WORKING_K
    cooled = (field["running"] == 1) & (metered | near_tank)
    faulty = (hottest > limit) & ~cooled
    tank = median_note(" with the tank at {:.0f} °C", field["temp_tank"])

    def note(at: Minutes) -> str:
        return f", reaching {hottest[at].max():.0f} °C{tank(at)}"

    healthy = (hottest < limit - parameters.COOLED_K) | cooled
    usual = field["restart_w_m2"] * ((field.asset.curve and field.asset.area_m2) or np.nan)
    # No heat is expected while the tank is full.
    return Detection(faulty, healthy, hottest, note, usual, usual - field["expected_heat_power"])


@rule(
    severity="critical",
    title="The loop may freeze",
    what="The fluid in {} was close to freezing",
    advice="Run the pump or drain the loop now, and test the glycol before the next frost.",
    limits={"minutes": 15, "margin_k": 3},
    recurs=True,
)
def freeze_risk(field: AssetContext[Collector], limits: Limits) -> Detection | None:
    """The coldest fluid is near its freezing point. A fluid that is not named is not judged."""
    if (freezes := field.asset.freezes_at_c) is None:
        return None
    coldest = np.fmin.reduce([field.possible(q) for q in ("temp_in", "temp_out", "temp_absorber")])
    limit = freezes + limits["margin_k"]

    def note(at: Minutes) -> str:
        return f": down to {coldest[at].min():.1f} °C, and it freezes at {freezes:.0f} °C"

    return Detection(coldest <= limit, coldest > limit + 1, -coldest, note)


@rule(
    severity="critical",
    title="The loop has lost pressure",
    what="{} lost pressure",
    advice="Look for a leak and under the relief valve, check the expansion vessel, and refill.",
    limits={"minutes": 30, "least_bar": 0.5, "drop_bar": 0.3},
)
def pressure_loss(field: AssetContext[Collector], limits: Limits) -> Detection | None:
    """Pressure is below a floor, or lower than it used to be at the same temperature."""
    if "pressure" not in field.sensors:
        return None
    timeline, pressure, site = field.timeline, field["pressure"], field.site
    fluid = first_known(field["temp_absorber"], field["temp_out"], field["temp_in"], 20.0)
    band = np.clip(
        (fluid - parameters.COLDEST_C) // parameters.PRESSURE_BAND_K,
        0,
        parameters.PRESSURE_BANDS - 1,
    ).astype(np.intp)
    # Only nights at rest are learned from, since the pump's head and the sun's heat both change the
    # pressure.
    resting = (field["running"] != 1) & ~site.sky.sun.up & site.undisturbed(field.name)
    state, usual = (
        site.baselines.state(field.name, "pressure", parameters.PRESSURE_BANDS),
        timeline.blank(),
    )
    for day in range(len(timeline.days)):
        minutes = timeline.span(day)
        in_band = resting[minutes] & (
            band[minutes] == np.arange(parameters.PRESSURE_BANDS)[:, None]
        )
        by_band, least = np.where(in_band, pressure[minutes], np.nan), parameters.PRESSURE_MINUTES
        today = windows.quantile(by_band, 0.5, least)
        early = np.where(timeline.minute[minutes] < 60 * parameters.EARLY_HOURS, by_band, np.nan)
        past = first_known(
            windows.quantile(state.past(day).T, parameters.PRESSURE_QUANTILE),
            windows.quantile(early, parameters.PRESSURE_QUANTILE, least),
        )
        # Warmer fluid has at least the same pressure, so a band without a past takes the next
        # colder band's value.
        known = np.maximum.accumulate(
            np.where(np.isnan(past), 0, np.arange(parameters.PRESSURE_BANDS))
        )
        usual[minutes] = past[known][band[minutes]]
        low = today < np.fmax(past[known] - limits["drop_bar"], limits["least_bar"])
        state.record(day, np.where(low.any(), past, today))
    drop = np.where(field["running"] == 1, np.nan, usual - pressure)
    faulty = (pressure < limits["least_bar"]) | (drop > limits["drop_bar"])
    # The day's heat lifts the pressure of a loop that has leaked, so only a cold one can clear it.
    refilled = np.where(
        np.isnan(usual),
        pressure > limits["least_bar"] + parameters.REFILLED_BAR,
        drop < limits["drop_bar"] / 2,
    )
    notes = median_note(": {:.2f} bar", pressure), median_note(", where {:.2f} bar is usual", usual)
    return Detection(
        faulty,
        refilled & resting & ~faulty,
        level=-pressure,
        note=lambda at: "".join(note(at) for note in notes),
    )
