"""What a signal is measured on: the last level of its name that says so decides."""

from dataclasses import dataclass

from sunlake.ingest.discovery.names import Level
from sunlake.ingest.discovery.signals import Signal

_SOLAR = {"pv", "solar", "inverter", "brand", "collector", "tank", "module"}
_WEATHER = {"outdoor", "weather", "ambient", "air"}
# These rule a value out wherever they stand in its name.
_NEVER = {
    "setting": "settings and limits",
    "forecast": "forecasts",
    "vehicle": "vehicles and wallboxes",
}
# These rule it out unless a later level names something else, as in home/pv/power.
_OTHERS = {
    "statistic": "peaks and sums over other periods",
    "diagnostic": "diagnostics",
    "grid": "the grid",
    "meter": "the grid",
    "battery": "batteries",
    "load": "consumption",
    "home": "consumption",
    "heat_pump": "heating",
    "heating": "heating",
    "appliance": "appliances",
    "indoor": "indoor sensors",
    "other": "other quantities",
}
NOT_UNDERSTOOD = "names that say too little"


class Unwanted(Exception):
    """The value is nothing that sunlake uses. The argument says what it is."""


@dataclass(frozen=True)
class Subject:
    # The meanings of the deciding level and of those after it.
    meanings: frozenset[str]
    # The other equipment that the levels before it name.
    within: frozenset[str]
    # The words from the deciding level on that are not understood.
    unknown: tuple[str, ...]
    # The path up to and with the deciding level, and the last solar equipment that it names.
    prefix: tuple[str, ...]
    equipment: str | None

    def names(self, *meanings: str) -> bool:
        return not self.meanings.isdisjoint(meanings)

    @property
    def named(self) -> bool:
        return self.names(*_SOLAR, *_WEATHER)


def subject_of(signal: Signal) -> Subject:
    for meaning in (meaning for meaning in _NEVER if meaning in signal.meanings):
        raise Unwanted(_NEVER[meaning])
    if signal.aside:
        raise Unwanted(_OTHERS["diagnostic"])
    levels = signal.levels
    # A label such as "Inverter power" must not hide what the field itself is called.
    own = 2 if signal.label == signal.path[-1] else 1
    for level in levels[-own:]:
        _rule_out(_others(level))
    for place in reversed(range(len(levels))):
        # Many brokers have all of their topics under "home".
        others = _others(levels[place]) - ({"home"} if place == 0 else set())
        _rule_out(others)
        if levels[place].meanings & (_SOLAR | _WEATHER | {"irradiance", "wind"}):
            return _subject(signal, place)
    return _subject(signal, max(len(levels) - own, 0))


def _rule_out(others: set[str]) -> None:
    for meaning in (meaning for meaning in _OTHERS if meaning in others):
        raise Unwanted(_OTHERS[meaning])


def _others(level: Level) -> set[str]:
    """The other equipment that a level names, unless it only says where a solar sensor belongs."""
    others = set(level.meanings & _OTHERS.keys())
    if "pv" in level.meanings:
        others -= {"meter"}
    if level.meanings & {"outdoor", "collector", "solar"} and not level.meanings & {
        "power",
        "energy",
    }:
        others -= {"heating", "heat_pump"}
    if level.meanings & {"pv", "solar", "outdoor", "weather"} and level.order[0] == "home":
        others -= {"home"}
    return others


def _subject(signal: Signal, place: int) -> Subject:
    deciding = signal.levels[place:]
    return Subject(
        frozenset().union(*(level.meanings for level in deciding)),
        (signal.meanings & _OTHERS.keys()) - {"home", "meter"},
        tuple(word for level in deciding for word in level.unknown),
        tuple(signal.path[: place + 1]),
        next((meaning for meaning in reversed(deciding[0].order) if meaning in _SOLAR), None),
    )
