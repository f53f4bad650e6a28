"""One connection to the broker, driven from the calling thread."""

import select
import socket
import ssl
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from urllib.parse import unquote

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode, MQTTProtocolVersion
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


def _answer(code: ReasonCode, properties: Properties | None) -> str:
    """The broker's reason in the standard's words, and in its own if it gives any."""
    own_words = getattr(properties, "ReasonString", None)
    return f'"{code}"' + (f" ({own_words[:200]!r})" if own_words else "")


class _Client(paho.Client):
    """paho pings only to keep a connection alive, and does not tell of the answers."""

    unanswered_pings = 0

    def ping(self) -> None:
        """With no time limit, since the answer may stand behind a long backlog."""
        self.unanswered_pings += 1
        self._send_simple_command(paho.PINGREQ)

    def _send_pingreq(self) -> MQTTErrorCode:
        self.unanswered_pings += 1
        return super()._send_pingreq()

    def _handle_pingresp(self) -> MQTTErrorCode:
        self.unanswered_pings = max(self.unanswered_pings - 1, 0)
        return super()._handle_pingresp()


class Connection:
    """Has its own paho client, so an acknowledgement can never go to a later connection.

    There it would discard another message, since brokers use message ids again.
    """

    def __init__(
        self,
        mqtt: Mqtt,
        client_id: str,
        keep_session: bool,
        version_5: bool,
        on_message: OnMessage,
        patience_s: int | None = None,
    ) -> None:
        self.version_5 = version_5
        self.session_present = False
        # For each SUBSCRIBE sent, the broker's answer once it has come.
        self.answers: dict[int | None, list[ReasonCode]] = {}
        self._verdict: ReasonCode | None = None
        self._verdict_text = ""
        self.why_closed = "the connection was lost, and the broker gave no reason; see its log"
        url = mqtt.parts
        self.client = client = _Client(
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
        client.on_disconnect = self._on_disconnect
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
        # paho also takes the keepalive as the time limit for the handshakes of TLS and WebSocket.
        client.connect(url.hostname or "", mqtt.port, patience_s or _KEEPALIVE_S, **options)
        try:
            self._await_verdict(patience_s or _ANSWER_S)
        except OSError:
            self.close()
            raise

    def _on_connect(
        self, client: paho.Client, data: Any, flags: paho.ConnectFlags, code: ReasonCode, more: Any
    ) -> None:
        self._verdict, self.session_present = code, flags.session_present
        self._verdict_text = _answer(code, more)

    def _on_disconnect(
        self, client: paho.Client, data: Any, flags: Any, code: ReasonCode, more: Any
    ) -> None:
        """Only MQTT 5 lets a broker give its reason."""
        if flags.is_disconnect_packet_from_server:
            self.why_closed = f"it ended the connection with {_answer(code, more)}"
            if code == "Session taken over":
                self.why_closed += "; another client uses the same mqtt.client_id"
        elif code == "Keep alive timeout":
            self.why_closed = "it has stopped answering"

    def _on_subscribe(
        self, client: paho.Client, data: Any, mid: int, codes: list[ReasonCode], _: Any
    ) -> None:
        self.answers[mid] = codes

    def _await_verdict(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self._verdict is None and self.is_open and time.monotonic() < deadline:
            if self.wait(0.2):
                self.client.loop_read()
        if self._verdict is None or self._verdict == "Unsupported protocol version":
            raise Unanswered("it did not answer as an MQTT broker; check the port and TLS settings")
        if self._verdict.is_failure:
            login = self._verdict in ("Not authorized", "Bad user name or password")
            cure = "; check mqtt.username and mqtt.password" if login else ""
            raise ConnectionError(f"it answered {self._verdict_text}{cure}")

    @property
    def is_open(self) -> bool:
        return self.client.socket() is not None

    def subscribe(self, filters: list[str]) -> int | None:
        wanted: list[Any] = [(name, 1) for name in filters]
        if self.version_5:
            once = SubscribeOptions(qos=1, retainHandling=SubscribeOptions.RETAIN_SEND_IF_NEW_SUB)
            wanted = [(name, once) for name in filters]
        return self.client.subscribe(wanted)[1]

    def ping(self) -> None:
        """`client.unanswered_pings` is 0 again once the broker has dealt with all before it."""
        self.client.ping()
        # Nagle's algorithm would hold the ping back behind the acknowledgements.
        self._set_tcp_option("TCP_NODELAY", True)
        self._set_tcp_option("TCP_NODELAY", False)

    def hurry(self) -> None:
        """Has TCP confirm what came. A broker's socket may wait 40 ms for that before it sends."""
        self._set_tcp_option("TCP_QUICKACK", True)

    def _set_tcp_option(self, name: str, on: bool) -> None:
        wrapper: Any = self.client.socket()
        if wrapper is not None and hasattr(socket, name):
            with suppress(OSError):
                sock = getattr(wrapper, "_socket", wrapper)
                sock.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), on)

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


def connect(
    mqtt: Mqtt,
    client_id: str,
    keep_session: bool,
    on_message: OnMessage,
    patience_s: int | None = None,
) -> Connection:
    """By MQTT 5, or 3.1.1 where the broker knows no better. Raises an OSError with the cause.

    `patience_s` shortens the wait for a broker that does not answer.
    """
    try:
        return Connection(mqtt, client_id, keep_session, True, on_message, patience_s)
    except Unanswered:
        return Connection(mqtt, client_id, keep_session, False, on_message, patience_s)
