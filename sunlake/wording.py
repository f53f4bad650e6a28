"""How stored units and time zones are written for people."""

import re


def typeset(unit: str) -> str:
    for stored, shown in (("degC", "°C"), ("m2", "m²"), ("m3", "m³"), ("uS", "µS")):
        unit = unit.replace(stored, shown)
    return unit


def zone_label(zone: str) -> str:
    """A time zone as people say it. The sign of a name such as Etc/GMT-1 is reversed: UTC+1."""
    if fixed := re.fullmatch(r"Etc/GMT([+-])([1-9]\d?)", zone):
        return f"UTC{'-' if fixed[1] == '+' else '+'}{fixed[2]}"
    if re.fullmatch(r"(Etc/)?(UTC|UCT|GMT[+-]?0?|Greenwich|Universal|Zulu)", zone):
        return "UTC"
    return f"{zone.rpartition('/')[2].replace('_', ' ')} time"
