"""How units, lists, days and time zones are written for people."""

import re
from collections.abc import Sequence
from datetime import date

# A list names this many things, and counts the rest.
_MOST_NAMED = 4
# A tank of diesel is counted in litres, and a day's gas in cubic metres.
_CUBIC_METRES_FROM_L = 10_000


def typeset(unit: str) -> str:
    for stored, shown in (("degC", "°C"), ("m2", "m²"), ("m3", "m³"), ("uS", "µS")):
        unit = unit.replace(stored, shown)
    return unit


def volume(litres: float) -> tuple[float, str]:
    """The amount and the unit that it is best read in."""
    return (litres / 1000, "m³") if litres >= _CUBIC_METRES_FROM_L else (litres, "l")


def reading(value: float, unit: str, digits: int = 6) -> str:
    """A value in a stored unit, as a sensor's display would show it."""
    factor, shown = {"m3/s": (3600, "m³/h"), "fraction": (100, "%"), "deg": (1, "degrees")}.get(
        unit, (1, typeset(unit))
    )
    # A garbled reading may be so large that numpy would warn of an overflow.
    rounded = float(f"{float(value) * factor:.{digits}g}")
    return f"{rounded:,.12g} {shown}"


def counted(count: int, noun: str) -> str:
    """Such as "1 episode" and "2 episodes"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(things: Sequence[str]) -> str:
    """Such as "a, b and c". Of many, the first few and the number of the rest."""
    if len(things) > _MOST_NAMED:
        things = [*things[: _MOST_NAMED - 1], f"{len(things) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(things[:-1]), *things[-1:]]))


def sentence_case(text: str) -> str:
    """Unlike str.capitalize, it leaves names and abbreviations as they are."""
    return text[:1].upper() + text[1:]


def day_label(day: date) -> str:
    """Such as "1 May 2026"."""
    return f"{day.day} {day:%b %Y}"


def zone_label(zone: str) -> str:
    """A time zone as people say it. The sign of a name such as Etc/GMT-1 is reversed: UTC+1."""
    if fixed := re.fullmatch(r"Etc/GMT([+-])([1-9]\d?)", zone):
        return f"UTC{'-' if fixed[1] == '+' else '+'}{fixed[2]}"
    if re.fullmatch(r"(Etc/)?(UTC|UCT|GMT[+-]?0?|Greenwich|Universal|Zulu)", zone):
        return "UTC"
    return f"{zone.rpartition('/')[2].replace('_', ' ')} time"
