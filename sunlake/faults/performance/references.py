"""What an asset's output can be held against: the light, its neighbours, or a clear sky.

Each `noise` is the expected error of an hour's ratio, set from the benchmark's recordings.
"""

from dataclasses import dataclass

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known
from sunlake.assets.irradiance.sky import Sky
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.performance.baseline import Hourly, Prior
from sunlake.kinds.pv import neighbours, production
from sunlake.models import plane, ratio
from sunlake.models.clear_sky import Irradiance
from sunlake.timeline import Array, Mask

# Plants in good order give this share of their data sheet, or of the PV model.
_BY_DATA_SHEET, _BY_TYPICAL_CURVE = Prior(0.95, 0.07), Prior(0.95, 0.2)
_HIGH_SUN, _FACING = 75.0, 65.0
_OUTPUTS = ("ac_power", "heat_power", "flow", "mass_flow", "temp_out")


@dataclass(frozen=True)
class Reference:
    name: str
    # Completes "less than usual ...".
    words: str
    # In any unit, but in proportion to what the asset should give.
    reference: Array
    hourly: Hourly
    prior: Prior | None = None
    # The quantile of a day's hours that speaks for it.
    share: float = 0.5
    # Whether the reference follows the clouds, so that it can price a stop.
    estimates_losses: bool = True
    # Whether the reference may suffer from the same fault.
    relative: bool = False
    # Whether the reference is the most that the asset can truly give.
    bounded: bool = False


def _guessed_curve(context: AssetContext) -> bool:
    return _is_thermal(context) and (not context.asset.curve or context.asset.curve.is_typical)


def threshold_factor(context: AssetContext) -> float:
    """A guessed curve errs with the weather, so it takes a larger loss to mean anything."""
    return 2 if _guessed_curve(context) else 1


def drift(context: AssetContext, reference: Reference) -> float:
    """How far the seasons can move a yardstick in half a window, if it rests on a guess."""
    if _is_thermal(context):
        return 0.04 if _guessed_curve(context) else 0
    if reference.name == "light":
        return 0
    return 0.02 if context.asset.mount or reference.relative else 0.12


def output(context: AssetContext) -> Array:
    return context["heat_power" if _is_thermal(context) else "measured_power"]


def irradiance_sensor(context: AssetContext) -> str | None:
    """The quantity that gives the asset's light, if that is measured on site."""
    quantity = "poa_global" if "poa_global" in context.sensors or not context.asset.mount else "ghi"
    if context.asset.optics:
        quantity = "dni" if "dni" in context.sensors else "dhi"
    return quantity if context.sensors.on_site(quantity) else None


def in_clear_sky(context: AssetContext, index: Array, minutes: int = 45) -> Mask:
    """Where something keeps its proportion to the clear sky, whatever that proportion is."""
    sun = context.site.sky.sun
    high = (sun.zenith < _HIGH_SUN) & ~(context["incidence"] > _FACING)
    return windows.steady(context.timeline, np.where(high, index, np.nan), minutes, 0.06)


def _variability(context: AssetContext, sensor: str) -> Array:
    """The error that changing light leaves, when it and the output are sampled now and then."""
    ours = (c for c in context.sensors.channels.values() if c.quantity in (sensor, *_OUTPUTS))
    minutes = np.max([channel.aligned.cadence for channel in ours], axis=0) / 60
    index = ratio(
        context["poa_global"], first_known(context["clear_sky_poa"], context.site.sky.clear.ghi), 50
    )
    low, high = windows.extremes(context.timeline, index, 20, 20)
    change = np.nan_to_num(ratio(high - low, high), nan=1)
    # A collector's heat lags the light by minutes, so the two never belong to the same moment.
    return np.asarray(change * np.minimum(minutes, 15) * (0.025 if _is_thermal(context) else 0.004))


def _is_thermal(context: AssetContext) -> bool:
    return bool(context.asset.kind == "collector")


def irradiance_reference(context: AssetContext) -> Reference | None:
    if not (sensor := irradiance_sensor(context)):
        return None
    timeline, irradiance, given = context.timeline, context["poa_global"], output(context)
    usable = context.site.whole_days(context.name) & ~np.isnan(context.sensors[sensor])
    usable &= ~context.site.clock_wrong[context.sensors.channels[sensor].asset]
    if _is_thermal(context):
        area = context.asset.area_m2 or 1
        reference = context["modelled_heat_w_m2"] * area
        given, per_m2 = (windows.smoothed(timeline, each, 10) for each in (given, reference / area))
        share = ratio(given, per_m2 * area)
        usable &= windows.throughout(timeline, context["running"] == 1, 20, 10) & (per_m2 >= 100)
        # What the collector loses is known less well than what it gains.
        noise = 0.005 * np.maximum(ratio(irradiance, per_m2), 1) + 3 / np.maximum(per_m2, 100)
        noise += (33 / np.maximum(per_m2, 100)) ** 2
        # A change at the inlet takes many minutes to reach the outlet.
        low, high = windows.extremes(timeline, context["temp_in"], 20, 10)
        noise += 1.2 * np.nan_to_num(np.maximum(high - low - 3, 0)) / np.maximum(per_m2, 100)
        absolute = bool(context.asset.curve and context.asset.area_m2)
    else:
        reference = context["unclipped_power"]
        share = ratio(given, reference)
        usable &= context.once(production.producing) & (irradiance >= 150)
        noise = 0.012 + 5 / np.maximum(irradiance, 150)
        absolute = bool(context.asset.dc_rating_kw)
    # The models are at their weakest in shade, at a slant and under a low sun.
    noise += 0.12 * np.nan_to_num(context["shaded_share"]) + 0.02 * (sensor == "ghi")
    noise += 0.002 * np.clip(np.nan_to_num(context["incidence"]) - 50, 0, None)
    noise += 0.008 * np.clip(context.site.sky.sun.zenith - 62, 0, None)
    hourly = Hourly.from_samples(
        context.site.sky, share, usable, np.hypot(noise, _variability(context, sensor))
    )
    prior = (_BY_TYPICAL_CURVE if _guessed_curve(context) else _BY_DATA_SHEET) if absolute else None
    bounded = absolute and _is_thermal(context) and not _guessed_curve(context)
    return Reference("light", "in this light", reference, hourly, prior, bounded=bounded)


