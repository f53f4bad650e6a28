"""Gauges for channels that have a range of their own: temperatures, shares, pressure and wind."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import Channel, first_known
from sunlake.faults import parameters
from sunlake.faults.settings import signals
from sunlake.faults.settings.corrections import Correction
from sunlake.faults.settings.gauges import Gauge, Measure
from sunlake.faults.settings.running import Running
from sunlake.faults.settings.scene import Scene
from sunlake.models import almanac
from sunlake.quantities import PROBES, QUANTITIES
from sunlake.timeline import Array, Mask
from sunlake.wording import typeset

# The settings that say how hot an asset is meant to get.
_DESIGN_TEMPERATURES = ("working_temp_c", "tank_full_c", "target_c", "generator_c", "most_c")


def _quantiles(scene: Scene, values: Array, where: Mask | bool = True) -> list[Array]:
    """Each day's low, middle and high."""
    table = windows.by_day(scene.timeline, np.where(where, values, np.nan))
    levels = parameters.HEAT_RANGE[0], 0.5, parameters.HEAT_RANGE[1]
    return [windows.quantile(table, level, parameters.SETTING_MINUTES) for level in levels]


def _lively(
    scene: Scene, channel: Channel, values: Array, changed_unit: Mask | bool = False
) -> Mask:
    """The days on which it moves by small steps, as a stuck, loose or open sensor does not."""
    timeline, readings = scene.timeline, scene.readings(channel)
    step = abs(values - timeline.shifted(values, -1))
    low, _, high = _quantiles(scene, values)
    moves = timeline.count(step > 0) >= parameters.LIVELY_STEPS
    moves &= timeline.mean(step) < parameters.SMOOTH_STEP * np.maximum(high - low, abs(high) / 20)
    # A wrong unit changes all readings alike. A sensor that fails leaps away from its own.
    of_value, of_range = parameters.BREAK
    leap, larger = (
        abs(np.diff(readings.value)),
        np.maximum(abs(readings.value[1:]), abs(readings.value[:-1])),
    )
    day = timeline.day_of(readings.time[1:])
    at = (leap > of_value * larger) & (np.diff(readings.time) <= parameters.TOGETHER_S)
    at &= (day >= 0) & (day < len(moves))
    leap, larger, day = leap[at], larger[at], day[at]
    # A lone spike has no part in the day's range.
    lasts = of_value * larger < np.maximum(abs(low), abs(high))[day]
    whole = ~np.isin(np.arange(len(moves)), day[lasts & (leap > of_range * (high - low)[day])])
    return np.asarray(moves & (whole | changed_unit))


def _air(scene: Scene) -> tuple[Array, Array]:
    """For each day, the least that the air reaches by day, and the most that it keeps by night."""
    place, day = scene.sky.place, scene.peak(scene.sky.sun.day_of_year)
    zenith = abs(place.latitude - almanac.declination(day - parameters.SEASON_LAG_DAYS))
    coldest = np.interp(zenith, *parameters.COLDEST_DAY) - parameters.LAPSE_K_M * place.elevation_m
    warmest = np.interp(zenith, *parameters.WARMEST_NIGHT)
    # In the wrong place the season is not known.
    extremes = min(parameters.COLDEST_DAY[1]), max(parameters.WARMEST_NIGHT[1])
    return np.where(scene.misplaced, extremes[0], coldest), np.where(
        scene.misplaced, extremes[1], warmest
    )


def _design_c(asset: Asset) -> float:
    return max(getattr(asset, key, 0) for key in _DESIGN_TEMPERATURES)


def _siphoned(scene: Scene, asset: str, warmest: Array) -> Array:
    """How warm an absorber may stay all night, since a leaking check valve lets the tank heat it.

    A tank that seems to boil is more likely read in the absorber's own wrong unit.
    """
    tank = scene.peak(
        np.fmax(scene.values(asset, "temp_tank"), scene.values(asset, "temp_tank_top"))
    )
    fraction, without_tank = parameters.SIPHON
    heated = np.fmax(warmest + without_tank, fraction * tank)
    boiling = max(
        parameters.ENCLOSED_C["tank"][1][1],
        _design_c(scene.site.assets[asset]) + parameters.ABOVE_DESIGN_K,
    )
    return np.where(tank > boiling, warmest - parameters.RECORD_K, heated)


