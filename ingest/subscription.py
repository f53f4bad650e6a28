"""What one connection asks of the broker, and what the answer means for the ingestor's absences."""

import json
import logging
import time

from sunlake.ingest.connection import Connection
from sunlake.ingest.monitoring import Status
from sunlake.ingest.numbers import shown
from sunlake.ingest.spool import Spool

log = logging.getLogger(__name__)

# AWS IoT Core takes no more filters than this in one packet.
_FILTERS_A_PACKET = 8
_NOTE_INTERVAL_S = 60
# A device that sleeps at night may have been silent for this long when the ingestor leaves.
_QOS_0_MEMORY_US = 86_400 * 1_000_000


def _groups(filters: list[str]) -> list[list[str]]:
    starts = range(0, len(filters), _FILTERS_A_PACKET)
    return [filters[start : start + _FILTERS_A_PACKET] for start in starts]


class Subscription:
    def __init__(
        self, connection: Connection, filters: list[str], spool: Spool, status: Status
    ) -> None:
        self._connection, self._filters, self._spool = connection, filters, spool
        self._status = status
        self.is_confirmed = False
        # What comes at QoS 0 is not kept for an absent client, unless the broker chooses to.
        self._granted_qos_0 = self._had_qos_0 = self._warned = False
        self._noted_s = time.monotonic()
        if dropped := set(json.loads(spool.note("filters") or "[]")) - set(filters):
            for group in _groups(sorted(dropped)):
                connection.client.unsubscribe(group)
        self._asked = {connection.subscribe(group): group for group in _groups(filters)}

    @property
    def is_answered(self) -> bool:
        return self._asked.keys() <= self._connection.answers.keys()

    def confirm(self) -> None:
        """Reads the broker's answers. Raises if it will send nothing."""
        codes = {
            name: code
            for packet, group in self._asked.items()
            for name, code in zip(group, self._connection.answers[packet], strict=False)
        }
        self._status.refused = refused = [name for name, code in codes.items() if code.is_failure]
        for name in refused:
            log.error(
                'The broker refuses the topic "%s" (%s). Check its access rules.', name, codes[name]
            )
        if len(refused) == len(self._filters):
            raise ConnectionError("it refuses every topic")
        if at_qos_0 := [name for name, code in codes.items() if code.value == 0]:
            self._granted_qos_0 = self._warned = True
            log.warning(
                'The broker grants only QoS 0 for %d of %d topics, such as "%s". What is published'
                " there while the ingestor is away may be lost, so each absence is listed in"
                " `interruptions`.",
                *(len(at_qos_0), len(self._filters), at_qos_0[0]),
            )
        self._list_absence()
        self._spool.set_note("filters", json.dumps(self._filters))
        self.note_presence()
        self.is_confirmed = True

    def _list_absence(self) -> None:
        if (left := self._spool.note("subscribed_us")) is None:
            return
        forgotten = not self._connection.session_present
        had_qos_0 = int(left) - int(self._spool.note("qos_0_us") or 0) < _QOS_0_MEMORY_US
        if forgotten or had_qos_0 or self._granted_qos_0:
            self._spool.add_interruption(int(left), time.time_ns() // 1000)
        if forgotten and not self._granted_qos_0:
            log.warning(
                "The broker has forgotten this ingestor's session, so anything published while"
                " it was away is missing. Turn on the broker's persistence."
            )

    def heard_at_qos_0(self, topic: str) -> None:
        """A broker passes a message on at the lower of its own QoS and the one that it granted."""
        self._had_qos_0 = True
        if not self._warned:
            self._warned = True
            self.note_presence()
            log.warning(
                "Messages arrive at QoS 0, on %s for one. Most brokers drop those while the"
                " ingestor is away, so each absence is listed in `interruptions`. Publish at QoS 1,"
                " or set `upgrade_outgoing_qos true` in Mosquitto.",
                shown(topic),
            )

    @property
    def is_note_due(self) -> bool:
        return self.is_confirmed and time.monotonic() - self._noted_s >= _NOTE_INTERVAL_S

    def note_presence(self) -> None:
        """The next absence is counted from this moment."""
        now = str(time.time_ns() // 1000)
        if self._had_qos_0 or self._granted_qos_0:
            self._spool.set_note("qos_0_us", now)
        self._spool.set_note("subscribed_us", now)
        self._noted_s, self._had_qos_0 = time.monotonic(), False
