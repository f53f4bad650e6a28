"""Two simulated sites with a fault of every kind each week.

Readings depend on their time alone, so history, live messages and a second demo all agree.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunlake.demo import Message, Plant
from sunlake.models import clear_sky, collector, fluids, plane, pv, sun
from sunlake.timeline import Array, Mask, local, midnight

_DAY_S = 86_400
_HISTORY_DAYS = 7
# How much of the sun is hidden on each day of the week. The faults fall on the clear days.
_CLOUDS = np.array([0.0, 0.35, 0.0, 0.9, 0.0, 0.5, 0.0])
_OPEN_THERMOCOUPLE = 888.8
_PANELS: dict[str, Any] = {"area_m2": 12, "tilt": 35, "azimuth": 180}
_CURVE = {"eta0": 0.78, "a1": 3.5, "a2": 0.015}
_ROOF: dict[str, Any] = {"dc_rating_kw": 8, "tilt": 25, "azimuth": 0}
_GLYCOL, _FLOW_L_MIN = 0.3, 9.0

# For each device: its seconds between messages, its fields, and when it is silent.
Devices = dict[str, tuple[int, dict[str, Array], Mask | None]]


class _Weather:
    def __init__(self, time: Array, place: dict[str, Any], mount: dict[str, Any]) -> None:
        solar = time + place["longitude"] * 240
        self._weekday, self._hour = (solar // _DAY_S % 7).astype(int), solar % _DAY_S / 3600
        position = sun.position(time, place["latitude"], place["longitude"])
        normal = clear_sky.extraterrestrial(position.day_of_year)
        clear = clear_sky.hottel(position.zenith, normal, place["elevation_m"])
        passing = np.sin(time / 410) + np.sin(time / 1130) + np.sin(time / 2770)
        cloud = _CLOUDS[self._weekday]
        hidden = np.clip(cloud + np.minimum(cloud, 1 - cloud) * passing, 0, 1)
        dni = clear.dni * (1 - hidden)
        dhi = clear.dhi + 0.25 * hidden * (clear.ghi - clear.dhi)
        sky = clear_sky.Irradiance(clear_sky.on_horizontal(dni, position.zenith) + dhi, dni, dhi)
        surface = plane.Plane(mount["tilt"], mount["azimuth"])
        self.incidence = plane.incidence(surface, position.zenith, position.azimuth)
        self.ghi, self.poa = sky.ghi, plane.global_on(surface, sky, self.incidence, 0.2)
        self.air = 18 + 6 * np.cos((self._hour - 15) * np.pi / 12)

    def during(self, weekday: int, first_hour: float, last_hour: float) -> Mask:
        hours = (self._hour >= first_hour) & (self._hour < last_hour)
        return np.asarray((self._weekday == weekday) & hours)


def _heater(time: Array, place: dict[str, Any]) -> Devices:
    weather, fluid = _Weather(time, place, _PANELS), fluids.mixture("propylene_glycol", _GLYCOL)
    inlet = 20 + weather.air
    absorbed = weather.poa * collector.cover_modifier(weather.incidence / 1.2)
    heat = 0.95 * _PANELS["area_m2"] * collector.output(absorbed, 24.0, **_CURVE)
    running = (heat > 600) & ~weather.during(0, 10.5, 13)
    carries = _FLOW_L_MIN / 60_000 * fluid.density(inlet) * fluid.heat_capacity(inlet)
    outlet = inlet + np.where(running, heat / carries, 0)
    outlet[weather.during(2, 15, 16)] = _OPEN_THERMOCOUPLE
    return {
        "pyranometer": (60, {"ghi": weather.ghi, "poa": weather.poa, "air": weather.air}, None),
        "thermocouples": (120, {"inlet": inlet, "outlet": outlet}, None),
        "flow_meter": (120, {"flow": running * _FLOW_L_MIN}, None),
    }


def _rooftop(time: Array, place: dict[str, Any]) -> Devices:
    weather = _Weather(time, place, _ROOF)
    cell = pv.cell_temperature(weather.poa, weather.air)
    power = 0.88 * pv.dc_power(weather.poa, cell, 1000 * _ROOF["dc_rating_kw"], -0.004)
    power[weather.during(4, 10, 14)] = 0
    return {
        "pyranometer": (60, {"ghi": weather.ghi, "air": weather.air}, weather.during(6, 9, 12)),
        "inverter": (300, {"power": power}, weather.ghi <= 0),
    }


@dataclass(frozen=True)
class Simulated:
    name: str
    label: str
    place: dict[str, Any]
    assets: dict[str, Any]
    channels: dict[str, dict[str, Any]]
    devices: Callable[[Array, dict[str, Any]], Devices]

    def messages(self, start: float, end: float) -> Iterator[Message]:
        """Those due after `start` and up to `end`."""
        time = np.arange(start // 60 + 1, end // 60 + 1, dtype=np.float64) * 60
        devices = self.devices(time, self.place) if len(time) else {}
        for device, (interval, fields, silent) in devices.items():
            due = (time % interval == 0) & (True if silent is None else ~silent)
            for row in np.flatnonzero(due):
                values = {name: round(float(series[row]), 2) for name, series in fields.items()}
                yield f"{self.name}/{device}", {"time": int(time[row]), **values}

    def plant(self, now: float) -> Plant:
        zone = self.place["timezone"]
        start = midnight(local(now - _HISTORY_DAYS * _DAY_S, zone).date(), zone) - 1
        sources = {
            device: {"topic": f"{self.name}/{device}", "time": {"field": "time"}, "channels": each}
            for device, each in self.channels.items()
        }
        settings = {**self.place, "assets": self.assets, "sources": sources}
        return Plant(self.name, self.label, settings, self.messages(start, now), False)


SITES = (
    Simulated(
        "simulated_heater",
        "simulated: a pumped water heater in Kerman, with a stopped pump and an open thermocouple",
        {"latitude": 30.3, "longitude": 57.1, "elevation_m": 1750, "timezone": "Asia/Tehran"},
        {
            "weather": {"kind": "weather"},
            "panels": {
                "kind": "collector",
                **_PANELS,
                "curve": _CURVE,
                "fluid": {"propylene_glycol": _GLYCOL},
            },
        },
        {
            "pyranometer": {
                "weather.ghi": "ghi",
                "weather.temp_air": "air",
                "panels.poa_global": "poa",
            },
            "thermocouples": {"panels.temp_in": "inlet", "panels.temp_out": "outlet"},
            "flow_meter": {"panels.flow": {"field": "flow", "unit": "l/min"}},
        },
        _heater,
    ),
    Simulated(
        "simulated_rooftop",
        "simulated: a PV roof in Sydney, with an inverter outage and a silent pyranometer",
        {"latitude": -33.9, "longitude": 151.2, "elevation_m": 40, "timezone": "Australia/Sydney"},
        {"weather": {"kind": "weather"}, "roof": {"kind": "pv", **_ROOF}},
        {
            "pyranometer": {"weather.ghi": "ghi", "weather.temp_air": "air"},
            "inverter": {"roof.ac_power": "power"},
        },
        _rooftop,
    ),
)
