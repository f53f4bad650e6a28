"""The units that publishers state. Only those listed are taken, so pint gets no stranger's text."""

ON_OFF = "on/off"
# For each measure, its units as the settings spell them, with the publishers' other spellings.
_SPELLINGS = {
    "power": {"W": "watt watts", "kW": "", "MW": ""},
    "energy": {"Wh": "", "kWh": "", "MWh": ""},
    "temp": {"degC": "°c ºc ℃ c cel celsius", "degF": "°f ºf ℉ f fahrenheit", "K": ""},
    "irradiance": {"W/m2": "w/m² w/m^2 w/qm", "kW/m2": "kw/m² kw/m^2"},
    "wind": {"m/s": "", "km/h": "kmh kph", "mph": "mi/h", "knot": "kn knots"},
    "flow": {"l/min": "", "l/h": "", "l/s": "", "m3/h": "m³/h", "m3/s": "m³/s", "gpm": "gal/min"},
    "pressure": {"bar": "", "psi": "", "kPa": "", "hPa": "mbar"},
    "voltage": {"V": ""},
    "current": {"A": ""},
    "share": {"%": "%rh"},
    "switch": {ON_OFF: ""},
}
MEASURES = {unit: measure for measure, units in _SPELLINGS.items() for unit in units}
_BY_SPELLING = {
    spelling: unit
    for units in _SPELLINGS.values()
    for unit, others in units.items()
    for spelling in (unit.lower(), *others.split())
}
# It stands for any unit that none of sunlake's quantities has, such as lx or dBm.
OTHER = "other"


def stated(text: object) -> str | None:
    """None if no unit is stated."""
    if not isinstance(text, str) or not text.strip():
        return None
    # Only the case tells a milliwatt from a megawatt.
    milli = text.strip().startswith("mW")
    return OTHER if milli else _BY_SPELLING.get(text.lower().replace(" ", ""), OTHER)
