"""What counts as having waited at the broker, and what the ingestor makes of a broker's limits."""

import signal
import time
from contextlib import ExitStack

import pytest
from iotcore import Broker

from sunlake.services.processes import free_port
from support.brokers import SHIPPED, Gateway, Talker, publish
from support.installation import until
from support.plants import site
from support.stations import all_once, numbered, station

WAITED, LIVE = 800, 5
CONNECT, PUBLISH, SUBSCRIBE, UNSUBSCRIBE, DISCONNECT = 0x10, 0x30, 0x82, 0xA2, 0xE0
GAPS = "select count(*) from interruptions"
BURST = [("roof", str(LIVE))] * 30


def restart(mosquitto, *lines):
    mosquitto.stop(forget=True)
    mosquitto.start(*lines)


def timeless(install, mqtt):
    """A station whose messages have no time. Its ingestor has been at the broker, and has left."""
    home = station(install, mqtt, time={})
    assert home.ingestor().stop() == 0
    return home


def waiting(count):
    """Of different lengths, since a window may be one of bytes."""
    return [("roof", f"{WAITED}.{'0' * (1 + n % 40)}") for n in range(count)]


def is_live_again(home):
    return home.value(f"select count(*) from readings where value = {LIVE} and clock = 'arrival'")


def clocks_of_the_backlog(home):
    rows = home.rows(f"select clock, count(*) as n from readings where value = {WAITED} group by 1")
    return {row["clock"]: row["n"] for row in rows}


def old_and_read_only(packet):
    """A broker that speaks only 3.1.1, and disconnects a client that publishes."""
    is_version_5 = packet[0] == CONNECT and b"MQTT\x05" in packet
    return b"" if is_version_5 or packet[0] & 0xF0 == PUBLISH else None


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.system)


@pytest.mark.parametrize(
    ("version", "count", "lines"),
    [
        ("5", 3000, []),
        slow("5", 12_000, []),
        slow("5", 3000, ["max_inflight_bytes 2000"]),
        slow("3.1.1", 3000, ["max_inflight_messages 20"]),
        slow("3.1.1", 7, ["max_inflight_messages 20"]),
        slow("3.1.1", 300, ["max_inflight_messages 1"]),
    ],
)
def test_a_backlog_ends_on_a_broker_that_is_never_quiet(install, mosquitto, version, count, lines):
    restart(mosquitto, *lines)
    with ExitStack() as stack:
        broker = mosquitto
        if version == "3.1.1":
            broker = stack.enter_context(Gateway(mosquitto.port, old_and_read_only))
        home = timeless(install, broker.settings)
        mosquitto.publish(waiting(count))
        with Talker(mosquitto.port, BURST[: 1 if "max_inflight_messages 1" in lines else 30]):
            ingestor = home.ingestor().says(f"by MQTT {version}")
            until(lambda: is_live_again(home), 180)
        assert ingestor.stop() == 0
    assert clocks_of_the_backlog(home) == {"queued": count}
    assert "No connection" not in ingestor.log
    assert home.value(GAPS) == 0


@pytest.mark.system
def test_a_backlog_ends_over_websockets_for_a_user_who_may_only_read(install, mosquitto):
    (rules := mosquitto.folder / "rules").write_text("topic read roof\n")
    port = free_port()
    listener = [f"listener {port} 127.0.0.1", "protocol websockets", "socket_domain ipv4"]
    restart(mosquitto, *listener, "allow_anonymous true", f"acl_file {rules}")
    home = timeless(install, {"url": f"ws://127.0.0.1:{port}"})
    mosquitto.publish(waiting(3000))
    with Talker(mosquitto.port, BURST):
        ingestor = home.ingestor()
        until(lambda: is_live_again(home), 180)
    assert ingestor.stop() == 0
    assert clocks_of_the_backlog(home) == {"queued": 3000}


@pytest.mark.system
def test_a_backlog_ends_on_the_broker_of_the_demo(install):
    port = free_port()
    with Broker(port=port, listen="127.0.0.1"):
        home = timeless(install, {"url": f"mqtt://127.0.0.1:{port}"})
        publish(port, waiting(3000))
        with Talker(port, BURST):
            ingestor = home.ingestor()
            until(lambda: is_live_again(home), 180)
        assert ingestor.stop() == 0
    assert clocks_of_the_backlog(home) == {"queued": 3000}