def _by_neighbours(array: AssetContext) -> Reference | None:
    if (theirs := neighbours.share_of_top(array)) is None:
        return None
    reference = theirs * neighbours.top(array)
    usable = array.site.whole_days(array.name) & array.once(production.producing) & (theirs >= 0.15)
    # The lower the sun, the more an unknown direction matters.
    low_sun = 0.012 * np.clip(array.site.sky.sun.zenith - 55, 0, None)
    noise = 0.02 if array.asset.mount else 0.035 + low_sun
    hourly = Hourly.from_samples(array.site.sky, ratio(output(array), reference), usable, noise)
    rated = array.asset.mount and all(each.asset.dc_rating_kw for each in neighbours.group(array))
    prior = Prior(1, 0.05) if rated else None
    return Reference(
        "neighbours", "beside the other inverters", reference, hourly, prior, relative=True
    )


def _on_a_usual_roof(sky: Sky, irradiance: Irradiance) -> Array:
    """Most arrays lean toward the equator, so their seasons are closer to this than to GHI's."""
    roof = plane.Plane(min(abs(sky.place.latitude), 22), 180 * (sky.place.latitude > 0))
    aoi = plane.incidence(roof, sky.sun.zenith, sky.sun.azimuth)
    return plane.global_on(roof, irradiance, aoi, sky.place.albedo)


def _by_sky(array: AssetContext) -> list[Reference]:
    """For light that is known only roughly, or not at all. Clear hours alone can tell."""
    sky, power = array.site.sky, output(array)
    clear = array["clear_sky_poa"] if array.asset.mount else _on_a_usual_roof(sky, sky.clear)
    usable = array.site.whole_days(array.name) & array.once(production.producing)
    smooth = usable & in_clear_sky(array, ratio(power, clear, 100))
    irradiance = array["irradiance"]
    if not {"ghi", "poa_global"} & array.sensors.channels.keys():
        # Haze and thin cloud are smooth too, but seldom for hours.
        smooth = usable & in_clear_sky(array, ratio(power, clear, 100), 150)
        hourly = Hourly.from_samples(
            sky, ratio(power, clear), smooth, 0.055 if array.asset.mount else 0.07
        )
        return [Reference("clear_sky", "under a clear sky", clear, hourly, None, 0.75, False)]
    guessed = (
        irradiance if array.asset.mount else _on_a_usual_roof(sky, sky.measured(array.sensors))
    )
    reference = first_known(array["unclipped_power"], guessed)
    index = first_known(
        ratio(array.sensors["ghi"], sky.clear.ghi, 100), ratio(irradiance, clear, 100)
    )
    sunny = usable & (index > 0.85) & (sky.sun.zenith < _HIGH_SUN) & ~(array["incidence"] > _FACING)
    prior = Prior(0.95, 0.1) if array.asset.dc_rating_kw and array.asset.mount else None
    share, guess = ratio(power, reference), 0 if array.asset.mount else 0.06
    in_clear = Hourly.from_samples(sky, share, sunny & smooth, 0.02 + guess)
    # A satellite misses small clouds, so of the sunny hours the better ones are trusted.
    in_sunny = Hourly.from_samples(sky, share, sunny, 0.09 + guess, 0.9)
    return [
        Reference("clear", "in clear hours", reference, in_clear, prior),
        Reference("sunny", "in sunny hours", reference, in_sunny, None, 0.75),
    ]


def build_references(context: AssetContext) -> list[Reference]:
    """The best first."""
    if by_sensor := context.once(irradiance_reference):
        return [by_sensor]
    if _is_thermal(context):
        return _collector_by_satellite(context)
    if "ac_power" not in context.sensors:
        return []
    return [*filter(None, [_by_neighbours(context)]), *_by_sky(context)]


def _collector_by_satellite(field: AssetContext) -> list[Reference]:
    sky, per_m2 = field.site.sky, field["modelled_heat_w_m2"]
    reference = per_m2 * (field.asset.area_m2 or 1)
    usable = field.site.whole_days(field.name) & (per_m2 >= 200)
    usable &= windows.throughout(field.timeline, field["running"] == 1, 15)
    usable &= ratio(field["poa_global"], field["clear_sky_poa"], 100) > 0.85
    hourly = Hourly.from_samples(sky, ratio(output(field), reference), usable, 0.11)
    return [Reference("sunny", "in sunny hours", reference, hourly, None, 0.75)]
