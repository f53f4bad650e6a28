"""Gauges for what follows the sun: irradiance, and the output of arrays and collectors."""

from dataclasses import dataclass, replace

import numpy as np

from sunlake.assets.asset import Asset
from sunlake.assets.channels import Channel
from sunlake.faults import parameters
from sunlake.faults.settings import signals
from sunlake.faults.settings.corrections import Correction
from sunlake.faults.settings.gauges import Gauge, Measure
from sunlake.faults.settings.scene import Scene
from sunlake.faults.settings.signals import SolarSignal
from sunlake.models import ratio
from sunlake.quantities import AMOUNTS
from sunlake.timeline import Array, Mask

_ENERGIES = ("energy_total", "energy_today", "energy_interval")
# By kind of asset, the channels of its output, the most telling first.
_OUTPUTS = {
    "pv": ("ac_power", "dc_power", *_ENERGIES),
    "pv_pump": ("dc_power", "ac_power", *_ENERGIES),
    "collector": ("heat_power", *_ENERGIES),
}


def outputs(asset: Asset) -> list[str]:
    """A hybrid inverter's AC power follows the house's load, and not the sun."""
    skipped = "ac_power" if getattr(asset, "hybrid", False) else None
    return [quantity for quantity in _OUTPUTS.get(asset.kind, ()) if quantity != skipped]


@dataclass(frozen=True)
class Size:
    """The setting that says how large an asset is."""

    key: str
    value: float
    # What it would give in 1,000 W/m2 without any loss.
    watts: float


def size_of(asset: Asset) -> Size | None:
    for key in ("dc_rating_kw", "ac_rating_kw", "rating_kw", "area_m2"):
        if value := getattr(asset, key, None):
            return Size(key, value, 1000 * value)
    return None


def _since_leap(scene: Scene, channel: Channel, values: Array) -> Array:
    """Leaves out the part of a day before a thousandfold leap, as when a unit changes."""
    readings, timeline = scene.readings(channel), scene.timeline
    step = ratio(abs(readings.value[1:]), abs(readings.value[:-1]))
    low, high = parameters.UNIT_LEAP
    leapt = ((step > low) & (step < high)) | ((step > 1 / high) & (step < 1 / low))
    time = readings.time[1:][leapt]
    minutes = np.searchsorted(timeline.time, time[timeline.day_of(time) >= 0])
    for minute in minutes[minutes < len(values)]:
        if scene.sky.sun.zenith[minute] < parameters.SWAP_ZENITH:
            values = values.copy()
            values[timeline.starts[timeline.day_index[minute]] : minute] = np.nan
    return values


def _gauge(
    scene: Scene,
    signal: SolarSignal,
    measure: Measure,
    lit_by_sensor: Mask | bool = False,
    sparse: Mask | bool = False,
) -> Gauge:
    """`lit_by_sensor` are the days on which the signal follows a measured irradiance."""
    days = len(scene.timeline.days)
    by_sensor, seldom = (np.broadcast_to(mask, days) for mask in (lit_by_sensor, sparse))

    def weight(day: int, correction: Correction, proven: bool) -> float:
        too_small = abs(correction.factor) > 1
        if seldom[day]:
            # A day's total has no shape that would tell a dull day or a counter's jump from a slip.
            if too_small:
                return parameters.ONE_OF_THREE * (correction.is_gross and not proven)
            return parameters.ONE_OF_THREE if proven else parameters.ONE_OF_TWO
        if not too_small:
            works = by_sensor[day] or signal.by_day[day]
            return float(works) * (parameters.ONE_OF_TWO if proven and not by_sensor[day] else 1)
        if not (by_sensor[day] or (signal.like_daylight[day] and scene.site.evening[day])):
            return 0
        if signal.snow[day] and (proven or not correction.is_gross):
            return parameters.ONE_OF_THREE * bool(by_sensor[day] or signal.sunny[day])
        certain = by_sensor[day] or (correction.is_gross and not signal.snow[day])
        return 1 if certain else parameters.ONE_OF_TWO

    alive = by_sensor | signal.by_day | (seldom & (signal.peak > 0))
    return Gauge([measure], weight, by_weather=True, alive=alive)