def _outdoors(scene: Scene, channel: Channel, values: Array) -> list[Measure]:
    """Air, modules and absorbers all cool to about the air's temperature by dawn."""
    coldest, warmest = _air(scene)
    timeline, is_air = scene.timeline, channel.quantity == "temp_air"
    low, _, high = _quantiles(scene, values)
    resting = ~(scene.values(channel.asset, "pump") > 0) & ~(
        scene.values(channel.asset, "flow") > 0
    )
    cool = (scene.sky.sun.zenith > parameters.HIGH_SUN_ZENITH) & (scene.sky.sun.solar_time < 12)
    cool &= windows.throughout(timeline, resting, parameters.WARMING_MINUTES) | is_air
    seen = timeline.count(cool & ~np.isnan(values)) >= parameters.SETTING_MINUTES
    rise = parameters.ABOVE_AIR_K[channel.quantity]
    night = (
        _siphoned(scene, channel.asset, warmest) if channel.quantity == "temp_absorber" else warmest
    )
    design = _design_c(scene.site.assets[channel.asset])
    top = warmest + rise + (design if channel.quantity == "temp_absorber" else 0)
    floor = coldest - parameters.DAILY_SWING_K
    return [
        Measure(
            np.where(seen, low, np.nan),
            (floor, night),
            (floor, warmest - parameters.RECORD_K),
            "falls no lower than {} °C",
        ),
        Measure(high, (coldest, top + parameters.RECORD_K), (coldest, top), "reaches {} °C"),
    ]


def _enclosed(scene: Scene, channel: Channel, values: Array) -> list[Measure] | None:
    asset, quantity = scene.site.assets[channel.asset], channel.quantity
    loop = quantity.partition("_")[0]
    if quantity in (*PROBES, "temp_mass", "temp_supply"):
        place = "room"
    elif quantity.startswith("temp_tank"):
        place = "tank"
    else:
        place = loop if loop in parameters.ENCLOSED_C else "pipe"
    if asset.kind == "engine" and place in ("pipe", "tank"):
        return None
    (least, usual_low), (usual_high, lasting, most) = parameters.ENCLOSED_C[place]
    hotter = (
        0
        if place in ("chilled", "cooling")
        else max(_design_c(asset) + parameters.ABOVE_DESIGN_K - usual_high, 0)
    )
    low, _, high = _quantiles(scene, values)
    if quantity in PROBES:
        # One hot probe among cool ones is a hot spot.
        probes = [
            scene.values(channel.asset, name)
            for name in PROBES
            if scene.channel(channel.asset, name)
        ]
        low = np.fmin.reduce([_quantiles(scene, other)[0] for other in probes]) + 0 * low
    # A pipe on a roof cools with the season.
    coolest = np.clip(_air(scene)[0], *parameters.PIPE_NIGHT_C) if place == "pipe" else usual_low
    usual = coolest, usual_high + hotter
    measures = [
        Measure(low, (-np.inf, lasting + hotter), usual, "falls no lower than {} °C"),
        Measure(
            high,
            (least, most + hotter),
            (usual_low, most + hotter if place == "pipe" else usual[1]),
            "reaches {} °C",
        ),
    ]
    if place == "pipe" and asset.kind == "collector":
        # Only a meter shows that fluid moves: a pump may run against steam.
        flows = (scene.values(channel.asset, name) for name in ("flow", "mass_flow"))
        running = Running(scene, first_known(*flows))
        middle = np.where(running.rests, running.median(values), np.nan)
        measures.append(
            Measure(
                middle,
                (-np.inf, lasting + hotter),
                (parameters.RUNNING_C, usual[1]),
                "is at {} °C while the fluid moves",
            )
        )
    return measures


