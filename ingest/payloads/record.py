"""What every payload format is decoded to."""

from typing import Any, NamedTuple

MAX_PAYLOAD_BYTES = 1_048_576
# The name under which a bare value stands in its record.
BARE = ""


class Record(NamedTuple):
    """Values that share a time. Nested ones are named by their dotted path."""

    fields: dict[str, Any]
    # The time, where the format itself has a place for one.
    stamp: str | int | float | None = None
    # Without a stamp: seconds from the arrival.
    relative_s: float = 0.0
    # The units that the format states, by field. Only discovery reads them.
    units: dict[str, Any] | None = None