def irradiance(scene: Scene, channel: Channel) -> Gauge:
    """Against the clear sky. Clouds take up to 99 % of it, and their edges add half."""
    sky, quantity = scene.sky, channel.quantity
    on_the_ground = sky.clear.dni if quantity == "dni" else sky.clear.ghi
    clear = scene.clear(channel.asset) if quantity == "poa_global" else on_the_ground
    values = _since_leap(scene, channel, signals.as_read(channel))
    signal = SolarSignal(sky, values, clear, scene.snow_may_lie(channel.asset))
    expected = signal.peak_of(clear)
    most = scene.brightest if quantity in ("poa_global", "dni") else scene.peak(sky.clear.ghi)
    # A beam may be absent all day, and diffuse light is smooth under any sky.
    darkest = 0 if quantity == "dni" else parameters.DARKEST_DAY
    least = np.where(signal.sunny & (quantity != "dhi"), parameters.LEAST_IN_SUN, darkest)
    low, high = parameters.USUAL_DIFFUSE if quantity == "dhi" else parameters.USUAL_LIGHT
    unmounted = quantity == "poa_global" and not scene.site.assets[channel.asset].mount
    judged = (expected >= parameters.COMPARED_FROM_W_M2) & ~scene.misplaced
    measure = Measure(
        np.where(judged, signal.peak, np.nan),
        (
            least * expected - parameters.SUNLIT_W_M2 * (least == 0),
            parameters.MOST_OF_CLEAR * most + parameters.MOST_NIGHT_W_M2,
        ),
        (low * expected, high * (most if unmounted else expected)),
        "reaches {} W/m²",
    )
    return _gauge(scene, signal, measure)


def _output_signal(scene: Scene, channel: Channel) -> tuple[SolarSignal, Mask | bool]:
    """In W, with the days on which a counter was read too seldom to show their shape."""
    sparse: Mask | bool = False
    if channel.quantity in AMOUNTS:
        values, sparse = scene.counted(channel)
    else:
        values = _since_leap(scene, channel, signals.as_read(channel))
    # Curtailed output tells nothing about the plant's size.
    curtailed = scene.values(channel.asset, "power_limit") < parameters.POWER_OF_RATING[1]
    values = np.where(curtailed, np.nan, values)
    snow = scene.snow_may_lie(channel.asset)
    return SolarSignal(scene.sky, values, scene.clear(channel.asset), snow), sparse


def output(scene: Scene, channel: Channel) -> Gauge:
    """Against its size in the measured irradiance, if it follows that, or in a clear sky's."""
    asset = scene.site.assets[channel.asset]
    size, (signal, sparse) = size_of(asset), _output_signal(scene, channel)
    light, least_gain, most_gain, sensor = scene.light(channel.asset)
    measured, clear = signal.peak_of(light), signal.peak_of(signal.clear)
    by_sensor = np.zeros(len(clear), bool)
    if sensor:
        by_sensor = (signal.follows(light) >= parameters.WITH_THE_LIGHT) & signal.graded
        by_sensor &= (measured >= parameters.COMPARED_FROM_W_M2) & ~np.asarray(sparse)
    bright = by_sensor & (measured >= parameters.LEAST_LIGHT_W_M2)
    is_heat = asset.kind == "collector"
    # Heat falls to nothing in light that would still run an array.
    bright &= not is_heat or measured >= parameters.FULL_HEAT_W_M2
    sunny = bright | (signal.sunny & ~np.asarray(sparse) & ~by_sensor)
    # The least and the most irradiance that its plane may have had at the peak.
    dim = np.where(by_sensor, measured * least_gain, clear)
    full = np.where(
        by_sensor, np.maximum(measured, parameters.LEAST_LIGHT_W_M2) * most_gain, scene.brightest
    )
    least, low, high = parameters.HEAT_OF_AREA if is_heat else parameters.POWER_OF_RATING
    smallest, largest = (size.watts,) * 2 if size else parameters.UNRATED_W
    floor = np.where(sunny, least, parameters.DARKEST_DAY)
    usual_top = np.where(by_sensor, measured * most_gain, clear if asset.mount else scene.brightest)
    judged = (clear >= parameters.COMPARED_FROM_W_M2) & ~scene.misplaced
    counts = channel.quantity in AMOUNTS
    sized = f" with `{size.key}: {size.value:g}`" if size else ""
    if size:
        bounds = floor * dim * smallest, parameters.MOST_OF_CLEAR * full * largest
    else:
        floor = np.where(sunny, low, parameters.DARKEST_UNRATED)
        bounds = floor * dim * smallest, high * full * largest
    measure = Measure(
        np.where(judged, signal.peak, np.nan),
        (bounds[0] / 1000, bounds[1] / 1000),
        (low * dim * smallest / 1000, high * usual_top * largest / 1000),
        ("gains up to {} kWh an hour" if counts else "reaches {} W") + sized,
        0.001 if counts else 1,
    )
    gauge = _gauge(scene, signal, measure, by_sensor, sparse)

    def remark(day: int, correction: Correction) -> str:
        if not size:
            key = "area_m2" if is_heat else "dc_rating_kw"
            return f" (if it is truly of that size, give its `{key}`)" * (correction.factor != -1)
        in_clear_sky = signal.peak[day] <= high * scene.brightest[day] * largest / 1000
        if sensor and by_sensor[day] and 0 < correction.factor < 1 and in_clear_sky:
            return f" (or if {sensor.name} read {1 / correction.factor:g} times as much)"
        return ""

    return replace(
        gauge,
        size=(size.key, size.value) if size else None,
        may_scale=lambda day, correction: bool(size),
        remark=remark,
        harmless_if_large=not size,
    )