def _leaps(scene: Scene, channel: Channel) -> Mask:
    """The days on which it leapt from one reading to the next just as a change of unit makes it."""
    readings, timeline = scene.readings(channel), scene.timeline
    near, far = parameters.UNIT_LEAP_K
    at = np.flatnonzero(
        (abs(np.diff(readings.value)) > far) & (np.diff(readings.time) <= parameters.TOGETHER_S)
    )
    days, leapt = timeline.day_of(readings.time[at + 1]), np.zeros(len(timeline.days), bool)
    for day in np.unique(days[(days >= 0) & (days < len(leapt))]).tolist():
        before, after = (readings.value[at[days == day] + step] for step in (0, 1))
        units = (slip for slip in scene.slips(channel, day) if slip.offset)
        leapt[day] = any((abs(unit(after) - before) < near).any() for unit in units)
    return leapt


def temperature(
    scene: Scene, channel: Channel, like: Sequence[Correction | None] = ()
) -> Gauge | None:
    """`like` has for each day the correction of another thermometer that is read in the same way.

    On those days it is enough that this one is unusual.
    """
    values = signals.as_read(channel)
    outdoors = channel.quantity in parameters.ABOVE_AIR_K
    measures = _outdoors(scene, channel, values) if outdoors else _enclosed(scene, channel, values)
    if not measures:
        return None
    if any(like):
        led = np.array([correction is not None for correction in like])
        measures = [
            replace(m, possible=(m.possible[0], np.where(led, m.usual[1], m.possible[1])))
            for m in measures
        ]
    leaps = _leaps(scene, channel)
    lively, (low, _, high) = _lively(scene, channel, values, leaps), _quantiles(scene, values)
    lasting = scene.timeline.count(~np.isnan(values)) >= parameters.CLOCK_MINUTES
    limits = QUANTITIES[channel.quantity]

    def weight(day: int, correction: Correction, proven: bool) -> float:
        if any(like) and like[day] == correction:
            return 1
        if not lively[day]:
            return 0
        return (
            1 if not proven and (lasting[day] or low[day] > limits.high) else parameters.ONE_OF_TWO
        )

    state = scene.site.baselines.state(channel.name, "unit_leap")
    yesterday = state.record_daily(np.where(leaps, 1, np.nan))[:, -1] == 1

    def may_scale(day: int, correction: Correction) -> bool:
        """A small enough factor would bring any reading near 0 degC."""
        return bool(correction(high)[day] >= parameters.LEAST_SCALED_C)

    def may_begin(day: int, correction: Correction) -> bool:
        """A sensor that fails does not leap by just the step from one unit to another."""
        is_scale = correction.factor < 1 and not correction.offset
        return bool(leaps[day] or yesterday[day] or (is_scale and high[day] > limits.high))

    return Gauge(measures, weight, alive=lively, may_begin=may_begin, may_scale=may_scale)


def plain(scene: Scene, channel: Channel) -> Gauge | None:
    """A share, a pressure or a wind speed, by its day's high or middle."""
    unit = QUANTITIES[channel.quantity].unit
    if unit not in parameters.PLAIN_RANGES:
        return None
    values = signals.as_read(channel)
    _, middle, high = _quantiles(scene, values)
    possible, usual = parameters.PLAIN_RANGES[unit]
    # A switch has no steps between its ends, and may be on for minutes only.
    is_switch = unit == "fraction"
    level = scene.peak(values) if is_switch else middle if unit == "m/s" else high
    lively = _lively(scene, channel, values) | (unit == "m/s") & (high > middle)
    lively |= is_switch & ((scene.peak(-values) > -level) | (level > 1))
    hot = (
        unit == "bar"
        and _design_c(scene.site.assets[channel.asset]) > parameters.ENCLOSED_C["pipe"][1][1]
    )
    verb = "is about" if unit == "m/s" else "reaches"
    measure = Measure(
        np.where((level > 0) & (not hot), level, np.nan),
        possible,
        usual,
        f"{verb} {{}} {typeset(unit)}".removesuffix(" fraction"),
    )

    def weight(day: int, correction: Correction, proven: bool) -> float:
        return float(lively[day]) * (parameters.ONE_OF_TWO if proven else 1)

    return Gauge(
        [measure],
        weight,
        alive=lively,
        may_begin=lambda day, correction: bool(lively[day]),
        # A switch in another scale is fully on at a power of ten.
        may_scale=lambda day, correction: not is_switch or np.isclose(correction(level)[day], 1),
    )
