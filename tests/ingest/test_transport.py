"""How the ingestor reaches a real Mosquitto, and how it is watched."""

import http.client
import json
import os
import subprocess
from contextlib import suppress

import paho.mqtt.client as paho
import pytest
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from prometheus_client.parser import text_string_to_metric_families

from sunlake.services.processes import free_port
from support import certificates
from support.brokers import program
from support.examples import of
from support.installation import until
from support.plants import VIENNA, site
from support.stations import all_once, numbered, station

pytestmark = pytest.mark.system


def add_listener(mosquitto, *lines):
    port = free_port()
    mosquitto.stop()
    mosquitto.start(f"listener {port} 127.0.0.1", *lines)
    return port


@pytest.mark.parametrize("scheme", ["mqtts", "wss", "ws"])
def test_tls_with_a_client_certificate_and_websockets(install, mosquitto, scheme):
    folder, lines, files = mosquitto.folder, ["allow_anonymous true"], {}
    if scheme != "mqtts":
        lines += ["protocol websockets", "socket_domain ipv4"]
    if scheme != "ws":
        certificates.write(folder)
        lines += [f"cafile {folder}/ca.crt", f"certfile {folder}/server.crt"]
        lines += [f"keyfile {folder}/server.key", "require_certificate true"]
        names = {"ca_file": "ca.crt", "cert_file": "client.crt", "key_file": "client.key"}
        files = {key: f"../broker/{name}" for key, name in names.items()}
    url = f"{scheme}://127.0.0.1:{add_listener(mosquitto, *lines)}"
    home = station(install, {"url": url, **files})
    home.ingestor()
    mosquitto.publish(numbered(range(3000)))
    all_once(home, 3000)
    if scheme == "mqtts":
        station(install, {"url": url}).start("ingest").says("certificate verify failed")
        anonymous = station(install, {"url": url, "ca_file": files["ca_file"]}).start("ingest")
        assert "subscribed" not in anonymous.says("No connection").log
        station(install, {"url": url, "ca_file": "absent.crt"}).start("ingest").says("absent.crt")


def test_a_wrong_password_is_named_and_no_password_is_written_anywhere(install, mosquitto):
    passwords = mosquitto.folder / "passwords"
    subprocess.run(
        [program("mosquitto_passwd"), "-b", "-c", passwords, "me", "right:s3cret"], check=True
    )
    port = add_listener(mosquitto, f"password_file {passwords}")
    mqtt = {"url": f"mqtt://127.0.0.1:{port}", "username": "me", "password": "${PASSWORD}"}
    home = station(install, mqtt)
    wrong = home.start("ingest", env=os.environ | {"PASSWORD": "wrong:s3cret"})
    assert wrong.says("check mqtt.username and mqtt.password").stop() == 0
    right = home.ingestor(env=os.environ | {"PASSWORD": "right:s3cret"})
    mosquitto.publish(numbered(range(10)))
    all_once(home, 10)
    right.stop()
    written = [path for path in home.folder.rglob("*") if path.is_file()]
    assert [path for path in written if b"s3cret" in path.read_bytes()] == []


def test_two_ingestors_share_a_lake_by_site(install, mosquitto):
    sites = {n: site("weather.ghi", topic=n, time={"field": "ts"})["site"] for n in "ab"}
    home = install(sites, mqtt=mosquitto.settings | {"client_id": "plant"})
    ingestors = [home.ingestor("--site", name) for name in "ab"]
    mosquitto.publish(numbered(range(500), "a") + numbered(range(500, 1000), "b"))
    all_once(home, 1000)
    assert home.value("select count(*) from messages") == 1000
    assert ["WARNING" in each.log for each in ingestors] == [False, False]
    home.start("ingest", "--site", "a").says("Another ingestor")


def test_victron_gets_its_keepalive_and_nothing_else_is_published(install, mosquitto):
    source = {"profile": "victron", "topic": "N/c0619ab0f00d/pvinverter/20", "asset": "roof"}
    sites = {"s": {**VIENNA, "assets": {"roof": {"kind": "pv"}}, "sources": {"gx": source}}}
    home, spy = install(sites, mqtt=mosquitto.settings), station(install, mosquitto.settings, "#")
    spy.ingestor()
    home.ingestor()
    mosquitto.publish([(each["topic"], each["bytes"]) for each in of("victron")])
    assert until(lambda: home.column("select value from readings")) == [2741.5]
    published = "select topic, payload from messages where topic not like 'N/%'"
    assert until(lambda: spy.rows(published)) == [
        {"topic": "R/c0619ab0f00d/keepalive", "payload": b""}
    ]
    assert home.rows("from rejected") == []


def get(port, path):
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("GET", path)
    response = connection.getresponse()
    return response.status, response.read().decode()


def test_metrics_and_health_follow_the_broker(install, mosquitto):
    home, port = station(install, mosquitto.settings), free_port()
    ingestor = home.ingestor("--metrics-port", port)

    def metrics():
        families = text_string_to_metric_families(get(port, "/metrics")[1])
        return {
            s.name.removeprefix("sunlake_ingest_"): s.value for f in families for s in f.samples
        }

    mosquitto.publish([*numbered(range(5)), ("roof", "{")])
    until(lambda: metrics()["rejected_total"])
    found = metrics()
    assert found.pop("spool_bytes") > 0
    assert found == {
        "connected": 1,
        "lag_seconds": 0,
        "spool_messages": 0,
        "received_total": 6,
        "rejected_total": 1,
    }
    assert (get(port, "/health")[0], get(port, "/../x")[0]) == (200, 404)
    (home.lake / "landing").rename(home.lake / "away")
    (home.lake / "landing").write_text("in the way")
    mosquitto.publish(numbered([5]))
    ingestor.says("Cannot write to the lake")
    assert (metrics()["spool_messages"], metrics()["lag_seconds"] > 0) == (1, True)
    mosquitto.stop()
    ingestor.says("No connection")
    status, body = get(port, "/health")
    assert (status, json.loads(body)["connected"]) == (503, False)
    assert ingestor.stop() == 1
    assert "still in" in ingestor.log


def test_every_share_is_healthy_whether_or_not_a_site_falls_to_it(install, mosquitto):
    home, ports = station(install, mosquitto.settings), [free_port(), free_port()]
    ingestors = [
        home.start("ingest", "--share", f"{place}/2", "--metrics-port", port)
        for place, port in enumerate(ports, 1)
    ]

    def is_healthy(port):
        with suppress(ConnectionRefusedError):
            return get(port, "/health")[0] == 200

    until(lambda: all(map(is_healthy, ports)))
    mosquitto.publish(numbered(range(3)))
    all_once(home, 3)
    assert sorted("No site falls" in each.log for each in ingestors) == [False, True]
    assert [each.stop() for each in ingestors] == [0, 0]


def test_properties_of_any_length_leave_the_payload_whole(install, mosquitto):
    home = station(install, mosquitto.settings)
    home.ingestor()
    client = paho.Client(paho.CallbackAPIVersion.VERSION2, protocol=paho.MQTTv5)
    client.connect("127.0.0.1", mosquitto.port)
    client.loop_start()
    for length, message in zip((0, 100, 200, 20_000), numbered(range(4)), strict=True):
        properties = Properties(PacketTypes.PUBLISH)
        properties.UserProperty = ("note", "x" * length)
        client.publish(*message, 1, properties=properties).wait_for_publish(60)
    client.disconnect()
    client.loop_stop()
    all_once(home, 4)
