import json
from contextlib import closing
from datetime import UTC, datetime

import pytest
from pytest import approx

from sunlake import views
from sunlake.config.loading import load
from sunlake.ingest import flusher, payloads
from sunlake.ingest.flusher import Flusher
from sunlake.ingest.monitoring import Status
from sunlake.ingest.spool import Spool
from support.decoding import message
from support.examples import of
from support.plants import VIENNA

NOON = 1_749_549_600
VALUES = "select value from readings order by site, time, quantity"


def sites(channels, topic="t", name="site", time="at"):
    source = {"topic": topic, "time": {"field": time}, "channels": channels}
    return {name: {**VIENNA, "assets": {"a": {"kind": "weather"}}, "sources": {"logger": source}}}


def receive(home, *messages):
    """Through a spool and a flusher that are new each time, as after a restart."""
    config = load(home.path)
    with closing(Spool(home.folder)) as spool:
        spool.append(
            [each._replace(received_us=each.received_us + n) for n, each in enumerate(messages)]
        )
        Flusher(config.store(), config.live_feeds(), spool, Status(), views.publish).flush()


def sent(minute, topic="t", **fields):
    at = f"2025-06-10T10:{minute:02}:05Z"
    return message(topic, json.dumps({"at": NOON + 60 * minute, **fields}), at)


def test_a_corrected_mapping_replaces_old_values_and_rejections(install):
    home = install(sites({"a.dni": "g"}))
    receive(home, sent(0, g=0.6), sent(1, sun=0.9))
    home.run()
    assert home.value("select count(*) from rejected") == 1
    ghi = {"field": "g", "unit": "kW/m2", "also": [{"field": "sun", "unit": "kW/m2"}]}
    home.configure(sites({"a.ghi": ghi}))
    for _ in range(2):
        assert "2 messages gave 2 readings; 0 rejected" in home.call("replay").out
    assert home.rows("select quantity, value from readings order by time") == [
        {"quantity": "ghi", "value": 600},
        {"quantity": "ghi", "value": 900},
    ]
    assert (home.rows("from rejected"), home.value("select count(*) from messages")) == ([], 2)
    home.run()
    assert home.value("select ghi_kwh_m2 from daily_sky") == approx(1.5 / 60)


def test_imports_keep_their_place(install):
    home = install(sites({"a.ghi": "g"}))
    home.load(f"at,g\n{NOON},1\n{NOON + 120},1\n")
    receive(home, *(sent(minute, g=2, h=20) for minute in (0, 1)), sent(2, g=2))
    home.run()
    correction = home.load(f"at,g\n{NOON + 60},3\n")
    assert home.column(VALUES) == [2, 3, 2]
    home.configure(sites({"a.ghi": "h"}))
    home.call("replay")
    assert home.column(VALUES)[1:] == [3, 1]
    home.call("undo", correction)
    assert home.column(VALUES) == [20, 20, 1]


def test_topics_that_were_swapped_between_sites(install):
    home = install(sites({"a.ghi": "g"}, "x", "a") | sites({"a.ghi": "g"}, "y", "b"))
    receive(home, sent(0, "x", g=1), sent(0, "y", g=2))
    home.configure(sites({"a.ghi": "g"}, "y", "a") | sites({"a.ghi": "g"}, "x", "b"))
    home.call("replay")
    assert home.column(VALUES) == [2, 1]


def test_readings_from_a_topic_that_is_gone_are_not_dropped_unasked(install):
    home = install(sites({"a.ghi": "g"}, "old"))
    receive(home, sent(0, "old", g=1))
    home.configure(sites({"a.ghi": "g"}, "new"))
    assert 'on "old", which no source matches' in home.attempt("replay").err
    assert home.column(VALUES) == [1]
    home.call("replay", "--drop-unmatched")
    assert home.column(VALUES) == []


