"""Names the sources, gives each line its asset, and leaves one active line for each channel."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import count
from typing import Any

from sunlake.ingest.discovery import Line, Proposal, arrays, balance_assets
from sunlake.ingest.discovery.known import Known

_FILLER = {"tele", "sensor", "binary_sensor", "switch", "state", "value", "up", "event", "events"}
_FILLER |= {"device", "devices", "json", "data", "rpc", "+", "homeassistant"}
_LONGEST_NAME = 40
_THERMOMETERS = ("temp_absorber", "temp_tank", "temp_in", "temp_out")


def assign(proposals: list[Proposal], known: Known, relays: set[str]) -> list[Proposal]:
    taken = set(known.sources)
    proposals = [part for proposal in proposals for part in _read_and_unread(proposal, known)]
    for proposal in proposals:
        words = [
            *_levels(proposal.source["topic"])[-2:],
            *proposal.source.get("where", {}).values(),
        ]
        proposal.name = proposal.read_by or _free(_stem(words), taken)
        taken.add(proposal.name)
    arrays.count_once(proposals, known, relays)
    new = [proposal for proposal in proposals if not proposal.read_by]
    _name_arrays(new, known)
    for kind in ("weather", "collector"):
        _share_asset(kind, new, known)
    assets = {*known.assets, *(line.asset for proposal in new for line in proposal.lines)}

    def free_name(wanted: str) -> str:
        assets.add(name := _free(wanted, assets))
        return name

    balance_assets.count_once(new, known, free_name)
    for proposal in new:
        _keep_keys_apart(proposal, known, assets)
    balance_assets.hold_open_assets(new, known)
    return proposals


def _read_and_unread(proposal: Proposal, known: Known) -> list[Proposal]:
    """A source of the user's may read an inverter's yield, and not yet its battery or the grid."""
    readers = filter(None, map(known.reader, proposal.streams))
    reader = next(readers, None)
    if reader is None:
        return [proposal]
    proposal.read_by = reader.name
    unread = [
        line
        for line in proposal.lines
        if line.key != "asset" and reader.site == known.site and not known.metering(line.kind)
    ]
    if not unread:
        return [proposal]
    return [proposal, replace(proposal, lines=unread, read_by=None, adds_to=reader.name)]


def _levels(topic: str) -> list[str]:
    """Those that tell it from others. A number goes with the level before it."""
    levels = [level for level in topic.lower().split("/") if level not in _FILLER]
    return re.sub(r"/(?=\d{1,3}(/|$))", "_", "/".join(levels)).split("/")


def _stem(words: Iterable[str]) -> str:
    plain = dict.fromkeys(re.findall("[a-z0-9]+", " ".join(words).lower()))
    stem = "_".join(plain)[:_LONGEST_NAME]
    # YAML may take a name for a number or a truth value.
    return (
        stem
        if re.match(r"(?!(y|n|yes|no|on|off|true|false|null)$)[a-z]", stem)
        else f"device_{stem}".rstrip("_")
    )


def _free(stem: str, taken: Collection[str]) -> str:
    names = (stem if n == 1 else f"{stem}_{n}" for n in count(1))
    return next(name for name in names if name not in taken)


def _name_arrays(proposals: list[Proposal], known: Known) -> None:
    groups: dict[Any, list[tuple[Proposal, Line]]] = defaultdict(list)
    thermometers = []
    for proposal in proposals:
        for line in (line for line in proposal.lines if line.kind == "pv"):
            if line.quantity == "temp_module":
                thermometers.append(line)
            else:
                groups[proposal.streams[0].publisher, line.identity].append((proposal, line))
    active = [key for key, pairs in groups.items() if any(not line.question for _, line in pairs)]
    own = known.of_kind("pv")
    # The site's only array is the one that was found, unless something feeds it already.
    waiting = len(own) == 1 and not known.feeding("pv", *arrays.YIELDS)
    taken = {*known.assets, "weather", "collector"}
    for key, pairs in groups.items():
        proposal, first = pairs[0]
        if waiting and (active == [key] or (not active and len(groups) == 1)):
            asset = own[0]
        elif known.site and not own and active == [key]:
            # Its name is on every page, and a serial number would say less.
            taken.add(asset := _free("array", taken))
        else:
            own_words = first.identity[-2:] if proposal.kind == "sensors" else ()
            stem = _stem([key[0], *own_words]) if proposal.kind == "sensors" else proposal.name
            taken.add(asset := _free(stem, taken))
        for _, line in pairs:
            line.asset = asset
    candidates = list(dict.fromkeys([groups[key][0][1].asset for key in active] or own))
    for number, line in enumerate(thermometers):
        line.asset = candidates[0] if candidates else _free("array", taken)
        if len(candidates) != 1 or number or known.feeding("pv", "temp_module"):
            line.ask("Which array is this on? Change the asset to fit.")


def _share_asset(kind: str, proposals: list[Proposal], known: Known) -> None:
    """All sensors of the weather, and all of a collector, are taken to belong to one asset."""
    own = known.of_kind(kind)
    asset = own[0] if own else _free(kind, known.assets)
    rivals: dict[str, list[tuple[Proposal, Line]]] = defaultdict(list)
    for proposal in proposals:
        for line in (line for line in proposal.lines if line.kind == kind):
            line.asset = asset
            if kind == "collector" and len(own) > 1:
                line.ask("Which collector does this belong to? Change the asset to fit.")
            for feed in known.feeding(kind, line.quantity)[:1]:
                line.ask(f"The source {feed.name} gives this already. Is this one the better?")
            if not line.question:
                rivals[line.quantity].append((proposal, line))
    for pairs in rivals.values():
        (source, best), *rest = sorted(pairs, key=lambda pair: pair[1].rank)
        for _, line in rest:
            # Any thermometer outdoors gives the air's temperature, but a collector's may be of
            # another collector, or at its other end.
            if kind == "collector" and line.rank == best.rank and line.value != best.value:
                for rival in (best, line):
                    rival.ask("Several sensors are named like this. Which one is this?")
            else:
                line.ask(f"The source {source.name} gives this already. Is this one the better?")


def _keep_keys_apart(proposal: Proposal, known: Known, assets: set[str]) -> None:
    """Any choice of a source's lines can be uncommented without giving a key twice."""
    keys: set[tuple[str, str]] = set()
    for line in sorted(proposal.lines, key=lambda line: (not line.by_profile, bool(line.question))):
        if line.question and line.quantity == "temp_absorber":
            # Of several thermometers whose places are open, each is offered another.
            free = (place for place in _THERMOMETERS if (line.asset, place) not in keys)
            line.quantity = line.quantity if line.by_profile else next(free, line.quantity)
        if (line.asset, line.quantity) in keys or (line.key, line.quantity) in proposal.absent:
            taken = {asset for asset, quantity in keys if quantity == line.quantity}
            taken |= assets if line.key != "asset" else set()
            line.asset = _free(line.asset, {*taken, *known.assets, line.asset})
        keys.add((line.asset, line.quantity))
