"""Gauges for flow meters, and for the power and the counters of machines."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel, first_known
from sunlake.faults import parameters
from sunlake.faults.settings import signals
from sunlake.faults.settings.corrections import Correction
from sunlake.faults.settings.gauges import Gauge, Measure
from sunlake.faults.settings.scene import Scene
from sunlake.faults.settings.solar import size_of
from sunlake.models import ratio
from sunlake.quantities import AMOUNTS
from sunlake.timeline import Array, Mask

_GRAVITY_M_S2, _EVAPORATION_J_KG = 9.81, 2.35e6
RUNNING_TOTALS = ("energy_total", "energy_today", "volume_total")
GENERATORS = ("wind_turbine", "engine")


class _Running:
    """When a meter runs, at what level, and whether it also rests."""

    def __init__(self, scene: Scene, values: Array) -> None:
        timeline, size = scene.timeline, abs(values)
        self.timeline = timeline
        # The highest that it holds for some minutes, which no spike does.
        ordered = -np.sort(-np.nan_to_num(windows.by_day(timeline, size)))
        top = ordered[:, parameters.SETTLING_MINUTES][timeline.day_index]
        self.minutes: Mask = (size >= top / 3) & (top > 0)
        self.level = self.median(values)
        resting = timeline.count(size <= parameters.RESTING_FLOW * top)
        # A meter at rest reads a little all the time, and never a tenth of that for long.
        self.rests: Mask = resting >= parameters.SETTING_MINUTES
        steady = windows.lasting(timeline, self.minutes, parameters.SETTLING_MINUTES)
        self.runs: Mask = timeline.count(steady) >= parameters.LEAST_MINUTES

    def median(self, values: Array, where: Mask | bool = True) -> Array:
        return windows.daily_quantile(
            self.timeline, values, 0.5, self.minutes & where, parameters.LEAST_MINUTES
        )


def _collector_measures(
    scene: Scene, name: str, kg_s: Array, running: _Running, capacity: float
) -> list[Measure]:
    """The flow for each m2, and the heat that it carries beside the light."""
    size, (light, least_gain, most_gain, _) = size_of(scene.site.assets[name]), scene.light(name)
    heat = kg_s * capacity * (scene.values(name, "temp_out") - scene.values(name, "temp_in"))
    day, sun = scene.timeline.day_index, scene.sky.sun
    if not size:
        return []
    measured = ~np.isnan(light)
    clear = scene.clear(name)
    light = np.where(measured, light * least_gain[day], clear)
    bright = (light >= parameters.FULL_HEAT_W_M2) & (sun.zenith < parameters.HIGH_SUN_ZENITH)
    bright &= windows.throughout(scene.timeline, running.minutes, parameters.WARM_MINUTES)
    bright &= (scene.timeline.count(bright) >= parameters.WARMING_MINUTES)[day] & ~scene.misplaced[
        day
    ]
    efficiency = running.median(ratio(heat, size.value * light), bright)
    # With swapped thermometers the sign is not the flow's.
    efficiency = abs(efficiency) * np.sign(running.level)
    lit = scene.timeline.count(measured & bright) > 0
    _, low, high = parameters.HEAT_OF_AREA
    gain = np.where(lit, most_gain / np.maximum(least_gain, 0.1), 1)
    (least, least_with_heat, most), usual = parameters.FLOW_KG_H_M2
    sized = f" with `area_m2: {size.value:g}`"
    return [
        Measure(
            efficiency,
            (-np.inf, parameters.MOST_OF_CLEAR * gain),
            (np.where(lit, low / 2, low / 4), high * gain),
            "carries {} % of the light" + sized,
            100,
        ),
        Measure(
            3600 * running.median(kg_s) / size.value,
            (np.where(np.isnan(efficiency), least, least_with_heat), most),
            usual,
            "is {} kg/h for each m2" + sized,
        ),
    ]


def flow(scene: Scene, channel: Channel) -> Gauge:
    """A volume or mass flow, or a water counter, against the asset's size or else any loop's."""
    name, quantity, asset = channel.asset, channel.quantity, scene.site.assets[channel.asset]
    fluid = getattr(asset, "fluid", None)
    is_air = asset.kind == "dryer" or bool(
        fluid and fluid.air and "_" not in quantity.removeprefix("mass_")
    )
    density, capacity = parameters.ROUGH_AIR if is_air else parameters.ROUGH_WATER
    if quantity == "volume_total":
        kg_s = scene.counted(channel)[0] / 3600
    else:
        kg_s = signals.as_read(channel) * (1 if quantity == "mass_flow" else density)
    running, size = _Running(scene, kg_s), size_of(asset)
    own = quantity in ("flow", "mass_flow", "volume_total")
    measures = []
    if own and asset.kind == "collector":
        measures = _collector_measures(scene, name, kg_s, running, capacity)
    elif own and asset.kind == "still" and size:
        evaporating = running.level * _EVAPORATION_J_KG / size.watts
        measures = [
            Measure(
                evaporating,
                *parameters.STILL_OF_SUN,
                f"takes {{}} % of full sun with `area_m2: {size.value:g}`",
                100,
            )
        ]
    elif own and asset.kind == "pv_pump" and size:
        head = first_known(scene.values(name, "head"), getattr(asset, "head_m", None) or np.nan)
        lifting = running.median(kg_s * _GRAVITY_M_S2 * head) / size.watts
        measures = [
            Measure(
                lifting,
                *parameters.LIFT_OF_RATING,
                f"takes {{}} % of `{size.key}: {size.value:g}` to lift",
                100,
            )
        ]
    sized = bool(measures)
    (least, most), usual = parameters.ANY_FLOW_KG_H
    # Taps drip, a still gives a trickle, and a counter's steps are spread over its pauses.
    trickles = asset.kind == "still" or quantity in ("load_flow", "volume_total")
    unjudged = np.isnan([m.level for m in measures]).all(axis=0) if sized else True
    measures.append(
        Measure(
            np.where(unjudged, 3600 * running.level, np.nan),
            (0 if trickles else least, most),
            (usual[0] / (1000 if asset.kind == "still" else 1), usual[1]),
            "is {} kg/h",
        )
    )
    by_sun = asset.kind in ("collector", "pv_pump", "still") and own
    in_sun = scene.timeline.count(
        running.minutes & scene.sky.sun.up
    ) >= parameters.AWAKE_SHARE * scene.timeline.count(running.minutes)
    alive = running.runs & running.rests & (in_sun | (not by_sun))
    moves = scene.peak(kg_s) > -scene.peak(-kg_s)

    def weight(day: int, correction: Correction, proven: bool) -> float:
        if abs(correction.factor) < 1 and not proven:
            return float(running.runs[day] and moves[day])
        # A pump at its lowest speed, under dumped heat, moves a tenth of its usual flow.
        doubt = proven or correction.factor == 10
        return float(alive[day]) * (parameters.ONE_OF_TWO if doubt else 1)

    def may_begin(day: int, correction: Correction) -> bool:
        """A clogged loop can lose nearly all of its flow, but none gains sixty times as much."""
        return correction.is_gross or correction.factor < parameters.FLOW_LEAP

    return Gauge(
        measures,
        weight,
        alive=alive | (running.runs & moves & (3600 * running.level > most)),
        size=(size.key, size.value) if size and sized else None,
        may_begin=may_begin,
    )


def machine(scene: Scene, channel: Channel) -> Gauge | None:
    """The power or the counter of a generator that does not follow the sun."""
    name, timeline = channel.asset, scene.timeline
    size = size_of(scene.site.assets[name])
    size = size if size and size.key == "rating_kw" else None
    counts = channel.quantity in AMOUNTS
    values = scene.counted(channel)[0] if counts else signals.as_read(channel)
    running = _Running(scene, values)
    wind = scene.values(name, "wind_speed")
    drive = np.minimum(wind / parameters.RATED_WIND_M_S, 1) ** 3
    follows = abs(signals.correlation(timeline, values, drive)) >= parameters.WITH_THE_LIGHT
    driven = np.where(
        follows & (scene.site.assets[name].kind == "wind_turbine"), running.median(drive), np.nan
    )
    windy = driven >= parameters.WINDY
    smallest, largest = (size.watts,) * 2 if size else (parameters.UNRATED_W[0], np.inf)
    least, low, high = parameters.POWER_OF_WIND
    # In a calm its own electronics draw a little.
    floor = np.where(
        windy,
        least * driven * smallest,
        -parameters.MOST_STANDBY * (size.watts if size else np.inf),
    )
    usual = (
        np.where(windy, low * driven, parameters.MOST_STANDBY) * smallest,
        np.fmin(np.where(windy, high * driven, 1), 1.1) * min(largest, 1e7),
    )
    measure = Measure(
        running.level,
        (floor, parameters.MOST_OF_CLEAR * largest),
        usual,
        ("gains about {} kWh an hour" if counts else "is about {} W")
        + (f" with `{size.key}: {size.value:g}`" if size else ""),
        0.001 if counts else 1,
    )
    moves = scene.peak(values) > -scene.peak(-values)

    def weight(day: int, correction: Correction, proven: bool) -> float:
        works = follows[day] or (abs(correction.factor) <= 1 and running.runs[day] and moves[day])
        return works * (parameters.ONE_OF_TWO if proven else 1)

    return Gauge(
        [measure],
        weight,
        alive=windy | (running.runs & moves),
        size=(size.key, size.value) if size else None,
        may_scale=lambda day, correction: bool(size),
    )


def counter(scene: Scene, channel: Channel) -> Gauge | None:
    """An energy counter against the power that it sums, for an asset without a size."""
    name = channel.asset
    power = next(
        (c for q in ("ac_power", "heat_power", "dc_power") if (c := scene.channel(name, q))), None
    )
    if not power:
        return None
    timeline, rate, watts = (
        scene.timeline,
        scene.counted(channel)[0],
        scene.values(name, power.quantity),
    )
    both = ~np.isnan(rate + watts)
    level = ratio(timeline.total(rate, both), timeline.total(np.maximum(watts, 0), both))
    enough = (timeline.count(both & (rate > 0)) >= parameters.CLOCK_MINUTES) & (level > 0)
    measure = Measure(
        np.where(enough, level, np.nan),
        *parameters.COUNTER_OF_POWER,
        f"counts {{}} times the energy of {power.name}",
    )

    def weight(day: int, correction: Correction, proven: bool) -> float:
        return parameters.ONE_OF_TWO if proven else 1

    def remark(day: int, correction: Correction) -> str:
        times = 1 / correction.factor
        return f" (or if {power.name} read {times:g} times as much)"

    return Gauge([measure], weight, alive=enough, remark=remark)
