"""Receives messages, commits them to the spool, and only then acknowledges them."""

import json
import logging
import math
import random
import sqlite3
import threading
import time
from collections.abc import Sequence
from typing import Any

import paho.mqtt.client as paho
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties, VariableByteIntegers

from sunlake.ingest import topics
from sunlake.ingest.connection import WINDOW, Connection, connect, new_client_id, no_connection
from sunlake.ingest.feed import Feed
from sunlake.ingest.keepalive import Keepalives
from sunlake.ingest.monitoring import Status
from sunlake.ingest.payloads.record import MAX_PAYLOAD_BYTES
from sunlake.ingest.settings import Mqtt
from sunlake.ingest.spool import Message, Spool, raise_if_damaged

log = logging.getLogger(__name__)

_LONGEST_PAUSE_S = 30
_BATCH_BYTES = 16 * MAX_PAYLOAD_BYTES
# MQTT does not say where a backlog ends. It comes in batches of a window, which is 20 or more, so
# it has ended once messages have only trickled for a moment.
_TRICKLE, _CALM_S = 10, 0.3


class _Unread:
    """Stands for a message's MQTT 5 properties, which sunlake never reads."""

    def unpack(self, packet: bytes) -> tuple["_Unread", int]:
        length, prefix = VariableByteIntegers.decode(packet)  # type: ignore[no-untyped-call]
        return self, prefix + length


def _skip_properties() -> None:
    """paho spends a third of its time on building them, and has no switch for that."""
    decoder: Any = getattr(paho, "_packet", None)
    if hasattr(decoder, "Properties"):
        others: Any = Properties
        decoder.Properties = lambda kind: _Unread() if kind == PacketTypes.PUBLISH else others(kind)


class Receiver:
    def __init__(
        self, mqtt: Mqtt, feeds: Sequence[Feed], spool: Spool, status: Status, stop: threading.Event
    ) -> None:
        self._mqtt, self._spool, self._stop = mqtt, spool, stop
        self._status = status
        self._to_keep_alive = [feed.source.topic or "" for feed in feeds if feed.source.keepalive]
        self._filters = topics.without_overlaps(feed.source.topic or "" for feed in feeds)
        # The broker keeps our backlog under this name.
        if (own_id := spool.note("client_id")) is None:
            spool.set_note("client_id", own_id := new_client_id())
        self._client_id = mqtt.client_id or own_id
        self._clock_us = spool.newest_us()
        self._batch: list[Message] = []
        self._receipts: list[tuple[int, int]] = []
        self._bytes = 0
        self._catching_up = False

    def run(self) -> None:
        """Stay connected until told to stop."""
        _skip_properties()
        pause = 0.5
        while not self._stop.is_set():
            began = time.monotonic()
            try:
                connection = connect(self._mqtt, self._client_id, True, self._on_message)
                try:
                    self._listen(connection)
                finally:
                    self._status.connected = False
                    connection.close()
            except sqlite3.Error as error:
                raise_if_damaged(self._spool.path, error)
                trouble = (
                    f"Cannot write to {self._spool.path}: {error}."
                    " Nothing is acknowledged until there is room; the broker holds the backlog"
                )
                self._keep_what_will_not_come_again()
            except (OSError, ValueError) as error:
                trouble = no_connection(self._mqtt, error)
            else:
                return
            pause = 1 if time.monotonic() - began > 60 else min(pause * 2, _LONGEST_PAUSE_S)
            log.warning("%s. Trying again in %.0f s.", trouble, pause)
            self._stop.wait(pause * random.uniform(0.8, 1))

    def _on_message(self, client: paho.Client, data: Any, message: paho.MQTTMessage) -> None:
        try:
            topic = message.topic
        except UnicodeDecodeError:
            topic = "(not UTF-8)"
        self._clock_us = max(self._clock_us + 1, time.time_ns() // 1000)
        payload = bytes(message.payload[: MAX_PAYLOAD_BYTES + 1])
        queued = self._catching_up and message.qos > 0
        self._batch.append(Message(self._clock_us, topic, payload, bool(message.retain), queued))
        self._receipts.append((message.mid, message.qos))
        self._bytes += len(payload)

    def _listen(self, connection: Connection) -> None:
        # What is left from an earlier connection is stored, but its ids mean nothing here.
        self._receipts = [(0, 0)] * len(self._batch)
        self._catching_up = connection.session_present
        asked = self._subscribe(connection)
        keepalives = Keepalives(self._to_keep_alive)
        count, deadline = 0, time.monotonic() + _LONGEST_PAUSE_S
        noted = calm_from = -math.inf
        while not self._stop.is_set():
            if connection.wait(0.2):
                self._read(connection)
            # Until the subscription is answered, the backlog is counted as one batch.
            count = self._commit(connection) + (0 if self._status.connected else count)
            if not connection.is_open:
                raise ConnectionError("the connection was lost")
            if not self._status.connected:
                if asked in connection.answers:
                    self._report(connection, asked)
                elif count == 0 and time.monotonic() > deadline:
                    raise ConnectionError("it does not answer the subscription")
                else:
                    continue
            if count >= _TRICKLE:
                calm_from = time.monotonic() + _CALM_S
            elif time.monotonic() > calm_from:
                self._catching_up = False
            for topic, payload in keepalives.due():
                connection.client.publish(topic, payload)
            if time.monotonic() - noted > 60:
                self._spool.set_note("subscribed_us", str(time.time_ns() // 1000))
                noted = time.monotonic()

    def _subscribe(self, connection: Connection) -> int | None:
        before = self._spool.note("filters")
        if (last := self._spool.note("subscribed_us")) and not connection.session_present:
            self._spool.add_interruption(int(last), time.time_ns() // 1000)
            log.warning(
                "The broker has forgotten this ingestor's session, so anything published while"
                " it was away is missing. Turn on the broker's persistence."
            )
        if dropped := sorted(set(json.loads(before or "[]")) - set(self._filters)):
            connection.client.unsubscribe(dropped)
        return connection.subscribe(self._filters)

    def _report(self, connection: Connection, asked: int | None) -> None:
        codes = connection.answers[asked]
        refused = [
            name for name, code in zip(self._filters, codes, strict=False) if code.is_failure
        ]
        for name in refused:
            log.error('The broker refuses the topic "%s". Check its access rules.', name)
        if len(refused) == len(self._filters):
            raise ConnectionError("it refuses every topic")
        self._spool.set_note("filters", json.dumps(self._filters))
        self._status.connected = True
        log.info(
            "subscribed to %d of %d topics at %s by MQTT %s",
            len(self._filters) - len(refused),
            len(self._filters),
            self._mqtt.address,
            "5" if connection.version_5 else "3.1.1",
        )

    def _read(self, connection: Connection) -> None:
        """Until the socket is empty. Waiting for more would stall the broker's window."""
        while len(self._batch) < WINDOW and self._bytes < _BATCH_BYTES:
            count = len(self._batch)
            connection.client.loop_read()
            if len(self._batch) == count:
                return

    def _commit(self, connection: Connection) -> int:
        if not self._batch:
            return 0
        self._spool.append(self._batch)
        receipts, self._batch, self._receipts, self._bytes = self._receipts, [], [], 0
        self._status.received_total += len(receipts)
        for mid, qos in receipts:
            connection.client.ack(mid, qos)
        return len(receipts)

    def _keep_what_will_not_come_again(self) -> None:
        pairs = zip(self._batch, self._receipts, strict=True)
        self._batch = [message for message, (_, qos) in pairs if qos == 0]
        self._receipts = [(0, 0)] * len(self._batch)
        self._bytes = sum(len(message.payload) for message in self._batch)
