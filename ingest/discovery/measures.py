"""What kind of thing a signal measures, and what its neighbours say about the device."""

from dataclasses import dataclass
from functools import cached_property

from sunlake.ingest.discovery import units
from sunlake.ingest.discovery.signals import Signal

# Where a name has two, the first wins: a "flow temperature" is a temperature.
_BY_WORD = (
    *("temp", "humidity", "irradiance", "energy", "power", "pressure", "voltage"),
    *("wind", "flow", "pump", "switch", "current"),
)
_BY_CLASS = {"temperature": "temp", "wind_speed": "wind", "volume_flow_rate": "flow"}
# These names are sunlake's own, so whoever chose them also chose its units.
_OWN_NAMES = {"ghi", "poa_global", "temp_air", "temp_absorber"}


def measure_of(signal: Signal) -> tuple[str | None, str | None]:
    """The measure and the unit, as far as they are known."""
    named, unit = _by_name(signal)
    if signal.unit is None:
        by_class = _BY_CLASS.get(signal.device_class, signal.device_class)
        return (by_class, None) if by_class in _BY_WORD and by_class != named else (named, unit)
    by_unit = units.MEASURES.get(signal.unit)
    if by_unit == "share":
        humid = named == "humidity" or signal.device_class == "humidity"
        return ("humidity" if humid else "pump" if named == "pump" else None), signal.unit
    if by_unit == "switch":
        return ("pump" if "pump" in signal.meanings else "switch"), signal.unit
    return by_unit, signal.unit


def _by_name(signal: Signal) -> tuple[str | None, str | None]:
    """By the last level that names a measure or a unit."""
    for level in reversed(signal.levels):
        named = [measure for measure in _BY_WORD if measure in level.meanings]
        for unit in level.units:
            measure = units.MEASURES[unit]
            # A lone C may stand for anything, and so may a speed or a share.
            if measure in named or measure not in ("temp", "wind", "share"):
                return measure, unit
        if named and "%" in level.units:
            return (named[0] if named[0] in ("humidity", "pump") else None), "%"
        if named:
            return named[0], None
        if level.unknown and not level.meanings:
            # It may be anything, whatever the levels above it are called.
            break
    return None, None


@dataclass
class Device:
    """The signals of one message, or of topics that stand side by side."""

    signals: list[Signal]
    # What its publisher reports of a battery.
    storage: list[Signal]
    # Whether the site lies where temperatures are often given in Fahrenheit.
    fahrenheit_country: bool = False
    # Of all the site's PV arrays together, as far as they are rated.
    rating_kw: float = 0.0

    @cached_property
    def meanings(self) -> frozenset[str]:
        return frozenset().union(*(signal.meanings for signal in self.signals))

    @cached_property
    def measured(self) -> set[tuple[str | None, str | None]]:
        return {measure_of(signal) for signal in self.signals}

    def measures(self, *wanted: str) -> bool:
        return any(measure in wanted for measure, _ in self.measured)

    @cached_property
    def thermal(self) -> bool:
        elsewhere = {"appliance", "heating", "heat_pump", "other"}
        own = (signal for signal in self.signals if not signal.levels[-1].meanings & elsewhere)
        loop = any(measure_of(signal)[0] in ("pump", "flow") for signal in own)
        sunlit = "solar" in self.meanings or self.measures("irradiance")
        return bool(self.meanings & {"collector", "solar_controller"}) or (sunlit and loop)

    @cached_property
    def photovoltaic(self) -> bool:
        both_sides = {"ac", "dc"} <= self.meanings and not self.storage
        return bool(self.meanings & {"pv", "inverter", "brand"}) or both_sides

    @cached_property
    def has_strings(self) -> bool:
        """Whether it reports PV inputs, which have a number or a voltage."""
        return any(
            "pv" in signal.levels[-1].meanings
            and (signal.levels[-1].numbered or "voltage" in signal.levels[-1].meanings)
            for signal in self.signals
        )

    @cached_property
    def weather_station(self) -> bool:
        """A logger at a plant measures the light too, but its thermometers may be anywhere."""
        plant = self.thermal or self.photovoltaic or self.measures("power")
        # A radio receiver's topic may be called weather, whatever it hears.
        named = "weather" in self.meanings and "model" not in self.signals[0].stream.sender
        return named or (self.measures("wind", "irradiance") and not plant)

    @cached_property
    def uses_own_names(self) -> bool:
        return any(signal.path[-1] in _OWN_NAMES for signal in self.signals)

    @cached_property
    def may_be_imperial(self) -> bool:
        """A station that leaves out the wind's unit has its system of units as a setting."""
        stated = {unit for _, unit in self.measured}
        open_system = self.fahrenheit_country or ("wind", None) in self.measured
        metric = self.uses_own_names or "degC" in stated
        return bool(stated & {"degF", "mph", "gpm", "psi"}) or (open_system and not metric)


def is_storage(signal: Signal) -> bool:
    """A radio sensor reports a battery too, but only its level or voltage."""
    meanings = signal.meanings
    # Some inverters send null for the battery that they do not have.
    if "vehicle" in meanings or (signal.value is None and signal.field in signal.stream.fields):
        return False
    flows = measure_of(signal)[0] in ("power", "energy", "current")
    at_plant = "battery" in meanings and meanings & {"inverter", "brand", "pv", "solar"}
    return bool(
        meanings & {"hybrid", "soc"} or (meanings & {"battery", "tank"} and flows) or at_plant
    )
