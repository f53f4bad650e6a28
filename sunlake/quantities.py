"""What can be measured, the unit it is stored in, and the values that are possible at all."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any


@dataclass(frozen=True)
class Quantity:
    unit: str
    noun: str
    other_units: str
    low: float
    high: float
    # Stepwise readings are held, not interpolated, so that heat is always the product of a flow
    # and two temperatures that were seen together.
    stepwise: bool = False


def _irradiance(high: float) -> Quantity:
    # Thermopiles read some W/m2 below zero at night.
    return Quantity("W/m2", "an irradiance", "kW/m2", -50, high)


def _temperature(low: float, high: float, stepwise: bool = False) -> Quantity:
    return Quantity("degC", "a temperature", "K or degF", low, high, stepwise)


def _angle(low: float, high: float) -> Quantity:
    return Quantity("deg", "an angle", "rad", low, high, stepwise=True)


_POWER = Quantity("W", "a power", "kW or MW", -1e9, 1e10)
_ENERGY = Quantity("kWh", "an energy", "Wh or MWh", 0, 1e12, stepwise=True)

_FLOW = Quantity("m3/s", "a flow", "l/min or m3/h", -0.002, 50, stepwise=True)
_VOLUME = Quantity("m3", "a volume", "l or gallon", 0, 1e12, stepwise=True)
_HUMIDITY = Quantity("%", "a share", "fraction", 0, 105)
_SIGNAL = Quantity("fraction", "a share", "%", 0, 1, stepwise=True)
_LOOP = {
    "power": _POWER,
    "flow": _FLOW,
    "temp_in": _temperature(-60, 600, stepwise=True),
    "temp_out": _temperature(-60, 600, stepwise=True),
}
# The thermometers of one room or pile.
PROBES = ("temp_inside", *(f"temp_inside_{number}" for number in range(2, 13)))
# Powers that flow either way, each with the counters of its positive and its negative direction.
TWO_WAY = {
    "grid_power": ("energy_imported", "energy_exported"),
    "storage_power": ("energy_discharged", "energy_charged"),
}
_ONE_WAY_COUNTERS = tuple(counter for pair in TWO_WAY.values() for counter in pair)
# The same energies as each interval's own amount.
_ONE_WAY_INTERVALS = tuple(f"{counter}_interval" for counter in _ONE_WAY_COUNTERS)
INTERVALS = ("energy_interval", *_ONE_WAY_INTERVALS)

QUANTITIES = {
    "ghi": _irradiance(2000),
    "dni": _irradiance(1450),
    "dhi": _irradiance(1400),
    "poa_global": _irradiance(2000),
    "temp_air": _temperature(-85, 65),
    "temp_in": _temperature(-60, 600, stepwise=True),
    "temp_out": _temperature(-60, 600, stepwise=True),
    "temp_absorber": _temperature(-60, 600),
    "temp_tank": _temperature(-30, 600),
    "temp_module": _temperature(-70, 120),
    "wind_speed": Quantity("m/s", "a speed", "km/h or mph", -0.5, 115),
    "relative_humidity": _HUMIDITY,
    "pressure": Quantity("bar", "a pressure", "hPa, kPa or psi", -1, 200),
    "flow": _FLOW,
    "mass_flow": Quantity("kg/s", "a mass flow", "kg/h or t/h", -2, 50_000, stepwise=True),
    "pump": _SIGNAL,
    "ac_power": _POWER,
    "dc_power": _POWER,
    "heat_power": _POWER,
    "energy_total": _ENERGY,
    "energy_today": _ENERGY,
    **dict.fromkeys(INTERVALS, replace(_ENERGY, low=-_ENERGY.high)),
    "power_limit": _SIGNAL,
    "tracker_angle": _angle(-180, 180),
    "tracker_tilt": _angle(-5, 180),
    "tracker_azimuth": _angle(0, 360),
    **{
        f"{loop}_{part}": quantity
        for loop in ("load", "aux", "chilled", "cooling")
        for part, quantity in _LOOP.items()
    },
    "temp_tank_top": _temperature(-30, 600),
    **dict.fromkeys([*PROBES, "temp_mass", "temp_supply"], _temperature(-60, 120)),
    "humidity_inside": _HUMIDITY,
    **dict.fromkeys(["humidity_in", "humidity_out"], replace(_HUMIDITY, stepwise=True)),
    "vent": _SIGNAL,
    "mass": Quantity("kg", "a mass", "g or t", -100, 1e8),
    "volume_total": _VOLUME,
    "head": Quantity("m", "a length", "cm or ft", 0, 2000),
    "level": Quantity("m", "a length", "cm or ft", -0.1, 500),
    "conductivity": Quantity("uS/cm", "a conductivity", "mS/cm or S/m", 0, 300_000),
    **dict.fromkeys(TWO_WAY, replace(_POWER, low=-_POWER.high)),
    **dict.fromkeys(_ONE_WAY_COUNTERS, _ENERGY),
    "state_of_charge": Quantity("%", "a share", "fraction", -5, 105),
    "fuel_flow": replace(_FLOW, other_units="l/h or m3/h"),
    "fuel_total": _VOLUME,
}
# What each quantity is called in a sentence such as "the outlet temperature of field".
_LOOPS_IN_WORDS = {
    "load": "load",
    "aux": "auxiliary heater",
    "chilled": "chilled water",
    "cooling": "cooling water",
}
_LOOP_IN_WORDS = {
    "power": "power",
    "flow": "flow",
    "temp_in": "inlet temperature",
    "temp_out": "outlet temperature",
}
IN_WORDS = {
    "ghi": "global horizontal irradiance",
    "dni": "direct normal irradiance",
    "dhi": "diffuse irradiance",
    "poa_global": "in-plane irradiance",
    "temp_air": "air temperature",
    "temp_absorber": "absorber temperature",
    "temp_tank": "tank temperature",
    "temp_tank_top": "upper tank temperature",
    "temp_module": "module temperature",
    "temp_mass": "thermal mass temperature",
    "temp_supply": "supply air temperature",
    "temp_inside": "inside temperature",
    **{probe: f"temperature at probe {number}" for number, probe in enumerate(PROBES[1:], 2)},
    **{part: _LOOP_IN_WORDS[part] for part in ("flow", "temp_in", "temp_out")},
    **{
        f"{loop}_{part}": f"{loop_words} {part_words}"
        for loop, loop_words in _LOOPS_IN_WORDS.items()
        for part, part_words in _LOOP_IN_WORDS.items()
    },
    "wind_speed": "wind speed",
    "relative_humidity": "relative humidity",
    "humidity_inside": "inside humidity",
    "humidity_in": "inlet humidity",
    "humidity_out": "outlet humidity",
    "pressure": "pressure",
    "mass_flow": "mass flow",
    "pump": "pump signal",
    "vent": "vent position",
    "ac_power": "AC power",
    "dc_power": "DC power",
    "heat_power": "thermal power",
    "power_limit": "power limit",
    "energy_total": "energy counter",
    "energy_today": "daily energy counter",
    "energy_interval": "energy per interval",
    "tracker_angle": "tracker angle",
    "tracker_tilt": "tracker tilt",
    "tracker_azimuth": "tracker azimuth",
    "mass": "mass",
    "volume_total": "volume counter",
    "head": "pumping head",
    "level": "water level",
    "conductivity": "conductivity",
    "grid_power": "grid power",
    "storage_power": "storage power",
    **{name: f"{name.removeprefix('energy_')} energy" for name in _ONE_WAY_COUNTERS},
    **{
        f"{name}_interval": f"{name.removeprefix('energy_')} energy per interval"
        for name in _ONE_WAY_COUNTERS
    },
    "state_of_charge": "state of charge",
    "fuel_flow": "fuel flow",
    "fuel_total": "fuel counter",
}
# The quantities that are amounts, which are counted and not averaged.
AMOUNTS = (
    *("energy_total", "energy_today", "volume_total", "fuel_total"),
    *INTERVALS,
    *_ONE_WAY_COUNTERS,
)
IRRADIANCES = ("ghi", "dni", "dhi", "poa_global")

# What a pyranometer or a thermocouple gives before it is calibrated. It is never stored.
VOLTAGE = "voltage"
_MILLIVOLTS = Quantity("mV", "a voltage", "uV or V", -math.inf, math.inf)

# Spellings that people use and pint reads otherwise: to it, C is a coulomb.
_SPELLINGS = {
    "c": "degC",
    "degc": "degC",
    "deg c": "degC",
    "f": "degF",
    "degf": "degF",
    "deg f": "degF",
    "fraction": "dimensionless",
    "1": "dimensionless",
    "gpm": "gallon/minute",
    "lpm": "liter/minute",
    "kw": "kW",
    "kwh": "kWh",
    "wh": "Wh",
    "w": "W",
    "w/m2": "W/m**2",
}

# pint takes 0.4 s to start, so what it answers for the usual units stands here.
COMMON = {
    ("K", "degC"): (1.0, -273.15),
    ("degF", "degC"): (0.55555555555556, -17.777777777778),
    ("kW", "W"): (1000.0, 0.0),
    ("Wh", "kWh"): (0.001, 0.0),
    ("%", "fraction"): (0.01, 0.0),
    ("l/min", "m3/s"): (1.6666666666667e-05, 0.0),
    ("l/h", "m3/s"): (2.7777777777778e-07, 0.0),
    ("m3/h", "m3/s"): (0.00027777777777778, 0.0),
}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _for_pint(unit: str) -> str:
    return _SPELLINGS.get(unit.casefold()) or re.sub(r"(?<=m)([23])\b", r"**\1", unit)


@lru_cache(maxsize=1024)
def conversion(quantity: str, unit: str | None) -> tuple[float, float]:
    """The factor and the offset that take a value in `unit` to the stored unit."""
    stored = _MILLIVOLTS if quantity == VOLTAGE else QUANTITIES[quantity]
    if unit is None or unit == stored.unit:
        return 1.0, 0.0
    return COMMON.get((unit, stored.unit)) or by_pint(unit, stored)


def by_pint(unit: str, stored: Quantity) -> tuple[float, float]:
    try:
        zero, thousand = (
            float(_registry().Quantity(x, _for_pint(unit)).to(_for_pint(stored.unit)).magnitude)
            for x in (0.0, 1000.0)
        )
    except Exception:  # pint raises anything from a KeyError to a tokeniser's error
        zero = thousand = math.nan
    if not math.isfinite(thousand):
        raise ValueError(
            f'has unit "{unit}", which is not {stored.noun}.'
            f" Try {stored.unit}, {stored.other_units}."
        )
    return float(f"{(thousand - zero) / 1000:.14g}"), float(f"{zero:.14g}")
