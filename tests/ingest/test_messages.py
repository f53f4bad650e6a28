import json
import math
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from paho.mqtt.client import topic_matches_sub

from sunlake.ingest import topics
from support.decoding import ARRIVAL, decode, message, values

JSON = {"topic": "t", "channels": {"a.ac_power": "p", "a.temp_in": "t"}}
TIMED = {**JSON, "time": {"field": "at"}}
BARE = {"topic": "solar/1/#", "channels": {"a.ac_power": "0/power", "a.pump": "0/relay"}}


def test_nested_json_and_several_records_in_one_message():
    source = {**TIMED, "channels": {"a.temp_in": {"field": "probes.1.value", "unit": "K"}}}
    records = [{"at": 1.7e9 + n, "probes": [{}, {"value": 300.15 + n}]} for n in range(2)]
    readings, rejected = decode(source, message("t", json.dumps(records)))
    assert ([reading["value"] for reading in readings], rejected) == ([27, 28], [])


def test_bare_numbers_by_the_part_of_the_topic_that_the_wildcard_matched():
    sent = [("0/power", " 612.4\n"), ("0/relay", "ON"), ("status", "online"), ("name", b"\xff")]
    readings, rejected = decode(BARE, *(message(f"solar/1/{t}", payload) for t, payload in sent))
    assert (values(readings), rejected) == ([("ac_power", 612.4), ("pump", 1)], [])
    assert {reading["clock"] for reading in readings} == {"arrival"}


def test_a_bare_number_on_an_exact_topic():
    source = {"topic": "roof/pyranometer", "channels": {"a.ghi": "anything"}}
    assert values(decode(source, message("roof/pyranometer", "843"))[0]) == [("ghi", 843)]
    readings, rejected = decode(
        source | {"time": {"field": "at"}}, message("roof/pyranometer", "843")
    )
    assert (readings, len(rejected)) == ([], 1)


@pytest.mark.parametrize("nothing", ["nan", "None", "null", "unavailable", "---", "", "NAN", "inf"])
def test_no_value_is_never_zero(nothing):
    assert decode(BARE, message("solar/1/0/power", nothing)) == ([], [])
    readings, rejected = decode(JSON, message("t", json.dumps({"t": nothing, "p": 5})))
    assert (values(readings), rejected) == ([("ac_power", 5)], [])


def test_types_may_flip_and_a_bare_nan_spoils_nothing():
    sent = ['{"p":537}', '{"p":537.5}', '{"p":"538"}', '{"t":NaN,"p":5}']
    readings, rejected = decode(JSON, *(message("t", payload) for payload in sent))
    assert ([reading["value"] for reading in readings], rejected) == ([537, 537.5, 538, 5], [])


def test_one_bad_field_is_listed_and_the_others_are_kept():
    readings, rejected = decode(JSON, message("t", '{"p": true, "t": 20}'))
    assert (values(readings), rejected) == ([("temp_in", 20)], ['p: "True" is not a number'])


