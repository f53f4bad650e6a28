"""Gauges for flow meters and water counters."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel, first_known
from sunlake.faults import parameters
from sunlake.faults.settings import signals
from sunlake.faults.settings.corrections import Correction
from sunlake.faults.settings.gauges import Gauge, Measure
from sunlake.faults.settings.running import Running
from sunlake.faults.settings.scene import Scene
from sunlake.faults.settings.solar import size_of
from sunlake.models import ratio
from sunlake.timeline import Array

_GRAVITY_M_S2, _EVAPORATION_J_KG = 9.81, 2.35e6
_VENTILATED = ("dryer", "building", "greenhouse", "cold_store", "silo")


def _collector_measures(
    scene: Scene, name: str, kg_s: Array, running: Running, capacity: float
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
    long_enough = scene.timeline.count(bright) >= parameters.WARMING_MINUTES
    bright &= (long_enough & ~scene.misplaced)[day]
    efficiency = running.median(ratio(heat, size.value * light), bright)
    # With swapped thermometers the sign is not the flow's.
    efficiency = abs(efficiency) * np.sign(running.level)
    lit = scene.timeline.count(measured & bright) > 0
    high = parameters.HEAT_OF_AREA[-1]
    gain = np.where(lit, most_gain / np.maximum(least_gain, 0.1), 1)
    (least, least_with_heat, most), usual = parameters.FLOW_KG_H_M2
    sized = f" with `area_m2: {size.value:g}`"
    return [
        Measure(
            efficiency,
            (-np.inf, parameters.MOST_OF_CLEAR * gain),
            (np.where(lit, *parameters.LEAST_EFFICIENCY), high * gain),
            "carries {} % of the light" + sized,
            100,
        ),
        Measure(
            3600 * running.median(kg_s) / size.value,
            (np.where(np.isnan(efficiency), least, least_with_heat), most),
            usual,
            "is {} kg/h for each m²" + sized,
        ),
    ]


def flow(scene: Scene, channel: Channel) -> Gauge:
    """A volume or mass flow, or a water counter, against the asset's size or else any loop's."""
    name, quantity, asset = channel.asset, channel.quantity, scene.site.assets[channel.asset]
    fluid = getattr(asset, "fluid", None)
    # Those of its main loop, and not of a load or a heater.
    own = quantity in ("flow", "mass_flow", "volume_total")
    is_air = own and (asset.kind in _VENTILATED or bool(fluid and fluid.air))
    density, capacity = parameters.ROUGH_AIR if is_air else parameters.ROUGH_WATER
    if own and fluid and asset.kind == "collector":
        # A thermal oil carries less than half the heat of as much water.
        properties = fluid.properties(scene.sky.place.elevation_m)
        working_c = np.array([getattr(asset, "working_temp_c", np.nan)])
        density, capacity = properties.density(working_c)[0], properties.heat_capacity(working_c)[0]
    if quantity == "volume_total":
        kg_s = scene.counted(channel)[0] / 3600
    else:
        kg_s = signals.as_read(channel) * (1 if quantity == "mass_flow" else density)
    running, size = Running(scene, kg_s), size_of(asset)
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
    by_day = scene.timeline.count(running.minutes & scene.sky.sun.up)
    in_sun = by_day >= parameters.AWAKE_SHARE * scene.timeline.count(running.minutes)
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
