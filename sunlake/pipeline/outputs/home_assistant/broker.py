"""A short visit to the broker, beside the ingestor's session."""

import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import paho.mqtt.client as paho
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from sunlake.ingest.connection import connect, new_client_id
from sunlake.ingest.settings import Mqtt

# How long the broker may be silent when an answer is due.
_PATIENCE_S = 4
# paho numbers its messages with 16 bits, so not all can wait at once.
_AT_ONCE = 1000


class Visit:
    """Raises an OSError with the cause if the broker is away, or goes."""

    def __init__(self, mqtt: Mqtt) -> None:
        self._retained: dict[str, bytes] = {}
        self._receipts: dict[int, ReasonCode] = {}
        # By topic, the broker's reason. Only under MQTT 5 does a broker tell of a refusal.
        self.refused: dict[str, str] = {}
        # A new id for each visit can take over no session: not the ingestor's, nor another run's.
        client_id = (
            f"{mqtt.client_id}-{uuid.uuid4().hex[:6]}" if mqtt.client_id else new_client_id()
        )
        self._connection = connect(mqtt, client_id, False, self._on_message, _PATIENCE_S)
        self._connection.client.on_publish = self._on_publish

    def close(self) -> None:
        self._connection.close()

    @property
    def can_expire(self) -> bool:
        return self._connection.version_5

    def _on_message(self, client: paho.Client, data: Any, message: paho.MQTTMessage) -> None:
        client.ack(message.mid, message.qos)
        if message.retain:
            self._retained[message.topic] = bytes(message.payload)

    def _on_publish(self, client: Any, data: Any, mid: int, code: ReasonCode, more: Any) -> None:
        self._receipts[mid] = code

    def _wait_until(self, is_done: Callable[[], bool]) -> None:
        """The time limit starts again with each message or receipt, so a fleet may take longer."""
        progress, deadline = -1, 0.0
        while not is_done():
            if (answers := len(self._retained) + len(self._receipts)) != progress:
                progress, deadline = answers, time.monotonic() + _PATIENCE_S
            if not self._connection.is_open:
                raise ConnectionError(self._connection.why_closed)
            if time.monotonic() > deadline:
                raise ConnectionError("it has stopped answering")
            self._connection.hurry()
            if self._connection.wait(0.1):
                self._connection.client.loop_read()

    def retained(self, filters: Sequence[str]) -> dict[str, bytes]:
        """By topic, what the broker keeps under the filters. Nothing, where reading is refused."""
        client = self._connection.client
        asked = client.subscribe([(name, 0) for name in filters])[1]
        self._wait_until(lambda: asked in self._connection.answers)
        # The answer to a ping comes behind the retained messages.
        self._connection.ping()
        self._wait_until(lambda: not client.unanswered_pings)
        client.unsubscribe(list(filters))
        return dict(self._retained)

    def publish(
        self, messages: Mapping[str, bytes], retain: bool, expiry_s: int | None = None
    ) -> None:
        """Returns when the broker has answered each."""
        properties = None
        if expiry_s and self.can_expire:
            properties = Properties(PacketTypes.PUBLISH)  # type: ignore[no-untyped-call]
            properties.MessageExpiryInterval = expiry_s
        topics = list(messages)
        for first in range(0, len(topics), _AT_ONCE):
            self._receipts.clear()
            sent = {
                self._connection.client.publish(t, messages[t], 1, retain, properties).mid: t
                for t in topics[first : first + _AT_ONCE]
            }
            self._wait_until(lambda: len(self._receipts) >= len(sent))  # noqa: B023
            self.refused |= {sent[m]: str(c) for m, c in self._receipts.items() if c.is_failure}
