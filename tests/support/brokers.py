"""Real brokers on loopback."""

import getpass
import os
import shutil
import subprocess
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
        lines = [
            "per_listener_settings true",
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
