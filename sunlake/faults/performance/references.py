"""What an asset's output is compared with. Each kind of asset builds its own references.

A `noise` is the expected relative error of an hour's ratio. Its terms are fitted to the recordings
of the detection benchmark.
"""

from dataclasses import dataclass

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import first_known
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.performance.baseline import Hourly, Prior
from sunlake.models import ratio
from sunlake.timeline import Array, Mask

# A plant in good order gives about this fraction of what its data sheet promises.
BY_DATA_SHEET = Prior(0.95, 0.07)
_OUTPUTS = ("ac_power", "heat_power", "flow", "mass_flow", "temp_out")


@dataclass(frozen=True)
class Reference:
    # Its baseline is stored under this key, which therefore never changes.
    key: str
    # Completes the sentence "less than usual ...".
    words: str
    # In any unit, but in proportion to what the asset should give.
    expected: Array
    # The asset's output over `expected`.
    hourly: Hourly
    prior: Prior | None = None
    # The quantile of a day's hours that stands for the day.
    quantile: float = 0.5
    # Whether `expected` follows the clouds, so that the loss of a stop can be estimated from it.
    estimates_losses: bool = True
    # Whether the reference may suffer from the same fault, as a neighbouring inverter may.
    relative: bool = False
    # Whether `expected` is the most that the asset can truly give.
    bounded: bool = False
    # How far the seasons can move the ratio in 15 days, as a logarithm.
    drift: float = 0.0


def irradiance_sensor(context: AssetContext[Asset]) -> str | None:
    """The quantity that gives the asset's irradiance, if that is measured on site."""
    quantity = "poa_global" if "poa_global" in context.sensors or not context.asset.mount else "ghi"
    if context.asset.optics:
        quantity = "dni" if "dni" in context.sensors else "dhi"
    return quantity if context.sensors.on_site(quantity) else None


def against_irradiance(
    context: AssetContext[Asset],
    sensor: str,
    performance_index: Array,
    usable: Mask,
    noise: Array,
    lag_error: float,
) -> Hourly:
    """Hourly medians of output over model, with the errors that every model of the sun adds.

    `lag_error` is the error for each minute between readings while the irradiance changes fully.
    """
    site, channel = context.site, context.sensors.channels[sensor]
    usable = usable & site.whole_days(context.name) & ~site.clock_wrong[channel.asset]
    usable &= ~np.isnan(context.sensors[sensor])
    # The models are least accurate in row shade, at a high angle of incidence and under a low sun.
    noise = noise + (0.12 * np.nan_to_num(context["shaded_share"]) + 0.02 * (sensor == "ghi"))
    noise += 0.002 * np.clip(np.nan_to_num(context["incidence"]) - 50, 0, None)
    noise += 0.008 * np.clip(site.sky.sun.zenith - 62, 0, None)
    noise = np.hypot(noise, _variability(context, sensor) * lag_error)
    return Hourly.from_samples(site.sky, performance_index, usable, noise)


def _variability(context: AssetContext[Asset], sensor: str) -> Array:
    """How much the clear-sky index changes within 20 minutes, times the minutes between readings.

    Irradiance and output are not read at the same instant, so passing clouds blur their ratio.
    """
    inputs = (c for c in context.sensors.channels.values() if c.quantity in (sensor, *_OUTPUTS))
    minutes = np.max([channel.aligned.cadence for channel in inputs], axis=0) / 60
    clear = first_known(context["clear_sky_poa"], context.site.sky.clear.ghi)
    low, high = windows.extremes(context.timeline, ratio(context["poa_global"], clear, 50), 20, 20)
    return np.asarray(np.nan_to_num(ratio(high - low, high), nan=1) * np.minimum(minutes, 15))
