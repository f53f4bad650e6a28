"""The one thing that the ingestor ever publishes: Victron's request to keep sending."""

import re
import time
from collections.abc import Iterable, Iterator

# The device stops 60 s after the last one.
INTERVAL_S = 30.0
# An empty keepalive has every value sent again, which shows that an unchanged one is still true.
_FULL_EVERY = 10
_QUIET = b'{"keepalive-options":["suppress-republish"]}'


def topic_for(subscription: str) -> str | None:
    """Built from the settings alone, and always under R/, which only reads."""
    match = re.match(r"((?:[^/+#]+/)*?)N/([^/+#]+)/", subscription)
    if match is None or "W" in match[1].split("/"):
        return None
    return f"{match[1]}R/{match[2]}/keepalive"


class Keepalives:
    """For one connection."""

    def __init__(self, subscriptions: Iterable[str]) -> None:
        self._topics = sorted(set(filter(None, map(topic_for, subscriptions))))
        self._sent, self._next = 0, 0.0

    def due(self) -> Iterator[tuple[str, bytes]]:
        if self._topics and time.monotonic() >= self._next:
            payload = _QUIET if self._sent % _FULL_EVERY else b""
            self._sent, self._next = self._sent + 1, time.monotonic() + INTERVAL_S
            yield from ((topic, payload) for topic in self._topics)
