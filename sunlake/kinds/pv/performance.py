"""What a PV array's power is compared with: a pyranometer, other inverters, or the clear sky."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known
from sunlake.assets.irradiance.sky import Sky
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.performance import low_yield, references, shortfall
from sunlake.faults.performance.baseline import Hourly, Prior
from sunlake.faults.performance.references import Reference
from sunlake.kinds.pv import neighbours, production
from sunlake.kinds.pv.array import Pv
from sunlake.models import plane, ratio
from sunlake.models.clear_sky import Irradiance
from sunlake.timeline import Array, Mask

# Hours count only below these angles of zenith and of incidence, in degrees.
_MAX_ZENITH, _MAX_AOI = 75.0, 65.0


def irradiance_reference(array: AssetContext[Pv]) -> Reference | None:
    """The PV model in the irradiance that is measured on site."""
    if not (sensor := references.irradiance_sensor(array)):
        return None
    irradiance, expected = array["poa_global"], array["unclipped_power"]
    hourly = references.against_irradiance(
        array,
        sensor,
        performance_index=ratio(array["measured_power"], expected),
        usable=array.once(production.producing) & (irradiance >= 150),
        noise=0.012 + 5 / np.maximum(irradiance, 150),
        lag_error=0.004,
    )
    prior = references.BY_DATA_SHEET if array.asset.dc_rating_kw else None
    return Reference("light", "in this light", expected, hourly, prior)


def _neighbour_reference(array: AssetContext[Pv]) -> Reference | None:
    if (normalised := neighbours.normalised_power(array)) is None:
        return None
    expected, sky = normalised * neighbours.capacity_w(array), array.site.sky
    usable = array.site.whole_days(array.name) & array.once(production.producing)
    usable &= normalised >= 0.15
    # The lower the sun, the more it matters that the arrays may face different ways.
    noise = 0.02 if array.asset.mount else 0.035 + 0.012 * np.clip(sky.sun.zenith - 55, 0, None)
    hourly = Hourly.from_samples(sky, ratio(array["measured_power"], expected), usable, noise)
    rated = array.asset.mount and all(peer.asset.dc_rating_kw for peer in neighbours.group(array))
    prior, words = Prior(1, 0.05) if rated else None, "beside the other inverters"
    return Reference("neighbours", words, expected, hourly, prior, relative=True, drift=0.02)


def _on_a_usual_roof(sky: Sky, irradiance: Irradiance) -> Array:
    """Stands in for an unknown mount. Most arrays lean toward the equator by about this much."""
    roof = plane.Plane(min(abs(sky.place.latitude), 22), 180 * (sky.place.latitude > 0))
    aoi = plane.incidence(roof, sky.sun.zenith, sky.sun.azimuth)
    return plane.global_on(roof, irradiance, aoi, sky.place.albedo)


def _sky_references(array: AssetContext[Pv]) -> list[Reference]:
    """For irradiance that is known only from a satellite, or not at all. Only clear hours count."""
    sky, power, mount = array.site.sky, array["measured_power"], array.asset.mount
    clear = array["clear_sky_poa"] if mount else _on_a_usual_roof(sky, sky.clear)
    usable = array.site.whole_days(array.name) & array.once(production.producing)
    facing = (sky.sun.zenith < _MAX_ZENITH) & ~(array["incidence"] > _MAX_AOI)
    drift = 0.02 if mount else 0.12

    def follows_clear_sky(minutes: int) -> Mask:
        """Where the power keeps the clear sky's shape to within 6 % for so long."""
        index = np.where(facing, ratio(power, clear, 100), np.nan)
        return usable & windows.steady(array.timeline, index, minutes, 0.06)

    if not {"ghi", "poa_global"} & array.sensors.channels.keys():
        # Haze and thin cloud give a smooth curve too, but seldom for hours.
        noise, words = 0.055 if mount else 0.07, "under a clear sky"
        hourly = Hourly.from_samples(sky, ratio(power, clear), follows_clear_sky(150), noise)
        return [
            Reference(
                "clear_sky",
                words,
                clear,
                hourly,
                quantile=0.75,
                estimates_losses=False,
                drift=drift,
            )
        ]
    irradiance = array["irradiance"]
    guessed = irradiance if mount else _on_a_usual_roof(sky, sky.measured(array.sensors))
    expected = first_known(array["unclipped_power"], guessed)
    clear_sky_index = first_known(
        ratio(array.sensors["ghi"], sky.clear.ghi, 100), ratio(irradiance, clear, 100)
    )
    sunny = usable & (clear_sky_index > 0.85) & facing
    prior = Prior(0.95, 0.1) if array.asset.dc_rating_kw and mount else None
    performance_index, mount_error = ratio(power, expected), 0 if mount else 0.06
    in_clear = Hourly.from_samples(
        sky, performance_index, sunny & follows_clear_sky(45), 0.02 + mount_error
    )
    # A satellite misses small clouds, so each sunny hour is represented by its best minutes.
    in_sunny = Hourly.from_samples(sky, performance_index, sunny, 0.09 + mount_error, 0.9)
    return [
        Reference("clear", "in clear hours", expected, in_clear, prior, drift=drift),
        Reference("sunny", "in sunny hours", expected, in_sunny, quantile=0.75, drift=drift),
    ]


def build_references(array: AssetContext[Pv]) -> list[Reference]:
    """The most accurate comes first."""
    if by_pyranometer := array.once(irradiance_reference):
        return [by_pyranometer]
    if "ac_power" not in array.sensors:
        return []
    return [*filter(None, [_neighbour_reference(array)]), *_sky_references(array)]


def assess(array: AssetContext[Pv]) -> shortfall.Assessment:
    frost = array.timeline.count(production.frost_days(array)) > 0
    return shortfall.assess(array, build_references(array), low_yield.threshold(array), frost)


def shortfall_w(array: AssetContext[Pv]) -> Array:
    return low_yield.scaled_loss_w(array, array.once(assess), array["measured_power"])
