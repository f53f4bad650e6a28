"""Collects what a broker carries for a while."""

import contextlib
import time
from typing import Any

import paho.mqtt.client as paho

from sunlake.errors import SunlakeError
from sunlake.ingest import own_topics, topics
from sunlake.ingest.connection import connect, new_client_id, no_connection
from sunlake.ingest.discovery.streams import Heard
from sunlake.ingest.settings import Mqtt


def listen(mqtt: Mqtt, pattern: str, seconds: float) -> Heard:
    heard = Heard()

    def on_message(client: paho.Client, data: Any, message: paho.MQTTMessage) -> None:
        client.ack(message.mid, message.qos)
        with contextlib.suppress(UnicodeDecodeError):
            if not own_topics.is_own(message.topic):
                heard.note(message.topic, bytes(message.payload))

    try:
        topics.checked(pattern)
    except ValueError as error:
        raise SunlakeError(f"--topic {error}") from None
    try:
        connection = connect(mqtt, new_client_id(), False, on_message)
    except (OSError, ValueError) as error:
        raise SunlakeError(f"{no_connection(mqtt, error)}.") from None
    with contextlib.closing(connection), contextlib.suppress(KeyboardInterrupt):
        asked, deadline = connection.subscribe([pattern]), time.monotonic() + seconds
        while time.monotonic() < deadline and connection.is_open:
            if connection.wait(0.2):
                connection.client.loop_read()
            if any(code.is_failure for code in connection.answers.get(asked, [])):
                raise SunlakeError(f'The broker refuses "{pattern}". Give a narrower --topic.')
    return heard
