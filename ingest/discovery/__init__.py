"""Proposes sources from what a broker carries. It publishes nothing and runs nothing it hears."""

from dataclasses import dataclass, field
from typing import Any

# For each topic, the values that its messages held, by field.
Heard = dict[str, dict[str, Any]]


@dataclass
class Proposal:
    about: str
    # The source's keys, without its asset and channels.
    source: dict[str, Any]
    # Those of the profile's channels, if the source can use them as they are.
    quantities: list[str] = field(default_factory=list)
    # Channel settings, each with its likely quantity and what was seen of it.
    channels: list[tuple[str | None, dict[str, Any], str]] = field(default_factory=list)
