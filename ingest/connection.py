"""One connection to the broker, driven from the calling thread."""

import select
import ssl
import time
import uuid
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from sunlake.errors import SunlakeError
from sunlake.ingest.settings import Mqtt

# How many messages the broker may send ahead of their acknowledgements.
WINDOW = 1000
_KEEPALIVE_S = 30
_ANSWER_S = 10
_SESSION_EXPIRY_S = 30 * 86_400

OnMessage = Callable[[paho.Client, Any, paho.MQTTMessage], None]


class Unanswered(ConnectionError):
    """The broker took the connection but not the protocol version."""


def new_client_id() -> str:
    """23 letters, which is the length that all brokers accept."""
    return f"sunlake{uuid.uuid4().hex[:16]}"


def no_connection(mqtt: Mqtt, error: Exception) -> str:
    cause = getattr(error, "strerror", None) or error
    return f"No connection to the broker at {mqtt.address}: {cause}"


def tls_context(mqtt: Mqtt) -> ssl.SSLContext | None:
    if not mqtt.encrypted:
        return None
    try:
        context = ssl.create_default_context(cafile=mqtt.ca_file)
        if mqtt.cert_file:
            context.load_cert_chain(mqtt.cert_file, mqtt.key_file, password="")
    except OSError as error:
        files = ", ".join(str(f) for f in (mqtt.ca_file, mqtt.cert_file, mqtt.key_file) if f)
        raise SunlakeError(f"The TLS files cannot be loaded ({files}): {error}.") from None
    return context


class Connection:
    """Has its own paho client, so an acknowledgement can never go to a later connection.

    There it would discard another message, since brokers use message ids again.
    """

    def __init__(
        self, mqtt: Mqtt, client_id: str, keep_session: bool, version_5: bool, on_message: OnMessage
    ) -> None:
        self.version_5 = version_5
        self.session_present = False
        # For each SUBSCRIBE sent, the broker's answer once it has come.
        self.answers: dict[int | None, list[ReasonCode]] = {}
        self._verdict: ReasonCode | None = None
        url = mqtt.parts
        self.client = client = paho.Client(
            CallbackAPIVersion.VERSION2,
            client_id,
            clean_session=None if version_5 else not keep_session,
            protocol=MQTTProtocolVersion.MQTTv5 if version_5 else MQTTProtocolVersion.MQTTv311,
            transport="websockets" if url.scheme.startswith("ws") else "tcp",
            reconnect_on_failure=False,
            manual_ack=True,
        )
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = on_message
        if username := mqtt.username or unquote(url.username or ""):
            secret = mqtt.password.get_secret_value() if mqtt.password else None
            client.username_pw_set(username, secret or unquote(url.password or "") or None)
        if context := tls_context(mqtt):
            client.tls_set_context(context)
        if url.scheme.startswith("ws"):
            client.ws_set_options((url.path or "/mqtt") + (f"?{url.query}" if url.query else ""))
        options: dict[str, Any] = {}
        if version_5:
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.SessionExpiryInterval = _SESSION_EXPIRY_S if keep_session else 0
            properties.ReceiveMaximum = WINDOW
            options = {"clean_start": not keep_session, "properties": properties}
        client.connect(url.hostname or "", mqtt.port, _KEEPALIVE_S, **options)
        try:
            self._await_verdict()
        except OSError:
            self.close()
            raise

    def _on_connect(
        self, client: paho.Client, data: Any, flags: paho.ConnectFlags, code: ReasonCode, _: Any
    ) -> None:
        self._verdict, self.session_present = code, flags.session_present

    def _on_subscribe(
        self, client: paho.Client, data: Any, mid: int, codes: list[ReasonCode], _: Any
    ) -> None:
        self.answers[mid] = codes

    def _await_verdict(self) -> None:
        deadline = time.monotonic() + _ANSWER_S
        while self._verdict is None and self.is_open and time.monotonic() < deadline:
            if self.wait(0.2):
                self.client.loop_read()
        if self._verdict is None or self._verdict == "Unsupported protocol version":
            raise Unanswered("it did not answer as an MQTT broker; check the port and TLS settings")
        if self._verdict.is_failure:
            login = self._verdict in ("Not authorized", "Bad user name or password")
            cure = "; check mqtt.username and mqtt.password" if login else ""
            raise ConnectionError(f'it answered "{self._verdict}"{cure}')

    @property
    def is_open(self) -> bool:
        return self.client.socket() is not None

    def subscribe(self, filters: list[str]) -> int | None:
        wanted: list[Any] = [(name, 1) for name in filters]
        if self.version_5:
            once = SubscribeOptions(qos=1, retainHandling=SubscribeOptions.RETAIN_SEND_IF_NEW_SUB)
            wanted = [(name, once) for name in filters]
        return self.client.subscribe(wanted)[1]

    def wait(self, seconds: float) -> bool:
        """Send what is due, and say whether there is something to read."""
        self.client.loop_misc()
        if self.client.want_write():
            self.client.loop_write()
        sock: Any = self.client.socket()
        if sock is None:
            return False
        # TLS can hold decrypted bytes that select does not see.
        if hasattr(sock, "pending") and sock.pending():
            return True
        writing = [sock] if self.client.want_write() else []
        return bool(select.select([sock], writing, [], seconds)[0])

    def close(self) -> None:
        deadline = time.monotonic() + 2
        self.client.disconnect()
        while self.is_open and self.client.want_write() and time.monotonic() < deadline:
            self.wait(0.05)
        if sock := self.client.socket():
            sock.close()


def connect(mqtt: Mqtt, client_id: str, keep_session: bool, on_message: OnMessage) -> Connection:
    """By MQTT 5, or 3.1.1 where the broker knows no better. Raises an OSError with the cause."""
    try:
        return Connection(mqtt, client_id, keep_session, True, on_message)
    except Unanswered:
        return Connection(mqtt, client_id, keep_session, False, on_message)
