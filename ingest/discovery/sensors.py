"""Lines for thermometers, weather sensors, and the meters and pump of a collector's loop."""

from sunlake.ingest.discovery import Line, units
from sunlake.ingest.discovery.clues import Clues
from sunlake.ingest.discovery.subjects import Unwanted

# Beyond these, a number without a unit is more likely in degF or in tenths of a degree.
_USUAL_C = {"temp_air": (-35, 42), "temp_module": (-35, 85), "temp_tank": (0, 95)}
_USUAL_COLLECTOR_C = (-35, 150)
WHERE = "Where is this sensor? Change the quantity to fit."


def temperature(clues: Clues) -> Line:
    line = _thermometer(clues)
    low, high = _USUAL_C.get(line.quantity, _USUAL_COLLECTOR_C)
    value = clues.signal.value
    if clues.unit is None and (
        value is None or not low <= value <= high or clues.device.may_be_imperial
    ):
        line.assume("degC", "Is it in degC or in degF, and does it need a scale?")
    return line


def _thermometer(clues: Clues) -> Line:
    subject, device = clues.subject, clues.device
    hot_end, cold_end = subject.names("out", "supply", "flow"), subject.names("in", "return")
    if subject.names("tank"):
        if not device.thermal and subject.within & {"heating", "heat_pump"}:
            raise Unwanted("heating")
        solar = device.thermal or "solar" in clues.signal.meanings or device.uses_own_names
        sure = solar and not subject.names("top") and not hot_end and not cold_end
        question = None if sure else "Is this the part of the tank that the collector heats?"
        return clues.line("collector", "temp_tank", question, 0 if subject.names("bottom") else 1)
    if subject.names("outdoor", "ambient", "air") and not subject.names("collector", "module"):
        return _outdoors(clues, "temp_air")
    if subject.names("module"):
        if device.thermal and not device.photovoltaic:
            return clues.line("collector", "temp_absorber", "Is this on the collector?")
        beside_light = device.measures("irradiance") and not subject.names("panel")
        sure = subject.names("pv", "solar") or beside_light
        sure = sure and not clues.signal.meanings & {"inverter", "brand"}
        return clues.line(
            "pv", "temp_module", None if sure else "Is this on the back of a PV module?"
        )
    if subject.names("collector") or (device.thermal and (hot_end or cold_end)):
        quantity = "temp_out" if hot_end else "temp_in" if cold_end else "temp_absorber"
        line = clues.line("collector", quantity)
        if "heat_pump" in subject.within and "solar" not in clues.signal.meanings:
            line.ask("Is this a solar collector, and not the heat pump's ground loop?")
        if subject.names("supply", "return", "flow") or (hot_end and cold_end):
            line.ask("temp_in goes to the collector and temp_out comes from it. Is it this one?")
        if subject.names("outdoor", "ambient", "air", "top", "bottom") or subject.within - {
            "heating"
        }:
            line.ask(WHERE)
        return line
    if device.weather_station:
        if cold_end:
            raise Unwanted("indoor sensors")
        return _outdoors(clues, "temp_air")
    if subject.names("inverter", "brand", "pv") or (device.photovoltaic and not device.thermal):
        raise Unwanted("diagnostics")
    if "place" in clues.signal.meanings or device.measures("humidity"):
        return _outdoors(clues, "temp_air")
    quantity = "temp_out" if hot_end else "temp_in" if cold_end else "temp_absorber"
    return clues.line("collector", quantity, WHERE)


def _outdoors(clues: Clues, quantity: str) -> Line:
    """A weather station's own sensor is preferred to any other that is outdoors."""
    subject, device, last = clues.subject, clues.device, clues.signal.levels[-1]
    if subject.names("in"):
        raise Unwanted("indoor sensors")
    # A station's further sensors are numbered, and may be anywhere.
    of_station = device.weather_station and not last.identity
    beside_light = subject.names("ambient", "air") and device.measures("irradiance")
    sure = (
        subject.names("outdoor")
        or of_station
        or beside_light
        or clues.signal.path[-1] == "temp_air"
    )
    sure = sure and not subject.within - {"heating", "heat_pump"} and "solar" not in last.meanings
    question = None if sure else "Is this sensor outdoors, in the shade?"
    return clues.line("weather", quantity, question, 1 if device.weather_station else 2)


