"""From what was heard to proposed sources, and to a list of what was left out."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sunlake.ingest.discovery import (
    LeftOut,
    Line,
    Proposal,
    assignment,
    balance,
    clocks,
    devices,
    formulas,
    home_assistant,
    source_keys,
)
from sunlake.ingest.discovery.guessing import guess
from sunlake.ingest.discovery.known import Known
from sunlake.ingest.discovery.measures import Device, is_storage
from sunlake.ingest.discovery.recognition import Recognised, all_profiles, recognise
from sunlake.ingest.discovery.signals import Signal, signals_of
from sunlake.ingest.discovery.streams import NAMING, Heard, Stream
from sunlake.ingest.discovery.subjects import Unwanted

# The zones of the United States share these beginnings with their neighbours'.
_FAHRENHEIT_ZONES = ("America/", "US/", "Pacific/Honolulu")

# Asks someone whether the answer to a question about a device is yes.
Confirm = Callable[[Proposal, str], bool]


def propose(
    heard: Heard, folder: Path, known: Known, confirm: Confirm | None = None
) -> tuple[list[Proposal], list[LeftOut]]:
    """`folder` holds sunlake.yaml, and perhaps the user's own profiles."""
    profiles = all_profiles(folder)
    recognised = recognise(heard, profiles)
    # Where a profile reads only the grid or a battery, the other values are judged by their names.
    device_of = {
        s: device for device in recognised if not device.only_balance for s in device.streams
    }
    signals = list(_signals(heard, device_of))
    storage: dict[str, list[Signal]] = defaultdict(list)
    for signal in filter(is_storage, signals):
        storage[signal.stream.publisher].append(signal)
    by_field = {(signal.stream, signal.field): signal for signal in signals}
    proposals: dict[Any, Proposal] = {}
    left_out: list[LeftOut] = []
    read: set[tuple[Stream, str] | None] = set()
    for device in (device for device in recognised if device.kind != "sensors"):
        battery = bool(storage[device.streams[0].publisher])
        proposal = proposals[id(device)] = devices.proposal_for(device, by_field, battery, left_out)
        clocks.follow_its_zone(proposal, device, known.zone)
        read |= devices.read_fields(device, {line.key for line in proposal.lines})
    covered = {
        topic for device in recognised for place in device.covered for topic in heard.under(place)
    }
    free = []
    for signal in (signal for signal in signals if (signal.stream, signal.field) not in read):
        owner = device_of.get(signal.stream)
        if devices.leaves_free(owner, signal) if owner else signal.stream.topic not in covered:
            free.append(signal)
        else:
            left_out.append(LeftOut(signal.topic, signal.field, "further values of known devices"))
    guesses = _Guesses(heard, known, device_of, proposals)
    for group in _side_by_side(free, device_of):
        imperial = (known.zone or "").startswith(_FAHRENHEIT_ZONES)
        context = Device(group, storage[group[0].stream.publisher], imperial, known.rating_kw)
        for signal in [*group, *formulas.combined(group)]:
            guesses.add_solar(signal, context)
    guesses.add_balance()
    left_out += [
        LeftOut(signal.topic, signal.field, reason)
        for signal, reason in guesses.unwanted.items()
        if not signal.terms
    ]
    found = [proposal for proposal in proposals.values() if proposal.lines]
    for proposal in found:
        if confirm and not any(map(known.reader, proposal.streams)):
            _settle(proposal, confirm)
    relays = {name for name, p in profiles.items() if p.recognise and p.recognise.kind == "relay"}
    return assignment.assign(found, known, relays), left_out


def _settle(proposal: Proposal, confirm: Confirm) -> None:
    """Puts the questions about a known device to its owner, who knows what it is connected to."""
    open_lines: dict[tuple[str, str], list[Line]] = defaultdict(list)
    for line in proposal.lines:
        if line.by_profile and line.question:
            open_lines[line.key, line.question].append(line)
    for (key, question), lines in open_lines.items():
        if confirm(proposal, question):
            for line in lines:
                line.question = None
            # One meter is on an inverter or at the grid connection, and cannot be both.
            if proposal.kind == "meter" and any(other != key for other, _ in open_lines):
                proposal.lines = [x for x in proposal.lines if x.key == key or not x.by_profile]
                return


