"""Proposals as YAML to paste under a site. What came from the network stays text in it."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from typing import Any

from sunlake.ingest.discovery import Proposal

_HEADING = """\
# Paste this under a site in sunlake.yaml, and check each line: quantities are guessed from names.
# To use a line with a ?, fill in its asset and quantity and take away the #.
"""
_PV = {"ac_power", "dc_power", "energy_total", "energy_today", "temp_module"}
_COLLECTOR = {"temp_in", "temp_out", "temp_absorber", "temp_tank", "flow", "pump", "heat_power"}
_FILLER = {"tele", "sensor", "state", "up", "event", "device", "devices", "+", "json", "data"}
_MOST_LINES = 40


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(inner)}" for key, inner in value.items()) + "}"
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_./-]*", value) and value.lower() != "null":
        return str(value)
    quoted = json.dumps(re.sub(r"\$\{\w+\}", r"$\g<0>", value), ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted).replace(
        "\\U0000d", "?"
    )


def _name(topic: str, taken: Collection[str]) -> str:
    levels = [level for level in topic.lower().split("/") if level not in _FILLER]
    words = re.findall("[a-z0-9]+", " ".join(levels[-2:]))
    stem = "_".join(words)[:40] or "device"
    names = (stem if n == 1 else f"{stem}_{n}" for n in count(1))
    return next(name for name in names if name not in taken)


def _asset(quantity: str, source: str) -> tuple[str, str]:
    """A name and a kind. Each inverter is an array of its own."""
    if quantity in _PV:
        return source, "pv"
    return ("collector", "collector") if quantity in _COLLECTOR else ("weather", "weather")


def _source(name: str, proposal: Proposal, assets: dict[str, str], used: set[str]) -> Iterator[str]:
    lines = [f"{name}:", *(f"  {key}: {_yaml(value)}" for key, value in proposal.source.items())]
    active = False
    if proposal.quantities:
        asset, kind = _asset(proposal.quantities[0], name)
        channels = {f"{asset}.{quantity}" for quantity in proposal.quantities}
        # Two devices on one channel would be mixed into one series.
        if active := not channels & used:
            assets[asset] = kind
            used |= channels
        lines.append(f"  asset: {asset if active else '?'}  # {', '.join(proposal.quantities)}")
    else:
        lines.append("  channels:")
    for quantity, channel, seen in sorted(proposal.channels, key=lambda c: not c[0])[:_MOST_LINES]:
        asset, kind = _asset(quantity or "", name)
        value = f"{_yaml(channel if len(channel) > 1 else channel['field'])}  # {seen}"
        if quantity and f"{asset}.{quantity}" not in used:
            assets[asset], active = kind, True
            used.add(f"{asset}.{quantity}")
            lines.append(f"    {asset}.{quantity}: {value}")
        else:
            lines.append(f"    # ?.{quantity or '?'}: {value}")
    yield f"# {proposal.about}"
    yield from (line if active else f"# {line}" for line in lines)


def render(proposals: Sequence[Proposal]) -> str:
    assets: dict[str, str] = {}
    names, used, sources = {"weather", "collector"}, set[str](), list[str]()
    for proposal in proposals:
        names.add(name := _name(proposal.source["topic"], names))
        sources += _source(name, proposal, assets, used)
    lines = [
        "assets:",
        *(f"  {name}: {{kind: {kind}}}" for name, kind in assets.items()),
        "sources:",
        *(f"  {line}" for line in sources),
    ]
    return _HEADING + "".join(f"    {line}\n" for line in lines)
