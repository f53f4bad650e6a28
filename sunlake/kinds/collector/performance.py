"""Compares a collector's heat with its efficiency curve, and reports low_yield."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known
from sunlake.faults.catalogue import LOW_YIELD
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.variants import detects
from sunlake.faults.performance import low_yield, references, shortfall
from sunlake.faults.performance.baseline import Hourly, Prior
from sunlake.faults.performance.references import Reference
from sunlake.kinds.collector.field import Collector
from sunlake.models import ratio

# A typical curve says much less about a particular collector than its data sheet does.
_BY_TYPICAL_CURVE = Prior(0.95, 0.2)


def _has_data_sheet(field: AssetContext[Collector]) -> bool:
    return bool(field.asset.curve and not field.asset.curve.is_typical)


def _drift(field: AssetContext[Collector]) -> float:
    """A guessed curve has the wrong heat losses, so its error changes with the season."""
    return 0 if field.once(_has_data_sheet) else 0.04


def irradiance_reference(field: AssetContext[Collector]) -> Reference | None:
    """The collector curve in the irradiance that is measured on site."""
    if not (sensor := references.irradiance_sensor(field)):
        return None
    timeline, area = field.timeline, field.asset.area_m2 or 1
    expected = field["modelled_heat_w_m2"] * area
    heat = windows.smoothed(timeline, field["heat_power"], 10)
    per_m2 = windows.smoothed(timeline, expected / area, 10)
    # The heat losses are known less well than the gain, and they matter most at a low output.
    noise = 0.005 * np.maximum(ratio(field["poa_global"], per_m2), 1) + 3 / np.maximum(per_m2, 100)
    noise += (33 / np.maximum(per_m2, 100)) ** 2
    # A change at the inlet takes many minutes to reach the outlet.
    low, high = windows.extremes(timeline, field["temp_in"], 20, 10)
    noise += 1.2 * np.nan_to_num(np.maximum(high - low - 3, 0)) / np.maximum(per_m2, 100)
    hourly = references.against_irradiance(
        field,
        sensor,
        performance_index=ratio(heat, per_m2 * area),
        usable=windows.throughout(timeline, field["running"] == 1, 20, 10) & (per_m2 >= 100),
        noise=noise,
        # The heat lags the irradiance by minutes, so this is much larger than for PV.
        lag_error=0.025,
    )
    rated, certified = bool(field.asset.curve and field.asset.area_m2), field.once(_has_data_sheet)
    prior = (references.BY_DATA_SHEET if certified else _BY_TYPICAL_CURVE) if rated else None
    return Reference(
        "light",
        "in this light",
        expected,
        hourly,
        prior,
        bounded=rated and certified,
        drift=_drift(field),
    )


def _satellite_reference(field: AssetContext[Collector]) -> Reference:
    per_m2 = field["modelled_heat_w_m2"]
    expected = per_m2 * (field.asset.area_m2 or 1)
    usable = field.site.whole_days(field.name) & (per_m2 >= 200)
    usable &= windows.throughout(field.timeline, field["running"] == 1, 15)
    usable &= ratio(field["poa_global"], field["clear_sky_poa"], 100) > 0.85
    hourly = Hourly.from_samples(field.site.sky, ratio(field["heat_power"], expected), usable, 0.11)
    return Reference(
        "sunny", "in sunny hours", expected, hourly, quantile=0.75, drift=_drift(field)
    )


def assess(field: AssetContext[Collector]) -> shortfall.Assessment:
    reference = field.once(irradiance_reference) or _satellite_reference(field)
    # The error of a guessed curve changes with the weather, so only twice the loss counts.
    threshold_factor = 1 if field.once(_has_data_sheet) else 2
    never_snow = np.zeros(len(field.timeline.days), bool)
    return shortfall.assess(
        field, [reference], low_yield.threshold(field) * threshold_factor, never_snow
    )


@detects(LOW_YIELD)
def low_output(field: AssetContext[Collector], limits: Limits) -> Detection:
    assessment, heat = field.once(assess), field["heat_power"]
    # Under 30 % of the usual heat, too little is left to scale the loss from.
    collapsed = assessment.performance_index[field.timeline.day_index] < 0.3
    missing = np.maximum(first_known(assessment.healthy_w, field["expected_heat_power"]) - heat, 0)
    scaled = low_yield.scaled_loss_w(field, assessment, heat)
    return low_yield.detect(
        field, assessment, np.where(collapsed, missing * field["running"], scaled)
    )