def _signals(heard: Heard, device_of: dict[Stream, Recognised]) -> Iterator[Signal]:
    announced = home_assistant.announcements(heard)
    for topic in sorted({*heard.topics, *announced}):
        if home_assistant.is_config(topic):
            continue
        # A sensor may be announced and not be heard, as an inverter at night.
        for stream in heard.streams(topic) or [Stream(topic)]:
            profile = device_of[stream].profile if stream in device_of else None
            yield from signals_of(stream, heard, announced.get(topic, {}), profile)


def _side_by_side(signals: list[Signal], device_of: dict[Stream, Recognised]) -> list[list[Signal]]:
    """The signals of each device: those of one message, or of topics with one parent."""
    groups: dict[Any, list[Signal]] = defaultdict(list)
    for signal in signals:
        stream = signal.stream
        levels = stream.topic.removesuffix("/state").removesuffix("/value").split("/")
        if stream in device_of and device_of[stream].sign.hub:
            # There the names of one device's sensors begin alike.
            groups[levels[0], levels[-1].partition("_")[0]].append(signal)
        elif signal.alone and not stream.sender and len(levels) > 1:
            # Phases have a level each, as in ac/l1/power.
            parent = [level for level in levels[:-1] if level.lower() not in ("l1", "l2", "l3")]
            groups[(len(stream.topic.split("/")), *parent)].append(signal)
        else:
            groups[stream.topic if stream.records or signal.alone else stream].append(signal)
    return list(groups.values())


@dataclass
class _Guesses:
    """Adds lines to the proposals for the values that only their names explain."""

    heard: Heard
    known: Known
    device_of: dict[Stream, Recognised]
    proposals: dict[Any, Proposal]
    # The values that have no line, each with the reason.
    unwanted: dict[Signal, str] = field(default_factory=dict)
    publishers: dict[str, balance.Publisher] = field(default_factory=dict)

    def add_solar(self, signal: Signal, context: Device) -> None:
        """For a solar plant and the weather."""
        device = self.device_of.get(signal.stream)
        by_name = device is None or device.kind == "sensors"
        question = device.sign.ask if device and by_name else None
        publisher = self.publishers.setdefault(
            signal.stream.publisher, balance.Publisher([], [], self.known.rating_kw)
        )
        try:
            line = guess(signal, context, offer_all=bool(question))
            self._add(signal, line)
        except Unwanted as reason:
            self.unwanted[signal] = str(reason)
            publisher.others += [signal] * by_name
            return
        named = signal.meanings & {"pv", "solar", "inverter", "brand"}
        if named and line.kind == "pv" and line.quantity in ("ac_power", "dc_power"):
            publisher.pv.append((signal, line))

    def add_balance(self) -> None:
        """For the grid, a battery and a generator, whose signs the PV power may help to show."""
        # A profile's lines are better than any that its device's further values would give.
        by_profile = {
            (stream, line.kind)
            for proposal in self.proposals.values()
            for line in proposal.lines
            if line.by_profile
            for stream in proposal.streams
        }
        for publisher in self.publishers.values():
            for signal, line in balance.lines_of(publisher):
                if (signal.stream, line.kind) not in by_profile:
                    self._add(signal, line)
                    for used in (signal, *signal.terms):
                        self.unwanted.pop(used, None)

    def _add(self, signal: Signal, line: Line) -> None:
        stream, where = signal.stream, self.heard.where(signal.stream)
        device = self.device_of.get(stream)
        line.ask(device.sign.ask if device and device.kind == "sensors" else None)
        assert line.channel is not None
        if device and "unit_field" in device.profile.with_facts(line.channel) and signal.unit:
            line.channel.pop("unit", None)
        # A message such as {"name": ..., "value": ...} may carry another value the next time.
        if signal.alone and not where:
            where = {key: name for key, name in stream.sender.items() if key.lower() in NAMING}
        if "id" in where and stream.id_in_doubt:
            line.ask("Is id the sensor's? If it numbers the messages, take out `where`.")
        if stream.records:
            line.channel["where"] = where
        if device and device.kind != "sensors":
            devices.add_further(self.proposals[id(device)], device, line)
            return
        key = (signal.topic, stream.records or tuple(where.items()))
        if key not in self.proposals:
            source = source_keys.keys_for(signal, where, device, self.known.zone)
            self.proposals[key] = Proposal(device.profile.about if device else "", source, [])
        self.proposals[key].streams += [term.stream for term in signal.terms or [signal]]
        self.proposals[key].lines.append(line)
