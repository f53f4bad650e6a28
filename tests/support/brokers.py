"""Real brokers on loopback."""

import getpass
import os
import shutil
import socket
import socketserver
import subprocess
import threading
from contextlib import suppress
from pathlib import Path

import paho.mqtt.client as paho
import pytest

from sunlake.services.processes import free_port
from support.installation import until

SHIPPED = Path(__file__).parents[2] / "docker" / "mosquitto.conf"


def unavailable(reason):
    """Skips the test, except in CI."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def program(name):
    found = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin")
    return found or unavailable(f"{name} is not installed")


def publish(port, messages, retain=False, qos=1):
    client = paho.Client(paho.CallbackAPIVersion.VERSION2)
    client.max_inflight_messages = 100
    client.connect("127.0.0.1", port)
    client.loop_start()
    for first in range(0, len(messages), 500):
        sent = [client.publish(*each, qos, retain) for each in messages[first : first + 500]]
        sent[-1].wait_for_publish(60)
    if qos == 0:
        # Once the broker has confirmed this one, it has dealt with all before it.
        client.publish("tests/done", qos=1).wait_for_publish(60)
    client.disconnect()
    client.loop_stop()


class Mosquitto:
    """Runs with the settings that sunlake ships. `port` is open to anyone on loopback."""

    def __init__(self, folder):
        folder.mkdir()
        self.folder, self.port = folder, free_port()
        self.settings = {"url": f"mqtt://127.0.0.1:{self.port}"}
        self._process = None
        self.start()

    def start(self, *more_lines):
        # With settings for each listener, Mosquitto 2.0.20 queues nothing for an absent client.
        has_own_listener = any(line.startswith("listener") for line in more_lines)
        lines = [
            f"per_listener_settings {str(has_own_listener).lower()}",
            f"user {getpass.getuser()}",
            SHIPPED.read_text(),
            f"persistence_location {self.folder}/",
            f"listener {self.port} 127.0.0.1",
            "allow_anonymous true",
            *more_lines,
        ]
        (config := self.folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        with (self.folder / "log").open("w") as log:
            self._process = subprocess.Popen([program("mosquitto"), "-c", config], stderr=log)
        until(lambda: " running" in (self.folder / "log").read_text(), 20, pause=0.02)

    def stop(self, forget=False):
        self._process.terminate()
        self._process.wait()
        if forget:
            (self.folder / "mosquitto.db").unlink(missing_ok=True)

    def publish(self, messages, **options):
        publish(self.port, messages, **options)


class Talker(threading.Thread):
    """Keeps a broker busy with bursts of messages, until the `with` block ends."""

    def __init__(self, port, burst, qos=1):
        super().__init__()
        self._port, self._burst, self._qos, self._done = port, burst, qos, threading.Event()

    def __enter__(self):
        self.start()

    def __exit__(self, *error):
        self._done.set()
        self.join()

    def run(self):
        client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        client.max_inflight_messages = 100
        client.connect("127.0.0.1", self._port)
        client.loop_start()
        while not self._done.wait(0.05):
            sent = [client.publish(*message, self._qos) for message in self._burst]
            sent[-1].wait_for_publish(60)
        client.disconnect()
        client.loop_stop()


class Gateway(socketserver.ThreadingTCPServer):
    """Stands before a real broker, and adds the limits of a hosted one.

    `objection` is given each packet of a client. If it returns bytes, the client gets those and is
    then cut off.
    """

    daemon_threads = True

    def __init__(self, broker_port, objection):
        super().__init__(("127.0.0.1", 0), socketserver.BaseRequestHandler)
        self._broker_port, self._objection = broker_port, objection
        self.settings = {"url": f"mqtt://127.0.0.1:{self.server_address[1]}"}
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()

    def finish_request(self, client, address):
        def answers():
            with suppress(OSError):
                while received := broker.recv(65_536):
                    client.sendall(received)

        with socket.create_connection(("127.0.0.1", self._broker_port)) as broker:
            for end in (client, broker):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            threading.Thread(target=answers, daemon=True).start()
            with suppress(OSError), client.makefile("rb") as stream:
                for packet in _packets(stream):
                    if (last_words := self._objection(packet)) is not None:
                        client.sendall(last_words)
                        break
                    broker.sendall(packet)
                broker.shutdown(socket.SHUT_RDWR)


def _packets(stream):
    """A packet has a byte for its type, then its length in groups of 7 bits (MQTT 5, 2.1)."""
    while len(header := stream.read(2)) == 2:
        while header[-1] & 0x80:
            header += stream.read(1)
        length = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(header[1:]))
        yield header + stream.read(length)
