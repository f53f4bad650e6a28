"""What a field's name and unit suggest that it measures."""

import re
from typing import Any

from sunlake.ingest import numbers
from sunlake.ingest.discovery import Proposal
from sunlake.ingest.payloads.record import BARE
from sunlake.quantities import QUANTITIES

# The first that matches a name's words wins. A plain "temperature" says nothing about where.
_WORDS = {
    "poa_global": r"\b(poa|gti|plane)\b",
    "dni": r"\bdni\b",
    "dhi": r"\b(dhi|diffuse)\b",
    "ghi": r"\b(ghi|irradiance|radiation|pyranometer)\b",
    "temp_tank": r"\b(tank|store)\b",
    "temp_in": r"\binlet\b|\b(t|temp|collector) in\b",
    "temp_out": r"\boutlet\b|\b(t|temp|collector) out\b",
    "temp_absorber": r"\b(absorber|collector)\b",
    "temp_module": r"\b(module|panel) temp",
    "temp_air": r"\b(ambient|air|outside|outdoor)\b",
    "wind_speed": r"\bwind( ?speed)?$",
    "relative_humidity": r"\bhumidity\b",
    "flow": r"\bflow( rate)?$",
    "dc_power": r"\b(p dc|dc power)\b",
    "ac_power": r"\b(p ac|pac|ac power|pv power)\b|^power$",
}
# Units that Home Assistant states, by the stored unit. pint is not given a stranger's text.
UNITS = {
    "W/m2": {"W/m²", "W/m2", "W/m^2"},
    "degC": {"°C", "°F", "K"},
    "W": {"W", "kW"},
    "kWh": {"Wh", "kWh", "MWh"},
    "m/s": {"m/s", "km/h", "mph"},
    "%": {"%"},
    "m3/s": {"L/min", "L/h", "m³/h"},
}
# Nothing in a name says whether a flow is in l/min or m3/h.
_NEEDS_A_UNIT = {"flow", "mass_flow", "energy_total", "energy_today", "pressure"}
_TIME_FIELDS = ("time", "timestamp", "ts", "datetime", "date_time")


def quantity_of(name: str, unit: str | None = None) -> str | None:
    words = " ".join(re.findall(r"[a-z]+", name.lower()))
    last = re.split(r"[./:]", name.lower())[-1]
    candidates = [last] if last in QUANTITIES else []
    candidates += [quantity for quantity, pattern in _WORDS.items() if re.search(pattern, words)]
    if unit is None:
        return next((quantity for quantity in candidates if quantity not in _NEEDS_A_UNIT), None)
    return next(
        (quantity for quantity in candidates if unit in UNITS.get(QUANTITIES[quantity].unit, ())),
        None,
    )


def is_reading(value: Any) -> bool:
    try:
        numbers.number(value, "")
    except ValueError:
        return False
    return True


def from_fields(about: str, source: dict[str, Any], fields: dict[str, Any]) -> Proposal:
    """A channel for every number in a topic's messages."""
    stamp = next((name for name in fields if name.lower() in _TIME_FIELDS), None)
    if stamp and "profile" not in source:
        source = {**source, "time": {"field": stamp}}
    proposal = Proposal(about, source)
    for name, value in fields.items():
        if name != stamp and value != "" and is_reading(value):
            last_level = source["topic"].removesuffix("/state").rpartition("/")[2]
            quantity = quantity_of(last_level if name in (BARE, "value") else name)
            channel = {"field": "value" if name == BARE else name}
            proposal.channels.append((quantity, channel, f"was {numbers.shown(value)}"))
    return proposal