def humidity(clues: Clues) -> Line:
    line = _outdoors(clues, "relative_humidity")
    if line.question and not clues.device.weather_station:
        raise Unwanted("indoor sensors")
    if clues.unit is None and (clues.signal.value or 0) <= 1:
        line.assume("%", "Is it in % or a fraction?")
    return line


def irradiance(clues: Clues) -> Line:
    subject, device, value = clues.subject, clues.device, clues.signal.value
    by_word = {"plane": "poa_global", "direct": "dni", "diffuse": "dhi", "global": "ghi"}
    by_word |= {"module": "poa_global", "collector": "poa_global"}
    words = clues.signal.levels[-1].meanings | (subject.meanings - {"module", "collector"})
    quantity = next((quantity for word, quantity in by_word.items() if word in words), None)
    line = clues.line("weather", quantity or "ghi", rank=1 if quantity else 2)
    if subject.names("today", "energy"):
        raise Unwanted("peaks and sums over other periods")
    at_plant = device.photovoltaic or device.thermal or "module" in device.meanings
    if quantity is None and at_plant and not subject.names("weather"):
        line.ask("Is the sensor level? If it lies in the plane of the panels, write poa_global.")
    # Broad daylight is more than 2 W/m2 and less than 2 kW/m2.
    if clues.unit is None and value and not 2 < abs(value) < 1500:
        line.assume("W/m2", "Is it in W/m2, and does it need a scale?")
    return line


def wind(clues: Clues) -> Line:
    line = clues.line("weather", "wind_speed", rank=1)
    if not clues.subject.names("wind") and clues.signal.device_class != "wind_speed":
        raise Unwanted("other quantities")
    if clues.subject.names("today", "total"):
        raise Unwanted("peaks and sums over other periods")
    if clues.unit is None and not clues.device.uses_own_names:
        line.assume("m/s", "Is it in m/s, km/h or mph?")
    return line


def _in_loop(clues: Clues, quantity: str) -> Line:
    subject = clues.subject
    named = subject.names("collector", "solar") and not subject.names("pv", "inverter", "brand")
    if not named and not clues.device.thermal and quantity != "pump":
        raise Unwanted("other quantities")
    unnamed = not subject.named and not clues.signal.levels[-1].identity
    sure = (named or (clues.device.thermal and unnamed)) and not subject.within - {"heating"}
    return clues.line("collector", quantity, None if sure else "Is this in the collector's loop?")


def flow(clues: Clues) -> Line:
    line = _in_loop(clues, "flow")
    if clues.unit is None:
        unit = "l/h" if (clues.signal.value or 0) > 50 else "l/min"
        line.assume(unit, "Is it in l/min, l/h or m3/h?")
    return line


def pressure(clues: Clues) -> Line:
    if clues.unit == "hPa" or clues.subject.names("weather", "outdoor", "air"):
        raise Unwanted("other quantities")
    line = _in_loop(clues, "pressure")
    # A solar loop's safety valve opens at 6 bar.
    if clues.unit is None and not 0 < (clues.signal.value or 0) <= 6:
        line.assume("bar", "Is it in bar, kPa or psi?")
    return line


def pump(clues: Clues) -> Line:
    line = _in_loop(clues, "pump")
    if clues.unit == units.ON_OFF:
        return line
    line.rank = 1
    if clues.unit == "%" or clues.subject.names("speed") or (clues.signal.value or 0) > 1:
        line.rank = 2
        line.assume("%", None if clues.unit else "Is this its speed in %?")
    elif clues.signal.value not in (0, 1):
        line.ask("Is it 1 while the pump runs, and 0 at rest?")
    elif clues.signal.value == 0:
        line.ask("Is it 1 while the pump runs? If it is a speed, add unit: '%'.")
    return line


def switch(clues: Clues) -> Line:
    on_off = clues.unit == units.ON_OFF or clues.signal.value in (0, 1, 100)
    if not on_off or not (clues.device.thermal or clues.subject.names("solar", "collector")):
        raise Unwanted("other quantities")
    line = clues.line("collector", "pump", "Does this switch the collector's pump?")
    if clues.signal.value == 100:
        line.assume("%", None)
    return line