@pytest.mark.parametrize(
    ("payload", "reason"),
    [
        (b"\xff\xfe\x00", "not UTF-8"),
        ('{"at":', "not valid JSON"),
        ("[" * 5000, "nested deeper"),
        ("[" * 40 + "]" * 40, "nested deeper"),
        ("1" * 1_048_577, "larger than 1,048,576 bytes"),
        ('{"p": 1}', 'the time field "at" is missing'),
        ('{"p": 1, "at": {"value": "12:00"}}', "is not a date and time"),
        ('{"p": 1, "at": "03/04/2026 12:00"}', "set time.order"),
        ('{"p": 1, "at": "2026-03-29 02:30"}', "does not exist"),
        ('{"p": "1,234", "at": 1780000000}', "is not a number"),
        ('{"q": 1}', "none of the source's fields (p, t)"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_only_the_bad_message_is_rejected_and_it_says_why(payload, reason):
    good = message("t", '{"p": 5, "at": 1780000000}')
    readings, (why,) = decode(TIMED, message("t", payload), good)
    assert values(readings) == [("ac_power", 5)]
    assert reason in why


@pytest.mark.parametrize(
    ("stamp", "arrival", "time", "clock"),
    [
        (1782036000, ARRIVAL, "2026-06-21T10:00Z", "device"),
        (1782036000250, ARRIVAL, "2026-06-21T10:00:00.25Z", "device"),
        (1782036000000000123, ARRIVAL, "2026-06-21T10:00Z", "device"),
        ("1782036000.0", ARRIVAL, "2026-06-21T10:00Z", "device"),
        ("2026-06-21T12:00:00", ARRIVAL, "2026-06-21T10:00Z", "device"),
        ("2026-06-21T13:30:00+03:30", ARRIVAL, "2026-06-21T10:00Z", "device"),
        ("2017-05-01 12:00", ARRIVAL, "2017-05-01T10:00Z", "device"),
        ("03/07/2026 05:20:00", "2026-07-03T03:20:04Z", "2026-07-03T03:20Z", "device"),
        ("2026-10-25T02:30:00", "2026-10-25T00:30:02Z", "2026-10-25T00:30Z", "device"),
        ("2026-10-25T02:30:00", "2026-10-25T01:30:02Z", "2026-10-25T01:30Z", "device"),
        ("1970-01-01T00:00:14", ARRIVAL, ARRIVAL, "unset"),
        ("9999-12-31 24:00", ARRIVAL, ARRIVAL, "unset"),
        ("0001-01-01T00:00:00", ARRIVAL, ARRIVAL, "unset"),
        (14, ARRIVAL, ARRIVAL, "unset"),
        ("2106-02-07T06:28:15", ARRIVAL, ARRIVAL, "unset"),
    ],
)
def test_whose_clock_dates_a_reading(stamp, arrival, time, clock):
    (reading,), _ = decode(TIMED, message("t", json.dumps({"p": 1, "at": stamp}), arrival))
    assert (reading["time"], reading["clock"]) == (datetime.fromisoformat(time), clock)


def test_a_retained_message_counts_only_with_a_time_of_its_own():
    assert decode(JSON, message("t", '{"p": 1}', retained=True)) == ([], [])
    assert decode(TIMED, message("t", '{"p": 1, "at": 14}', retained=True)) == ([], [])
    readings, _ = decode(TIMED, message("t", '{"p": 1, "at": 1780000000}', retained=True))
    assert values(readings) == [("ac_power", 1)]


def test_where_tells_devices_on_one_topic_apart():
    channels = {f"{name}.ac_power": {"field": "p", "where": {"id": n}} for name, n in ("a1", "b2")}
    sent = [message("t", json.dumps({"id": n, "p": 10 * n})) for n in (2, 3)]
    readings, rejected = decode({"topic": "t", "channels": channels}, *sent)
    assert ([(r["asset"], r["value"]) for r in readings], rejected) == ([("b", 20)], [])


ANY_JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(10**400), 10**400)
    | st.floats()
    | st.text(st.characters()),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["p", "t", "at", ""]), inner),
    max_leaves=8,
)


@given(
    st.binary()
    | ANY_JSON.map(json.dumps)
    | st.fixed_dictionaries({"p": ANY_JSON, "at": ANY_JSON}).map(json.dumps)
)
def test_no_payload_crashes_the_decoder_or_gives_an_endless_value(payload):
    for source in (JSON, TIMED):
        readings, _ = decode(source, message("t", payload))
        assert all(math.isfinite(reading["value"]) for reading in readings)


LEVELS = st.lists(st.sampled_from(["a", "b", "+"]), min_size=1, max_size=3)
FILTERS = st.builds(
    lambda levels, end: "/".join(levels + end), LEVELS, st.sampled_from([[], ["#"]])
)
TOPICS = st.lists(st.sampled_from("abc"), min_size=1, max_size=4).map("/".join)


@given(st.lists(FILTERS, min_size=1, max_size=5), TOPICS)
def test_filters_match_as_in_paho_and_a_wanted_topic_arrives_exactly_once(filters, topic):
    wanted = [topic_matches_sub(each, topic) for each in filters]
    assert [topics.match(each, topic) is not None for each in filters] == wanted
    copies = sum(topic_matches_sub(each, topic) for each in topics.without_overlaps(filters))
    assert any(wanted) <= copies <= 1
