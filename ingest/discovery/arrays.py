"""Sees that each PV array counts once: a total or its parts, and by one publisher only."""

from collections import defaultdict

from sunlake.ingest.discovery import Line, Proposal
from sunlake.ingest.discovery.known import Known

_POWERS = ("ac_power", "dc_power")
YIELDS = (*_POWERS, "energy_total", "energy_today")
# Which publisher is believed first. Only a device is known to measure an array of its own.
_TRUST = {"device": 0, "relay": 1, "sensors": 2, "meter": 3}
# Two readings of one array differ by the inverter's losses, and by the seconds between them.
_ALIKE = 0.1


def count_once(proposals: list[Proposal], known: Known, relays: set[str]) -> None:
    """`relays` are the profiles that sum up what other devices measure."""
    publishers: dict[tuple[int, str], list[tuple[Proposal, Line]]] = defaultdict(list)
    for proposal in proposals:
        name = (
            proposal.streams[0].publisher
            if proposal.kind == "sensors"
            else proposal.source["profile"]
        )
        # Meters side by side are on different things, whoever made them.
        key = (_TRUST[proposal.kind], "" if proposal.kind == "meter" else name)
        publishers[key] += [
            (proposal, line)
            for line in proposal.lines
            if line.quantity in YIELDS and line.kind == "pv"
        ]
    own = known.feeding("pv", *YIELDS)
    # The power of each array that is counted so far, with the source that gives it.
    counted = [
        (proposal.read_by, line.value)
        for proposal in proposals
        for line in proposal.lines
        if proposal.read_by and line.quantity in _POWERS and line.kind == "pv"
    ]
    sums = [feed.name for feed in own if feed.source.profile in relays]
    for (trust, _), pairs in sorted(publishers.items(), key=lambda item: item[0]):
        if trust == _TRUST["sensors"]:
            _total_or_parts([line for _, line in pairs if not line.question])
        read = {proposal.read_by for proposal, _ in pairs}
        others = [(name, value) for name, value in counted if name not in read]
        others += [(feed.name, None) for feed in own if feed.name not in read]
        for proposal in {
            id(proposal): proposal for proposal, _ in pairs if not proposal.read_by
        }.values():
            lines = [line for owner, line in pairs if owner is proposal]
            if trust == _TRUST["device"]:
                powers = [line.value for line in lines if line.quantity in _POWERS]
                twins = sums + [
                    name for name, value in others if any(_alike(value, p) for p in powers)
                ]
            else:
                twins = [name for name, _ in others]
                twins += [name for name in read if name and trust == _TRUST["sensors"]]
            for line in lines if twins else ():
                line.ask(f"Is this another array than {twins[0]} gives? If not, it counts twice.")
            counted += [
                (proposal.name, line.value if line.quantity in _POWERS else None)
                for line in lines
                if not line.question
            ]


def _alike(one: float | None, other: float | None) -> bool:
    return (
        one is not None
        and other is not None
        and abs(one - other) <= _ALIKE * max(abs(one), abs(other))
    )


def _is_part(part: tuple[str, ...], whole: tuple[str, ...]) -> bool:
    """The name of a part has all of the whole's words and some more, as pv_power_1 has."""
    words = iter(part)
    return len(part) > len(whole) and all(word in words for word in whole)


def _total_or_parts(lines: list[Line]) -> None:
    """Of one publisher's lines that are sure by themselves."""
    # Power decides what the arrays are. Counters do so only where there is none.
    leading = [line for line in lines if line.quantity in _POWERS] or lines
    identities = {line.identity for line in leading}
    wholes = {own for own in identities if not any(_is_part(own, other) for other in identities)}
    tops = [line for line in leading if line.identity in wholes]
    first = min(tops, key=lambda line: (line.rank, line.quantity), default=None)
    arrays = {line.identity for line in tops if first and line.pattern == first.pattern}
    beside = {line.identity: line.value or 0 for line in tops if line.identity in arrays}
    powers = sorted(beside.values())
    for line in lines:
        if len(powers) > 2 and powers[-1] and _alike(powers[-1], sum(powers[:-1])):
            line.ask("One of these is the sum of the others. Is it an array, or their total?")
        elif any(_is_part(line.identity, array) for array in arrays):
            line.ask("Is this part of the total? Then use either the total or its parts.")
        elif line.identity not in arrays:
            line.ask(
                "Is this another array, or one that is counted already? Change the asset to fit."
            )
    rivals: dict[tuple[tuple[str, ...], str], list[Line]] = defaultdict(list)
    for line in sorted((line for line in lines if not line.question), key=lambda line: line.rank):
        rivals[line.identity, line.quantity].append(line)
    for best, *rest in rivals.values():
        for line in rest:
            if line.rank == best.rank and not _alike(line.value, best.value):
                for rival in (best, line):
                    rival.ask("Another line has the same claim and another value. Which is right?")
            else:
                line.ask("Another line gives this already. Is this one the better?")
