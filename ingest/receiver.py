"""Receives messages, commits them to the spool, and only then acknowledges them."""

import logging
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
from sunlake.ingest.backlog import Backlog
from sunlake.ingest.connection import WINDOW, Connection, connect, new_client_id, no_connection
from sunlake.ingest.feed import Feed
from sunlake.ingest.keepalive import Keepalives
from sunlake.ingest.monitoring import Status
from sunlake.ingest.payloads.record import MAX_PAYLOAD_BYTES
from sunlake.ingest.settings import Mqtt
from sunlake.ingest.spool import Message, Spool, raise_if_damaged
from sunlake.ingest.subscription import Subscription

log = logging.getLogger(__name__)

_LONGEST_PAUSE_S = 30
_BATCH_BYTES = 16 * MAX_PAYLOAD_BYTES
_TURN_S = 0.2
# If the ingestor stands still for longer, as on a suspended machine, messages have waited for it.
_STALL_US = 5_000_000
_LONG_BACKLOG_S = 120
# Under queue_qos0_messages, Mosquitto 2.0 lets each QoS 0 message that waited take a place in the
# window for good, and with no place left it sends nothing at QoS 1. A new connection frees them.
_MOST_LOST_PLACES = WINDOW // 4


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
        # The id and QoS of each message in the batch, and of those stored but not acknowledged.
        self._receipts: list[tuple[int, int]] = []
        self._owed: list[tuple[int, int]] = []
        self._bytes = 0
        self._backlog: Backlog | None = None
        self._backlog_began_s, self._warned_of_backlog = 0.0, False
        self._turn_began_us = 0
        self._topic_at_qos_0: str | None = None
        self._lost_places = 0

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
                continue
            pause = 1 if time.monotonic() - began > 60 else min(pause * 2, _LONGEST_PAUSE_S)
            log.warning("%s. Trying again in %.0f s.", trouble, pause)
            self._stop.wait(pause * random.uniform(0.8, 1))

    def _on_message(self, client: Any, data: Any, message: paho.MQTTMessage) -> None:
        try:
            topic = message.topic
        except UnicodeDecodeError:
            topic = "(not UTF-8)"
        now_us = time.time_ns() // 1000
        self._clock_us = max(self._clock_us + 1, now_us)
        payload = bytes(message.payload[: MAX_PAYLOAD_BYTES + 1])
        queued = self._backlog is not None or now_us - self._turn_began_us > _STALL_US
        self._batch.append(Message(self._clock_us, topic, payload, bool(message.retain), queued))
        self._receipts.append((message.mid, message.qos))
        self._bytes += len(payload)
        if message.qos == 0 and not message.retain:
            self._topic_at_qos_0 = topic
            if self._backlog and not self._backlog.rounds and client.unanswered_pings:
                self._lost_places += 1
        elif message.qos and self._backlog:
            self._backlog.hold(len(message.payload))

    def _listen(self, connection: Connection) -> None:
        """Returns when told to stop, or when a new connection is needed."""
        # What is left from an earlier connection is stored, but its ids mean nothing here.
        self._receipts, self._owed = [(0, 0)] * len(self._batch), []
        self._backlog, self._lost_places, self._turn_began_us = None, 0, time.time_ns() // 1000
        subscription = Subscription(connection, self._filters, self._spool, self._status)
        if connection.session_present:
            self._expect_backlog(connection)
        keepalives = Keepalives(self._to_keep_alive)
        deadline = time.monotonic() + _LONGEST_PAUSE_S
        while not self._stop.is_set():
            received = self._status.received_total
            self._take_turn(connection)
            # The answer to the subscription may stand behind a backlog.
            if self._status.received_total > received:
                deadline = time.monotonic() + _LONGEST_PAUSE_S
            if not connection.is_open:
                raise ConnectionError(connection.why_closed)
            if not subscription.is_confirmed:
                if not subscription.is_answered:
                    if time.monotonic() > deadline:
                        raise ConnectionError("it does not answer the subscription")
                    continue
                subscription.confirm()
            # Two rounds end all but a long backlog, so what follows this line is usually live.
            if not self._status.connected and (not self._backlog or self._backlog.rounds >= 2):
                self._report(connection)
            if self._topic_at_qos_0:
                subscription.heard_at_qos_0(self._topic_at_qos_0)
                self._topic_at_qos_0 = None
            if subscription.is_note_due:
                subscription.note_presence()
            for topic, payload in keepalives.due():
                connection.client.publish(topic, payload)
            if self._lost_places > _MOST_LOST_PLACES and not self._backlog:
                log.info("Connecting anew after a backlog at QoS 0.")
                break
        self._acknowledge(connection)
        if subscription.is_confirmed:
            subscription.note_presence()

    def _take_turn(self, connection: Connection) -> None:
        """Waits for messages and stores them. Outside a backlog, it acknowledges them at once."""
        if self._backlog:
            self._catch_up(connection, self._backlog)
        else:
            if connection.wait(_TURN_S):
                self._read(connection)
            self._acknowledge(connection)
        before_us, self._turn_began_us = self._turn_began_us, time.time_ns() // 1000
        if self._turn_began_us - before_us > _STALL_US:
            self._expect_backlog(connection)

    def _expect_backlog(self, connection: Connection) -> None:
        self._backlog, self._backlog_began_s = Backlog(WINDOW), time.monotonic()
        self._acknowledge(connection)
        connection.ping()

    def _catch_up(self, connection: Connection, backlog: Backlog) -> None:
        """A turn within a backlog, whose messages are acknowledged when their round ends."""
        answered = not connection.client.unanswered_pings
        seconds, began = backlog.time_to_wait(answered), time.monotonic()
        connection.hurry()
        readable = connection.wait(_TURN_S if seconds is None else min(seconds, _TURN_S))
        if seconds is not None:
            backlog.waited(time.monotonic() - began)
        if readable:
            self._read(connection)
        # What is stored long before its acknowledgement would be stored twice after a crash. So
        # the batch waits for the round's end, unless it is full or would not be sent again.
        if self._is_batch_full or not all(qos for _, qos in self._receipts):
            self._commit()
        if backlog.is_round_full:
            self._next_round(connection, backlog)
        elif answered and not readable and backlog.is_through:
            self._acknowledge(connection)
            self._backlog = None
            if self._warned_of_backlog:
                self._warned_of_backlog = False
                log.info("The backlog is through, and messages are live again.")

    def _next_round(self, connection: Connection, backlog: Backlog) -> None:
        self._acknowledge(connection)
        backlog.next_round()
        connection.ping()
        is_long = time.monotonic() - self._backlog_began_s > _LONG_BACKLOG_S
        if is_long and not self._warned_of_backlog:
            self._warned_of_backlog = True
            log.warning(
                "The broker still has a backlog after %d s. Until it is through, readings without a"
                " time of their own are `queued` and enter no figure. If this lasts, widen the"
                " broker's window (max_inflight_messages), or share the sites among ingestors.",
                _LONG_BACKLOG_S,
            )

    def _report(self, connection: Connection) -> None:
        self._status.connected = True
        log.info(
            "subscribed to %d of %d topics at %s by MQTT %s",
            len(self._filters) - len(self._status.refused or ()),
            len(self._filters),
            self._mqtt.address,
            "5" if connection.version_5 else "3.1.1",
        )

    @property
    def _is_batch_full(self) -> bool:
        return len(self._batch) >= WINDOW or self._bytes >= _BATCH_BYTES

    def _read(self, connection: Connection) -> None:
        """Until the socket is empty. Waiting for more would stall the broker's window."""
        while not self._is_batch_full:
            count = len(self._batch)
            connection.client.loop_read()
            if len(self._batch) == count:
                return

    def _commit(self) -> None:
        if not self._batch:
            return
        self._spool.append(self._batch)
        receipts, self._batch, self._receipts, self._bytes = self._receipts, [], [], 0
        self._status.received_total += len(receipts)
        self._owed += [receipt for receipt in receipts if receipt[1]]

    def _acknowledge(self, connection: Connection) -> None:
        """All that has come, after storing it."""
        self._commit()
        owed, self._owed = self._owed, []
        for mid, qos in owed:
            connection.client.ack(mid, qos)

    def _keep_what_will_not_come_again(self) -> None:
        pairs = zip(self._batch, self._receipts, strict=True)
        self._batch = [message for message, (_, qos) in pairs if qos == 0]
        self._receipts = [(0, 0)] * len(self._batch)
        self._bytes = sum(len(message.payload) for message in self._batch)
