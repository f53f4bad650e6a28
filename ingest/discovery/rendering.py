"""Proposals as YAML. What came from the network stays text in it.

Every line that is commented out is a setting, and its question stands behind it. So taking away
the first # is all that it needs.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from sunlake.ingest.discovery import Line, Proposal

_HEADING = """\
# Paste this at the end of a site in sunlake.yaml, or let `sunlake discover --write` put it there.
# A line with a # in front has a question behind it. To use it, take away that #, and those of the
# lines of its source and of its asset.
"""
_HELD = "Consumption is unknown until its lines below are used. If there is none, delete this."
# No message states these. They are left out, and the figures that need them stay empty.
_NOT_HEARD = {
    "pv": "For expected energy, add dc_rating_kw, tilt and azimuth.",
    "collector": "For efficiency, add area_m2, tilt and azimuth. Without `fluid`, it is water.",
    "storage": "For cycles, add capacity_kwh.",
}
_MOST_QUESTIONS = 40
# The keys that say which messages a source reads.
_ADDRESS = ("topic", "records", "where")


def as_yaml(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{as_yaml(key)}: {as_yaml(inner)}" for key, inner in value.items())
            + "}"
        )
    if isinstance(value, list):
        return "[" + ", ".join(map(as_yaml, value)) + "]"
    if isinstance(value, bool | int | float):
        return str(value).lower() if isinstance(value, bool) else f"{value:.12g}"
    special = value.lower() in ("null", "y", "n", "yes", "no", "on", "off", "true", "false")
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_./+-]*", value) and not special:
        return str(value)
    quoted = json.dumps(re.sub(r"\$\{\w+\}", r"$\g<0>", value), ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted).replace(
        "\\U0000d", "?"
    )


def _setting(key: str, value: str, active: bool, *notes: str | None) -> str:
    note = "".join(c if c.isprintable() else "?" for c in " ".join(filter(None, notes)))
    line = f"{key}: {value}".rstrip() + (f"  # {note}" if note else "")
    return line if active else f"# {line}"


def _shown(proposal: Proposal) -> list[Line]:
    questions = [line for line in proposal.lines if line.question]
    return [line for line in proposal.lines if not line.question] + questions[:_MOST_QUESTIONS]


def address(proposal: Proposal) -> list[str]:
    """The lines by which its source is known again, even where it is commented out."""
    if proposal.adds_to:
        # Its topic is that of another source.
        return [f"{proposal.name}:"]
    return [f"{key}: {as_yaml(value)}" for key, value in proposal.source.items() if key in _ADDRESS]


def source_lines(proposal: Proposal) -> Iterator[str]:
    """A source that has no active line is commented out whole, with one # for each line."""

    def inner(depth: int, key: str, value: str, active: bool, *notes: str | None) -> str:
        line = "  " * depth + _setting(key, value, active or not proposal.active, *notes)
        return line if proposal.active else f"# {line}"

    yield _setting(proposal.name, "", proposal.active, proposal.about)
    for key, value in proposal.source.items():
        yield inner(1, key, as_yaml(value), True)
    lines = _shown(proposal)
    channels = []
    for key in dict.fromkeys(line.key for line in lines if line.by_profile):
        own = [line for line in lines if line.by_profile and line.key == key]
        sure = [line for line in own if not line.question]
        gives = f"Gives {', '.join(line.quantity for line in sure or own)}."
        question = None if sure else own[0].question
        yield inner(1, key, as_yaml(own[0].asset), bool(sure), gives, question)
        for quantity in (quantity for of, quantity in proposal.absent if of == key):
            name = as_yaml(f"{own[0].asset}.{quantity}")
            channels.append(inner(2, name, "", bool(sure), "It does not send this."))
        for line in own:
            name = as_yaml(f"{line.asset}.{line.quantity}")
            if sure and line.question:
                channels.append(inner(2, name, "", True, line.question, "Then delete this line."))
            elif line.channel:
                channels.append(
                    inner(2, name, as_yaml(line.channel), bool(sure), f"It {line.seen}.")
                )
    for line in (line for line in lines if line.channel and not line.by_profile):
        assert line.channel is not None
        channel = line.channel["field"] if line.channel.keys() == {"field"} else line.channel
        key = as_yaml(f"{line.asset}.{line.quantity}")
        channels.append(
            inner(2, key, as_yaml(channel), not line.question, line.seen, line.question)
        )
    if channels:
        yield inner(1, "channels", "", True)
        yield from channels


def asset_lines(proposals: Sequence[Proposal]) -> dict[str, str]:
    """By the asset's name."""
    lines = [line for proposal in proposals for line in _shown(proposal)]
    fed = {line.asset for line in lines if not line.question}
    notes = {line.asset: _HELD for line in lines if line.holds_asset}
    active = {*fed, *notes}
    notes |= {
        line.asset: _NOT_HEARD[line.kind]
        for line in lines
        if line.asset in fed and line.kind in _NOT_HEARD
    }
    return {
        line.asset: _setting(
            as_yaml(line.asset),
            f"{{kind: {line.kind}}}",
            line.asset in active,
            notes.get(line.asset),
        )
        for line in sorted(lines, key=lambda line: line.asset not in active)
    }


def in_order(proposals: Sequence[Proposal]) -> list[Proposal]:
    return sorted(proposals, key=lambda proposal: not proposal.active)


def render(proposals: Sequence[Proposal]) -> str:
    lines = [
        "assets:",
        *(f"  {line}" for line in asset_lines(proposals).values()),
        "sources:",
        *(f"  {line}" for proposal in in_order(proposals) for line in source_lines(proposal)),
    ]
    return _HEADING + "".join(f"    {line}\n" for line in lines)
