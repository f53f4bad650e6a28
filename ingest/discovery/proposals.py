"""From what was heard to one proposal for each device."""

from collections.abc import Iterator
from fnmatch import filter as matching
from pathlib import Path
from typing import Any

from sunlake.errors import SunlakeError
from sunlake.ingest import profiles, topics
from sunlake.ingest.channels import spelled_out
from sunlake.ingest.discovery import Heard, Proposal, home_assistant
from sunlake.ingest.discovery.guessing import from_fields
from sunlake.ingest.payloads.record import BARE
from sunlake.ingest.payloads.sparkplug import NAMESPACE
from sunlake.ingest.profiles import Profile

# Site sums that gateways publish beside their inverters, which would count everything twice.
_SUMS = ("ac", "dc", "dtu", "total")


def propose(heard: Heard, folder: Path) -> list[Proposal]:
    """`folder` holds sunlake.yaml, and perhaps the user's own profiles."""
    announced = home_assistant.propose(heard)
    proposals = list(_by_profile(heard, folder))
    # Where only the format is known, an announcement says more: it has the unit.
    proposals = [
        proposal
        for proposal in proposals
        if proposal.quantities or proposal.source["topic"] not in announced
    ]
    claimed = [pattern for proposal in proposals for pattern in _claims(proposal)]

    def free(topic: str) -> bool:
        return all(topics.match(pattern, topic) is None for pattern in claimed)

    proposals += [proposal for topic, proposal in announced.items() if free(topic)]
    others: Heard = {}
    for topic in sorted(heard):
        if free(topic) and topic not in announced and not home_assistant.is_config(topic):
            others.setdefault(_subscription(topic), {}).update(heard[topic])
    proposals += [
        from_fields("No profile fits", {"topic": t}, fields) for t, fields in others.items()
    ]
    return [proposal for proposal in proposals if proposal.quantities or proposal.channels]


def _subscription(topic: str) -> str:
    """A Sparkplug source needs its births as well as its data."""
    levels = topic.split("/")
    if topic.startswith(NAMESPACE) and len(levels) > 3:
        levels[2] = "+"
    return "/".join(levels)


def _claims(proposal: Proposal) -> list[str]:
    topic = proposal.source["topic"]
    parent = topic.rpartition("/")[0]
    beside = [f"{parent}/{level}/#" for level in _SUMS] if parent and proposal.quantities else []
    return [f"{topic}/#", *beside]


def _by_profile(heard: Heard, folder: Path) -> Iterator[Proposal]:
    for name in profiles.available(folder):
        try:
            profile = profiles.load(name, folder)
        except ValueError as error:
            raise SunlakeError(f"The profile {error}") from None
        devices: dict[str, dict[str, Any]] = {}
        for topic, fields in sorted(heard.items()):
            sign = profile.recognise
            match = sign and sign.topic.fullmatch(topic)
            if sign and match and all(matching(fields, pattern) for pattern in sign.fields):
                devices.setdefault(match[1] if match.groups() else topic, {}).update(fields)
        for topic, fields in devices.items():
            yield _for_device(name, profile, topic, fields)


def _for_device(name: str, profile: Profile, topic: str, fields: dict[str, Any]) -> Proposal:
    source = {"profile": name, "topic": topic}
    if root := profile.source.get("root"):
        inside = (field for field in fields if field.startswith(f"{root}."))
        fields = {field.removeprefix(f"{root}."): fields[field] for field in inside}
    wanted = [spelled_out(channel)["field"] for channel in profile.channels.values()]
    # With several probes on one Tasmota, say, their names are not the profile's.
    if wanted and (profile.below or BARE in fields or any(field in fields for field in wanted)):
        return Proposal(profile.about, source, list(profile.channels))
    patterns = profile.recognise.fields if profile.recognise and wanted else ["*"]
    chosen = {field: fields[field] for pattern in patterns for field in matching(fields, pattern)}
    return from_fields(profile.about, source, chosen)
