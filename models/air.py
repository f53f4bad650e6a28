"""Moist air. Pressures are Pa, humidity is percent, and moisture is kg for each kg of dry air."""

from functools import cache

import numpy as np

from sunlake.models import Array, Values, ratio

HEAT_CAPACITY = 1006.0
KELVIN = 273.15
_GAS_CONSTANT, _WATER_TO_AIR = 287.042, 0.621945


def pressure(elevation_m: float) -> float:
    """Of the standard atmosphere."""
    from pvlib import atmosphere

    return float(atmosphere.alt2pres(elevation_m))


@cache
def _saturation_table() -> tuple[Array, Array]:
    import psychrolib

    psychrolib.SetUnitSystem(psychrolib.SI)
    temps = np.arange(-100, 200.5, 0.5)
    return temps, np.log([psychrolib.GetSatVapPres(float(temp)) for temp in temps])


def saturation_pressure(temp: Values) -> Array:
    """By PsychroLib, whose functions take one value at a time, and so through a table."""
    return np.exp(np.interp(temp, *_saturation_table()))


def moisture(temp: Values, humidity: Values, pressure: float) -> Array:
    vapour = saturation_pressure(temp) * np.minimum(humidity, 100) / 100
    return _WATER_TO_AIR * ratio(vapour, pressure - vapour)


def dry_density(temp: Values, pressure: float, moisture: Values = 0.0) -> Array:
    """Kilograms of dry air in a cubic metre."""
    return np.asarray(pressure / (_GAS_CONSTANT * (temp + KELVIN) * (1 + moisture / _WATER_TO_AIR)))


def wet_bulb(temp: Values, humidity: Values, pressure: float) -> Array:
    """The temperature at which evaporation alone saturates the air."""
    held, wet = moisture(temp, humidity, pressure), temp - 25.0
    for step in 25 / 2.0 ** np.arange(1, 15):
        taken_up = (2_501_000 - 2326 * wet) * (moisture(wet, 100, pressure) - held)
        wet = wet + step * np.sign((HEAT_CAPACITY + 1860 * held) * (temp - wet) - taken_up)
    return np.asarray(wet)
