"""Gauges for the power of turbines and engines, and for a counter beside its power."""

import numpy as np

from sunlake.assets.channels import Channel
from sunlake.faults import parameters
from sunlake.faults.settings import signals
from sunlake.faults.settings.corrections import Correction
from sunlake.faults.settings.gauges import Gauge, Measure
from sunlake.faults.settings.running import Running
from sunlake.faults.settings.scene import Scene
from sunlake.faults.settings.solar import size_of
from sunlake.models import ratio
from sunlake.quantities import AMOUNTS

GENERATORS = ("wind_turbine", "engine")


def machine(scene: Scene, channel: Channel) -> Gauge:
    """The power or the counter of a generator that does not follow the sun."""
    name, timeline = channel.asset, scene.timeline
    size = size_of(scene.site.assets[name])
    size = size if size and size.key == "rating_kw" else None
    counts = channel.quantity in AMOUNTS
    values = scene.counted(channel)[0] if counts else signals.as_read(channel)
    running = Running(scene, values)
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
        np.fmin(np.where(windy, high * driven, np.inf), parameters.MOST_OF_MACHINE)
        * min(largest, parameters.LARGEST_MACHINE_W),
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
    timeline, rate = scene.timeline, scene.counted(channel)[0]
    watts = scene.values(name, power.quantity)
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
