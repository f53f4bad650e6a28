"""Proposes sources from what a broker carries. It publishes nothing and runs nothing it hears.

`listening` sorts messages into `streams`. `recognition` finds the devices that have a profile. All
other values become `signals`, whose `names` tell `guessing` what they measure, or tell `balance`
if they are of the grid or a battery. `assignment` gives each line its asset and sees that nothing
counts twice, and `rendering` writes the YAML.
"""

from dataclasses import dataclass, field
from typing import Any

from sunlake.ingest.discovery.streams import Stream
from sunlake.ingest.profiles import BALANCE_KINDS


@dataclass
class Line:
    """A proposed channel. It is active only if it has no question."""

    # The kind of asset that it belongs to.
    kind: str
    quantity: str
    # The channel's keys, or None for a channel that the profile supplies.
    channel: dict[str, Any] | None
    question: str | None = None
    # What was heard, in words and in the stored unit.
    seen: str = ""
    value: float | None = None
    # Of two lines for one quantity, the lower rank is preferred.
    rank: int = 0
    # The words and numbers that tell its array from others, such as ("east",) or ("1", "2").
    identity: tuple[str, ...] = ()
    # The meanings of the words in its name. Arrays side by side are named alike.
    pattern: frozenset[str] = frozenset()
    # Whether the profile has it. Its `channel` then only corrects the profile's.
    by_profile: bool = False
    asset: str = ""
    # Whether its question is if the site has such a thing at all.
    may_not_exist: bool = False
    # Whether its asset is proposed even while the line has a question.
    holds_asset: bool = False

    @property
    def key(self) -> str:
        """The key by which a source with a profile names its asset."""
        return self.kind if self.kind in BALANCE_KINDS else "asset"

    def ask(self, question: str | None) -> None:
        if question and question not in (self.question or ""):
            self.question = f"{self.question} {question}" if self.question else question

    def assume(self, unit: str, question: str | None) -> None:
        """Gives it a unit that its publisher does not state."""
        self.channel = (self.channel or {}) | {"unit": unit}
        self.ask(question)


@dataclass(eq=False)
class Proposal:
    """A proposed source."""

    about: str
    # The source's keys, without its asset and channels.
    source: dict[str, Any]
    streams: list[Stream]
    lines: list[Line] = field(default_factory=list)
    # The profile's channels that this device does not send, each as its key and quantity.
    absent: list[tuple[str, str]] = field(default_factory=list)
    # As in a profile's `recognise`. Without a profile, only names tell what is measured.
    kind: str = "sensors"
    # The user's source that reads it already.
    read_by: str | None = None
    # The user's source that reads the same messages for other assets.
    adds_to: str | None = None
    name: str = ""
    # By how much the device's time zone lies ahead of the site's, if the two differ.
    clock_ahead_h: float | None = None

    @property
    def active(self) -> bool:
        return any(not line.question for line in self.lines)

    def lines_of(self, kind: str) -> list[Line]:
        return [line for line in self.lines if line.kind == kind]


@dataclass(frozen=True)
class LeftOut:
    """A value that sunlake has no use for."""

    topic: str
    field: str
    reason: str
