"""Finds the end of a session's backlog, however busy the broker is, and without publishing.

MQTT does not mark the messages that waited. But a broker holds messages back only while its window
of unacknowledged ones is full (MQTT 5, section 4.9), and it answers a ping after what it has
already sent. So a backlog is taken in rounds: acknowledge everything, ping, and count what comes
without acknowledging it. A round that leaves room in the window shows that nothing is left.
"""

from dataclasses import dataclass

# Some brokers answer the ping first and refill the window a moment later, so a round that is not
# full waits this long for more. Live traffic can fill a narrow window in that time too. The wait
# therefore halves with each half second that was spent on it, until live traffic no longer can.
_FIRST_WAIT_S, _HALVING_S = 0.4, 0.5


@dataclass
class _Load:
    """Unacknowledged messages. A broker may limit their number or their bytes."""

    count: int = 0
    size: int = 0


class Backlog:
    def __init__(self, widest_window: int) -> None:
        """A round with `widest_window` messages counts as full, whatever came before."""
        self.rounds = 0
        self._widest_window = widest_window
        self._held = _Load()
        # The window is not announced, but it has room for the most that any round has brought.
        self._most = _Load()
        self._largest_message = 0
        self._waited_s = self._waited_before_s = 0.0

    def hold(self, size: int) -> None:
        """Counts a message that awaits its acknowledgement. One at QoS 0 takes no room."""
        self._held.count += 1
        self._held.size += size
        self._largest_message = max(self._largest_message, size)

    @property
    def _has_room(self) -> bool:
        held, most = self._held, self._most
        fits = held.count < most.count and held.size + self._largest_message <= most.size
        return held.count == 0 or fits

    @property
    def _rest_of_wait_s(self) -> float:
        allowed_s: float = _FIRST_WAIT_S * 0.5 ** (self._waited_before_s / _HALVING_S)
        return max(allowed_s - self._waited_s, 0)

    def time_to_wait(self, answered: bool) -> float | None:
        """How much longer this round waits for a message. None until the ping is answered.

        rumqttd answers no ping while its window is full, so a round that may be full needs none.
        """
        return self._rest_of_wait_s if answered or not self._has_room else None

    def waited(self, seconds: float) -> None:
        self._waited_s += seconds

    @property
    def is_round_full(self) -> bool:
        """The first round has no other to compare with. It takes its time to measure the window."""
        measuring = not self.rounds and self._rest_of_wait_s > 0
        return self._held.count >= self._widest_window or not (measuring or self._has_room)

    @property
    def is_through(self) -> bool:
        """Holds only once the ping is answered and the socket is empty."""
        return self._has_room and not self._rest_of_wait_s

    def next_round(self) -> None:
        held, most = self._held, self._most
        self._most = _Load(max(most.count, held.count), max(most.size, held.size))
        self._held = _Load()
        self._waited_before_s, self._waited_s = self._waited_before_s + self._waited_s, 0
        self.rounds += 1
