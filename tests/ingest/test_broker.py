"""The ingestor as a process, against real brokers."""

import json

from iotcore import Broker

from sunlake.services.processes import free_port
from support.brokers import publish
from support.installation import until
from support.plants import plant, site, times
from support.stations import all_once, numbered, spooled, station


def test_messages_and_a_file_end_in_the_same_readings_and_figures(install, mosquitto):
    table = plant(times(step="5min"))
    live, filed = (
        install(site(*table, topic="plant", time={"field": "time"}), mqtt=mosquitto.settings)
        for _ in range(2)
    )
    ingestor = live.ingestor()
    mosquitto.publish(
        [("plant", json.dumps({"time": str(at), **row})) for at, row in table.iterrows()]
    )
    until(lambda: live.value("select count(*) from readings") == table.size)
    assert ingestor.stop() == 0
    filed.load(table)
    for home in (live, filed):
        home.run()
    for query in ("select * exclude (via) from readings", "from daily_collector", "from daily_pv"):
        assert live.rows(f"{query} order by all") == filed.rows(f"{query} order by all")
    assert live.value("select count(*) from messages") == len(table)


def test_a_stop_flushes_and_bad_payloads_do_not_stall_the_window(install, mosquitto):
    home = station(install, mosquitto.settings, time={})
    ingestor = home.ingestor()
    mosquitto.publish([("roof", "True")] * 2000 + [("roof", "21.5")])
    until(lambda: b"21.5" in spooled(home) or home.rows("from readings"))
    assert ingestor.stop() == 0
    assert home.rows("select value, clock from readings") == [{"value": 21.5, "clock": "arrival"}]
    assert home.column("select payload from rejected") == [b"True"] * 2000
    assert ingestor.log.count("cannot be read") == 1


def test_an_absent_broker_is_named_and_found_when_it_comes(install, mosquitto):
    home = station(install, mosquitto.settings)
    mosquitto.stop()
    ingestor = home.start("ingest").says(f"127.0.0.1:{mosquitto.port}: Connection refused")
    mosquitto.start()
    ingestor.says("subscribed")
    mosquitto.publish(numbered(range(100)))
    mosquitto.stop()
    mosquitto.start()
    mosquitto.publish(numbered(range(100, 200)))
    all_once(home, 200)
    assert "forgotten" not in ingestor.log
    mosquitto.stop(forget=True)
    mosquitto.start()
    ingestor.says("has forgotten").says("subscribed", 3)
    mosquitto.publish(numbered(range(200, 300)))
    all_once(home, 300)
    assert home.column("select started_at < ended_at from interruptions") == [True]


def test_a_retained_value_is_never_a_reading_and_a_timeless_backlog_is_in_no_figure(
    install, mosquitto
):
    home = station(install, mosquitto.settings, time={})
    mosquitto.publish([("roof", "612.4")], retain=True)
    for _ in range(3):
        home.ingestor().stop()
    assert home.rows("from readings") == []
    mosquitto.publish([("roof", "800")] * 50)
    ingestor = home.ingestor()
    until(lambda: len(home.rows("from readings")) == 50)

    def one_more_counts_as_live():
        """The ingestor needs a moment to see that the backlog has ended."""
        count = home.value("select count(*) from readings")
        mosquitto.publish([("roof", "5")])
        until(lambda: home.value("select count(*) from readings") > count)
        return "arrival" in home.column("select clock from readings")

    until(one_more_counts_as_live)
    ingestor.stop()
    assert home.column("select clock from readings where value = 800") == ["queued"] * 50
    home.run("--now", "2100-01-01")
    assert set(home.column("select ghi from sky_samples")) == {5}


def test_a_dropped_topic_is_unsubscribed(install, mosquitto):
    home = station(install, mosquitto.settings, "a/#")
    home.ingestor().stop()
    home.configure(site("weather.ghi", topic="b/#", time={"field": "ts"}), mqtt=mosquitto.settings)
    home.ingestor()
    mosquitto.publish(numbered([7], "a/x") + numbered([0], "b/x"))
    all_once(home, 1)
    assert home.column("select topic from messages") == ["b/x"]


def test_a_broker_without_mqtt_5(install):
    port = free_port()
    with Broker(port=port, listen="127.0.0.1"):
        home = station(install, {"url": f"mqtt://127.0.0.1:{port}"})
        home.ingestor().says("by MQTT 3.1.1")
        publish(port, numbered(range(1000)))
        all_once(home, 1000)


def test_a_second_ingestor_on_the_spool_and_one_with_nothing_to_do_are_refused(install, mosquitto):
    home = station(install, mosquitto.settings)
    home.ingestor()
    second = home.start("ingest").says("Another ingestor is already using")
    assert second.popen.wait(30) == 1
    station(install, None).start("ingest").says("has no mqtt.url")
    station(install, mosquitto.settings, None).start("ingest").says("has a topic")
