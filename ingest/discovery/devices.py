"""The proposal for a device whose profile has channels."""

from sunlake.ingest.channels import Channel
from sunlake.ingest.discovery import LeftOut, Line, Proposal, units
from sunlake.ingest.discovery.guessing import guess
from sunlake.ingest.discovery.measures import Device, measure_of
from sunlake.ingest.discovery.power import BATTERY_QUESTION, METER_QUESTION, STANDBY_W
from sunlake.ingest.discovery.recognition import Recognised
from sunlake.ingest.discovery.signals import Signal
from sunlake.ingest.discovery.streams import Stream
from sunlake.ingest.discovery.subjects import NOT_UNDERSTOOD, Unwanted
from sunlake.quantities import IRRADIANCES, conversion

_SOLAR_PUMP_W = 100
_WEATHER = {*IRRADIANCES, "temp_air", "wind_speed", "relative_humidity"}
_PV = {"ac_power", "dc_power", "temp_module", "energy_total", "energy_today"}


def _kind(device: Recognised) -> str:
    quantities = device.profile.channels.keys()
    return "weather" if quantities <= _WEATHER else "pv" if quantities <= _PV else "collector"


def proposal_for(
    device: Recognised,
    signals: dict[tuple[Stream, str], Signal],
    battery: bool,
    left_out: list[LeftOut],
) -> Proposal:
    source = {"profile": device.name, "topic": device.topic}
    where = {"where": device.where} if device.where else {}
    proposal = Proposal(device.profile.about, source | where, device.streams, kind=device.kind)
    # What comes on a topic of its own, or only when it changes, may just not have come yet.
    may_follow = device.profile.below and any(map(device.heard, device.profile.channels))
    for quantity in device.profile.channels:
        channel = device.heard(quantity)
        line = Line(
            _kind(device),
            quantity,
            None,
            device.question,
            by_profile=True,
            identity=(device.topic, *device.where.values()),
        )
        if channel:
            line.value = device.value(quantity, channel)
            _follow_stated_unit(line, channel, signals.get(device.fields[channel.fields[0]]))
        if channel or may_follow:
            proposal.lines.append(line)
        elif not device.profile.below:
            proposal.absent.append(quantity)
    question = None
    if device.kind == "meter":
        try:
            question = _meter_question(device, proposal)
        except Unwanted as reason:
            left_out.append(LeftOut(device.topic, "", str(reason)))
            proposal.lines, proposal.absent = [], []
    elif battery and "ac_power" in device.profile.channels and not device.sign.beside_battery:
        question = BATTERY_QUESTION
    for line in proposal.lines:
        line.ask(question)
    return proposal


def _follow_stated_unit(line: Line, channel: Channel, signal: Signal | None) -> None:
    """Some devices have their units as a setting, and then announce them."""
    if signal is None or signal.unit in (None, units.OTHER, units.ON_OFF) or channel.terms:
        return
    try:
        stated = conversion(line.quantity, signal.unit)
    except ValueError:
        return
    plain = channel.model_fields_set <= {"field", "unit", "also"} and "scale" not in signal.channel
    if plain and stated != conversion(line.quantity, channel.unit):
        line.channel = {"field": channel.field, "unit": signal.unit}
        line.value = signal.value and signal.value * stated[0] + stated[1]
        line.seen = f"is announced in {signal.unit}"


def _meter_question(device: Recognised, proposal: Proposal) -> str | None:
    """A meter looks the same on a kettle as on an inverter. Only its name tells them apart."""
    watts = next((line.value for line in proposal.lines if line.quantity == "ac_power"), None)
    named = Signal(device.streams[0], "", {}, [*device.topic.split("/"), "power"], watts, "W")
    try:
        line = guess(named, Device([named], []))
    except Unwanted as reason:
        if str(reason) != NOT_UNDERSTOOD:
            raise
        return METER_QUESTION
    if line.kind != "pv":
        raise Unwanted("appliances")
    # A plug that is called just "solar" may feed a collector's pump.
    least_w = STANDBY_W if named.meanings & {"pv", "inverter", "brand"} else _SOLAR_PUMP_W
    if line.question or (watts or 0) > least_w:
        return line.question
    return "So little power may be drawn, and not made. Is it an inverter's? Try again in sunshine."


def uses(device: Recognised, signal: Signal) -> bool:
    """Whether one of the profile's channels reads the signal."""
    channels = filter(None, map(device.heard, device.profile.channels))
    read = {device.fields.get(name) for channel in channels for name in channel.fields}
    return (signal.stream, signal.field) in read


def leaves_free(device: Recognised, signal: Signal) -> bool:
    """Whether the signal's name is worth a guess. An inverter's profile has all that counts."""
    if device.kind == "sensors":
        return True
    if uses(device, signal):
        return False
    measure = measure_of(signal)[0]
    if device.kind == "meter":
        # Its other channels and the probes that are plugged into it, but not its own warmth.
        probe = measure in ("temp", "humidity", "irradiance") and "switch:" not in signal.field
        return probe or signal.field.endswith((".apower", ".act_power"))
    return _kind(device) == "weather" and device.profile.below is None


def add_further(proposal: Proposal, device: Recognised, line: Line) -> None:
    """Adds a guessed line to those of the profile."""
    assert line.channel is not None
    if any(own.by_profile and own.quantity == line.quantity for own in proposal.lines):
        if line.kind == "weather":
            raise Unwanted("further values of known devices")
        # The meter's name cannot say which of its channels is meant.
        for each in (*proposal.lines, line):
            each.ask("The meter has several channels. Is this the one on the inverter?")
    elif line.kind == "pv":
        line.ask(METER_QUESTION)
    if "scale" in device.profile.with_facts(line.channel):
        line.channel.setdefault("scale", 1)
    if line.quantity in proposal.absent and line.kind == _kind(device) and not line.question:
        proposal.absent.remove(line.quantity)
    proposal.lines.append(line)
