"""The whole system on an embedded broker, with recorded and simulated plants."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

# A topic and a JSON payload.
Message = tuple[str, dict[str, Any]]


@dataclass(frozen=True)
class Plant:
    name: str
    # What it is and whose data: shown with its figures and in the settings file.
    label: str
    settings: dict[str, Any]
    history: Iterable[Message]
    recorded: bool
