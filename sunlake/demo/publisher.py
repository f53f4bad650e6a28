"""Plays the part of the plants' devices."""

from collections.abc import Iterable
from itertools import islice

import msgspec
import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion

from sunlake.demo import Message
from sunlake.errors import SunlakeError

_AT_ONCE = 100


class Publisher:
    def __init__(self, port: int) -> None:
        self._client = paho.Client(CallbackAPIVersion.VERSION2)
        self._client.max_inflight_messages = _AT_ONCE
        self._client.connect("127.0.0.1", port)
        self._client.loop_start()

    def publish(self, messages: Iterable[Message]) -> int:
        """Returns how many, once the broker has them all."""
        count, rest = 0, iter(messages)
        while group := list(islice(rest, _AT_ONCE)):
            sent = [self._client.publish(t, msgspec.json.encode(body), qos=1) for t, body in group]
            sent[-1].wait_for_publish(60)
            if not sent[-1].is_published():
                raise SunlakeError("The embedded broker does not answer.")
            count += len(sent)
        return count

    def close(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()
