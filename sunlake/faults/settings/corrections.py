"""The slips that people make in a channel's unit and scale, and what would take each one back."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache

from sunlake.ingest.channels import Channel as ChannelSettings
from sunlake.quantities import QUANTITIES, conversion
from sunlake.timeline import Array

# By the stored unit, those that devices report in. The more common of two alike comes first.
UNITS = {
    "W": ("W", "kW", "MW"),
    "kWh": ("kWh", "Wh", "MWh"),
    "W/m2": ("W/m2", "kW/m2"),
    "degC": ("degC", "degF", "K"),
    "m3/s": ("l/min", "l/h", "m3/h", "l/s", "m3/s", "gpm"),
    "kg/s": ("kg/s", "kg/h", "kg/min", "t/h"),
    "m3": ("m3", "l"),
    "%": ("%", "fraction"),
    "fraction": ("fraction", "%"),
    "bar": ("bar", "psi", "kPa", "hPa", "Pa"),
    "m/s": ("m/s", "km/h"),
}
RARE_UNITS = ("l/s", "gpm", "kg/min", "MW", "MWh")
# Registers hold whole numbers, so devices count in tenths, hundredths or thousandths.
_FINER = (0.1, 0.01, 0.001)
# These also have a size to go by, such as a rating, which may be off either way. And their meters
# can be fitted the wrong way round.
_SIGNED = ("W", "kWh", "W/m2", "m3/s", "kg/s", "m3")
_COARSER = (10.0, 100.0, 1000.0)


@dataclass(frozen=True)
class Correction:
    """Takes a stored value to the one that was measured."""

    factor: float
    offset: float = 0.0

    def __call__(self, stored: Array) -> Array:
        return stored * self.factor + self.offset

    @property
    def is_gross(self) -> bool:
        """Whether it is beyond what weather or a failing part could imitate."""
        return self.factor < 0 or abs(math.log10(self.factor)) > 2.5


@dataclass(frozen=True)
class Declared:
    """How one source reads a channel."""

    source: str
    unit: str | None
    scale: float
    # False where the unit is that of a voltage, or comes with each message.
    has_own_unit: bool = True


def declared_on(sources: Mapping[str, ChannelSettings], day: date) -> tuple[Declared, ...]:
    eras = {name: settings.on(day) for name, settings in sources.items()}
    return tuple(
        Declared(name, c.unit, c.scale, not (c.sensitivity_uv or c.thermocouple or c.unit_field))
        for name, c in eras.items()
    )


def _rounded(factor: float, offset: float = 0.0) -> Correction:
    return Correction(float(f"{factor:.6g}"), round(offset, 4) + 0.0)


def _slips(quantity: str, declared: Declared) -> Iterator[tuple[Correction, str]]:
    stored = QUANTITIES[quantity].unit
    factor, offset = conversion(quantity, declared.unit) if declared.has_own_unit else (1.0, 0.0)
    for unit in UNITS[stored] if declared.has_own_unit else ():
        other, shift = conversion(quantity, unit)
        correction = _rounded(other / factor, shift - offset * other / factor)
        if correction != Correction(1):
            yield correction, f"`unit: {unit}`"
            if stored in ("W", "m3/s", "kg/s"):
                sign = f"`scale: {-declared.scale:g}`"
                yield _rounded(-other / factor), f"`unit: {unit}` and the opposite sign ({sign})"
    if stored in _SIGNED:
        yield Correction(-1), f"the opposite sign (`scale: {-declared.scale:g}`)"
    for times in (*_FINER, *(_COARSER if stored in _SIGNED else ())):
        yield _rounded(times, offset * (1 - times)), f"`scale: {declared.scale * times:g}`"


@cache
def by_unit_or_sign(name: str, declared: tuple[Declared, ...]) -> frozenset[Correction]:
    """The corrections that need no power of ten in `scale`."""
    by_unit = (c for c, cure in cures(name, declared).items() if "`unit:" in cure)
    return frozenset([*by_unit, Correction(-1)])


@cache
def cures(name: str, declared: tuple[Declared, ...]) -> dict[Correction, str]:
    """For a channel, each correction with the change to its settings that would make it."""
    quantity = name.rpartition(".")[2]
    found: dict[Correction, dict[str, list[str]]] = {}
    for each in declared:
        # A unit that gives the same as a scale is the better advice, and comes first.
        for correction, cure in reversed(dict(reversed(list(_slips(quantity, each)))).items()):
            found.setdefault(correction, {}).setdefault(cure, []).append(each.source)
    return {
        correction: " or ".join(
            cure + (f" in {' or '.join(sources)}" if len(declared) > 1 else "")
            for cure, sources in by_cure.items()
        )
        for correction, by_cure in found.items()
    }


def already_made(name: str, declared: tuple[Declared, ...], correction: Correction) -> bool:
    """Whether the settings make this correction, so that the readings may be older than they."""
    quantity = name.rpartition(".")[2]
    for each in declared:
        factor, offset = conversion(quantity, each.unit) if each.has_own_unit else (1.0, 0.0)
        made = _rounded(factor * each.scale, offset), _rounded(factor, offset), _rounded(each.scale)
        if correction in made:
            return True
    return False