@pytest.mark.parametrize("count", [4, slow(3000)])
def test_a_backlog_at_qos_0_is_not_live_and_holds_up_nothing(install, mosquitto, count):
    restart(mosquitto, "upgrade_outgoing_qos false", "queue_qos0_messages true")
    home = timeless(install, mosquitto.settings)
    mosquitto.publish(waiting(count), qos=0)
    ingestor = home.ingestor()
    with Talker(mosquitto.port, BURST[:1]):
        until(lambda: is_live_again(home), 180)
    assert ingestor.stop() == 0
    assert clocks_of_the_backlog(home) == {"queued": count}


@pytest.mark.system
def test_what_waited_for_a_suspended_ingestor_is_not_live(install, mosquitto):
    home = station(install, mosquitto.settings, time={})
    ingestor = home.ingestor()
    ingestor.popen.send_signal(signal.SIGSTOP)
    try:
        mosquitto.publish(waiting(2500))
        time.sleep(6)
    finally:
        ingestor.popen.send_signal(signal.SIGCONT)
    with Talker(mosquitto.port, BURST[:1]):
        until(lambda: is_live_again(home), 180)
    assert clocks_of_the_backlog(home) == {"queued": 2500}


def test_a_broker_that_grants_qos_0_is_warned_of_and_each_absence_is_listed(install, mosquitto):
    restart(mosquitto, "max_qos 0")
    home = station(install, mosquitto.settings)
    for absences in range(2):
        before = time.time()
        assert (
            home.ingestor().says('grants only QoS 0 for 1 of 1 topics, such as "roof"').stop() == 0
        )
        assert home.value(GAPS) == absences
    assert home.value(
        f"select epoch(started_at) < {before} and epoch(ended_at) > {before} from interruptions"
    )


@pytest.mark.system
def test_devices_at_qos_0_are_warned_of_unless_the_broker_keeps_their_messages(install, mosquitto):
    for upgrades in (True, False):
        restart(mosquitto, f"upgrade_outgoing_qos {str(upgrades).lower()}")
        home = station(install, mosquitto.settings)
        ingestor = home.ingestor()
        mosquitto.publish(numbered(range(3)), qos=0)
        all_once(home, 3)
        assert ingestor.stop() == home.ingestor().stop() == 0
        expected = 0 if upgrades else 1
        assert (ingestor.log.count("arrive at QoS 0"), home.value(GAPS)) == (expected, expected)


def test_topics_are_asked_for_and_given_up_eight_at_a_time(install, mosquitto):
    def more_than_eight(packet):
        is_request = packet[0] in (SUBSCRIBE, UNSUBSCRIBE)
        return b"" if is_request and packet.count(b"plant/") > 8 else None

    def sites(numbers):
        time = {"field": "ts"}
        return {
            f"s{n}": site("weather.ghi", topic=f"plant/{n}", time=time)["site"] for n in numbers
        }

    with Gateway(mosquitto.port, more_than_eight) as gateway:
        home = install(sites(range(20)), mqtt=gateway.settings)
        assert home.ingestor().says("subscribed to 20 of 20").stop() == 0
        home.configure(sites(range(11, 30)), mqtt=gateway.settings)
        ingestor = home.ingestor()
        mosquitto.publish([numbered([n], f"plant/{n}")[0] for n in range(30)])
        all_once(home, 19)
        assert ingestor.stop() == 0
    assert home.value("select count(*) from messages") == 19


@pytest.mark.parametrize(
    ("reason", "logged"),
    [
        # The reason code 0x97, and a Reason String property (MQTT 5, 3.14.2).
        (b"\x97\x0b\x1f\x00\x08too\nmany", "with \"Quota exceeded\" ('too\\nmany')"),
        (b"\x8e", '"Session taken over"; another client uses the same mqtt.client_id'),
    ],
)
def test_the_brokers_reason_for_a_disconnect_is_logged(install, mosquitto, reason, logged):
    def objection(packet):
        return bytes([DISCONNECT, len(reason)]) + reason if packet[0] == SUBSCRIBE else None

    with Gateway(mosquitto.port, objection) as gateway:
        ingestor = station(install, gateway.settings).start("ingest").says(logged)
        assert ingestor.stop() == 0


def test_the_shipped_settings_save_a_backlog_at_a_stop_and_not_all_the_time(install, mosquitto):
    home, saved = station(install, mosquitto.settings), mosquitto.folder / "mosquitto.db"
    home.ingestor().stop()
    mosquitto.publish(numbered(range(2000)))
    # Mosquitto's own default is 1,800 s.
    assert 300 <= int(SHIPPED.read_text().partition("\nautosave_interval")[2].split()[0]) <= 1800
    time.sleep(2.5)
    assert not saved.exists()
    mosquitto.stop()
    mosquitto.start()
    home.ingestor()
    all_once(home, 2000)
