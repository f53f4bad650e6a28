"""Draining a backlog from Mosquitto."""

import getpass
import json
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path

import paho.mqtt.client as paho
import pandas as pd
from paho.mqtt.enums import CallbackAPIVersion

from benchmarks import scratch
from benchmarks.speed import plants
from benchmarks.speed.measuring import Cost, cost, judge, middle, peer, show, sunlake
from sunlake.services.processes import free_port

_SHIPPED = Path(__file__).parents[2] / "docker" / "mosquitto.conf"
_FIELDS = ["weather.ghi", "weather.temp_air", "field.temp_in", "field.temp_out", "east.ac_power"]
_SITES, _MESSAGES, _TRIES = 10, 100_000, 3


@contextmanager
def _broker(folder: Path) -> Iterator[int]:
    program = shutil.which("mosquitto", path="/usr/sbin:/usr/local/sbin:/usr/bin")
    port, config = free_port(), folder / "mosquitto.conf"
    own = f"persistence false\nuser {getpass.getuser()}\nlistener {port} 127.0.0.1\n"
    config.write_text(f"{_SHIPPED.read_text()}\n{own}allow_anonymous true\n")
    words = [program or sys.exit("Mosquitto is not installed."), "-c", str(config)]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as broker:
        try:
            for _ in range(100):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield port
        finally:
            broker.terminate()


def _publish(port: int, count: int) -> None:
    """JSON of about 155 bytes, with a time and five readings."""
    table = plants.history(count // _SITES // 1440 + 1)[_FIELDS][-count // _SITES :]
    table.index = pd.to_datetime(table.index, unit="s").strftime("%Y-%m-%dT%H:%M:%SZ")
    client = paho.Client(CallbackAPIVersion.VERSION2)
    client.max_inflight_messages = 1000
    client.connect("127.0.0.1", port)
    client.loop_start()
    for number, row in enumerate(plants.with_time(table).to_dict("records"), 1):
        sent = [client.publish(f"site{site}", json.dumps(row), 1) for site in range(_SITES)]
        if number % 50 == 0 or number == len(table):
            sent[-1].wait_for_publish(60)
    client.disconnect()
    client.loop_stop()


def _gauge(port: int, name: str) -> float:
    with suppress(OSError), closing(HTTPConnection("127.0.0.1", port, timeout=10)) as ingestor:
        ingestor.request("GET", "/health")
        return float(json.load(ingestor.getresponse())[name])
    return 0


def _ingest(folder: Path, count: int) -> Cost:
    """The whole process, from its start to its exit."""
    shutil.rmtree(folder / "home", ignore_errors=True)
    with _broker(folder) as port:
        site = plants.settings(plants.history(1)[_FIELDS])
        broker, metrics = {"url": f"mqtt://127.0.0.1:{port}"}, free_port()
        config = plants.configure(folder / "home", site, _SITES, live=True, mqtt=broker)
        words = sunlake(config, "ingest", "--metrics-port", metrics)
        cost(words, lambda: _gauge(metrics, "connected") == 1)
        _publish(port, count)
        spent = cost(words, lambda: _gauge(metrics, "received_total") >= count)
    stored = scratch.query(config, "select count(*) from readings").iloc[0, 0]
    if stored != count * len(_FIELDS):
        sys.exit(f"{stored!r} readings were stored.")
    return spent


def _peer_rate(folder: Path, way: str, count: int) -> float:
    with _broker(folder) as port:
        words = peer("paho", "subscriber.py", port, way, folder / f"{time.time_ns()}.sqlite")
        cost([*words, 0])
        _publish(port, count)
        return count / float(cost([*words, count]).out)


def drain(folder: Path) -> None:
    """100,000 queued QoS 1 messages by MQTT 5, in messages for each CPU second"""
    spent = middle(_ingest(folder, _MESSAGES) for _ in range(_TRIES))
    ours = _MESSAGES / spent.cpu_s
    show("sunlake ingest, from start to end", f"{ours:,.0f} ({spent})")
    for way, count, least in (("sqlite", _MESSAGES // 20, 8), ("nothing", _MESSAGES, 0.6)):
        rate = sorted(_peer_rate(folder, way, count) for _ in range(_TRIES))[_TRIES // 2]
        name = "json.loads and a SQLite commit each" if way == "sqlite" else "an empty callback"
        show(f"paho with {name}", f"{rate:,.0f}")
        judge("times that", ours / rate, least)


def backlog(folder: Path) -> None:
    """the ingestor's memory behind a million messages"""
    spent = _ingest(folder, 10 * _MESSAGES)
    show("sunlake ingest", spent)
    judge("MB", spent.mib * 1.048576, most=250)