def test_sparkplug_births_survive_a_restart_a_failed_flush_and_a_replay(install, monkeypatch):
    home = install(sites({"a.ghi": "POA"}, "spBv1.0/plant1/+/edge7/#", time=None))
    birth, data = (
        message(each["topic"], each["bytes"], f"2026-06-21T10:0{n}:09Z")
        for n, each in enumerate(of("sparkplug_b")[:2])
    )
    receive(home, birth)
    with monkeypatch.context() as patch:
        patch.setattr(Spool, "forget", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            receive(home, data, birth._replace(payload=b"", received_us=data.received_us + 9))
    receive(home)
    assert (home.column(VALUES), home.value("select count(*) from messages")) == (
        [801.5, 805.25],
        3,
    )
    home.call("replay")
    assert (home.column(VALUES), home.rows("from rejected")) == ([801.5, 805.25], [])


def test_a_message_that_trips_a_decoder_blocks_no_other(install, monkeypatch):
    home, decode = install(sites({"a.ghi": "g"})), payloads.decode
    monkeypatch.setattr(payloads, "decode", lambda *m: [][0] if b"13" in m[1] else decode(*m))
    receive(home, sent(0, g=13), sent(1, g=2))
    assert home.column(VALUES) == [2]
    assert "a bug in sunlake: IndexError" in home.value("select reason from rejected")


def test_the_log_says_whether_a_source_works(install, caplog):
    home = install(sites({"a.ghi": "gih"}, "x/+", "typo") | sites({"a.ghi": "g"}, "y", "good"))
    with caplog.at_level("INFO", "sunlake"):
        receive(home, *[sent(0, "x/1", ghi=1), sent(0, "y", g=1)] * 300)
    assert [line[:40] for line in caplog.messages] == [
        "good.logger is delivering readings.",
        'typo.logger has had messages, on "x/1" f',
    ]


def test_an_ingestor_alone_keeps_the_lakes_files_few(install):
    home, most = install(sites({"a.ghi": "g"})), 0
    for second in range(160):
        at = f"2025-06-10T10:{second // 60:02}:{second % 60:02}Z"
        receive(home, message("t", json.dumps({"at": at, "g": 1}), at))
        most = max(most, len(list(home.lake.rglob("*.parquet"))))
    assert most < 150
    assert home.value("select count(*) from readings") == 160


def test_the_files_of_a_backlog_are_left_for_the_dag(install, monkeypatch):
    monkeypatch.setattr(flusher, "_MESSAGES_A_FILE", 1)
    home, now = install(sites({"a.ghi": "g"})), datetime.now(UTC).isoformat()
    receive(home, *(message("t", json.dumps({"at": NOON + n, "g": 1}), now) for n in range(80)))
    assert len(list((home.lake / "landing/messages").iterdir())) == 80


@pytest.mark.parametrize("share", ["3/2", "1"])
def test_a_share_that_is_none_is_refused(install, share):
    home = install(sites({"a.ghi": "g"}), mqtt={"url": "mqtt://127.0.0.1:1"})
    home.start("ingest", "--share", share).says("not a share such as 1/2")


def test_a_term_and_a_devices_zone_are_remembered_across_a_restart(install):
    strings = {"topic": "s/#", "on_change": True, "channels": {"a.dc_power": {"sum": ["x", "y"]}}}
    time = {"field": "at", "zone_by_arrival": True}
    plug = {"topic": "p", "time": time, "channels": {"a.ac_power": "w"}}
    sources = {"strings": strings, "plug": plug}
    home = install({"site": {**VIENNA, "assets": {"a": {"kind": "pv"}}, "sources": sources}})
    # The plug keeps to UTC+1 in summer. Its second message waits at the broker.
    first, second = (json.dumps({"at": f"2025-06-10T11:{m}:00", "w": m}) for m in (10, 20))
    at, later = "2025-06-10T10:10:01Z", "2025-06-10T12:07:00Z"
    receive(home, message("s/x", "700", at), message("p", first, at))
    receive(home, message("p", second, later, queued=True), message("s/y", "500", later))
    query = "select strftime(time, '%H:%M ') || value::int from readings order by time"
    assert home.column(query) == ["10:10 10", "10:20 20", "12:07 1200"]
