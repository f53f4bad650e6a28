"""Channels that are sums, products or have an exponent; `where` and `on_change` for a source."""

import json

import pytest
from pydantic import ValidationError

from sunlake.ingest.settings import Source
from support.decoding import decode, message, values

STRINGS = {"topic": "inv/#", "channels": {"roof.dc_power": {"sum": ["pv1/power", "pv2/power"]}}}


def at(seconds):
    return f"2026-06-21T10:{seconds // 60:02}:{seconds % 60:02}Z"


def power_of(channel, **fields):
    source = {"topic": "inv", "channels": {"roof.dc_power": channel}}
    readings, reasons = decode(source, message("inv", json.dumps(fields)))
    return [reading["value"] for reading in readings], reasons


@pytest.mark.parametrize(
    ("channel", "fields", "watts"),
    [
        ({"sum": ["a", "b"]}, {"a": 1700, "b": "1400"}, [3100]),
        ({"sum": ["a", "b"], "unit": "kW"}, {"a": 1.5, "b": 0.25}, [1750]),
        ({"sum": ["a", {"field": "b", "scale": -1}]}, {"a": 900, "b": 200}, [700]),
        ({"product": ["u", "i"]}, {"u": 400, "i": 7.5}, [3000]),
        (
            {"sum": [{"product": ["u1", "i1"]}, {"product": ["u2", "i2"]}]},
            {"u1": 400, "i1": 5, "u2": 300, "i2": 2},
            [2600],
        ),
        ({"field": "p", "exponent_field": "e"}, {"p": 31005, "e": -1}, [3100.5]),
        ({"field": "p", "exponent_field": "e"}, {"p": 31, "e": 2}, [3100]),
        (
            {"product": [{"field": "u", "exponent_field": "ue"}, "i"]},
            {"u": 4005, "ue": -1, "i": 2},
            [801],
        ),
        # Half of a sum is a wrong number, so it gives none.
        ({"sum": ["a", "b"]}, {"a": 1700, "b": None}, []),
        ({"sum": ["a", "b"]}, {"a": 1700}, []),
        ({"sum": ["a", "b"], "missing": 65535}, {"a": 1700, "b": 65535}, []),
        ({"field": "p", "exponent_field": "e"}, {"p": 0, "e": -32768}, []),
        ({"field": "p", "exponent_field": "e", "missing": 65535}, {"p": 65535, "e": -1}, []),
    ],
)
def test_a_channel_is_computed_from_its_terms(channel, fields, watts):
    assert power_of(channel, **fields) == (watts, [])


def test_a_value_without_its_exponent_is_rejected():
    watts, reasons = power_of({"field": "p", "exponent_field": "e"}, p=31005)
    assert (watts, reasons) == ([], ['p: its exponent "e" is not in the same message'])


def test_terms_on_separate_topics_are_joined_only_when_they_come_together():
    readings, reasons = decode(
        STRINGS,
        message("inv/pv1/power", "1700", at(0)),
        message("inv/pv2/power", "1400", at(1)),
        message("inv/pv1/power", "900", at(300)),
        message("inv/pv2/power", "800", at(301)),
    )
    assert (values(readings), reasons) == ([("dc_power", 3100), ("dc_power", 1700)], [])


def test_a_term_that_waited_at_the_broker_makes_the_sum_a_queued_one():
    readings, _ = decode(
        STRINGS,
        message("inv/pv1/power", "1700", at(0), queued=True),
        message("inv/pv2/power", "1400", at(1)),
    )
    assert [reading["clock"] for reading in readings] == ["queued"]


def test_a_term_that_is_reported_on_change_holds_until_it_is_unavailable():
    readings, _ = decode(
        STRINGS | {"on_change": True},
        message("inv/pv1/power", "0", at(0), retained=True),
        message("inv/pv2/power", "1400", at(1200)),
        message("inv/pv1/power", "unavailable", at(1800)),
        message("inv/pv2/power", "1500", at(2400)),
        message("inv/pv1/power", "50", at(3000)),
    )
    assert [reading["value"] for reading in readings] == [1400, None, None, 1550]


def test_a_source_takes_only_the_records_that_its_where_selects():
    channels = {
        "weather.temp_air": "t",
        "weather.wind_speed": {"field": "w", "where": {"model": "vane"}},
    }
    source = {"topic": "radio", "where": {"id": "17"}, "channels": channels}
    bodies = [
        {"id": 17, "model": "vane", "t": 21, "w": 3},
        {"id": 99, "model": "vane", "t": -18, "w": 9},
        {"id": 17, "model": "cup", "t": 22, "w": 5},
    ]
    readings, _ = decode(source, *(message("radio", json.dumps(body)) for body in bodies))
    assert values(readings) == [("temp_air", 21), ("wind_speed", 3), ("temp_air", 22)]


@pytest.mark.parametrize(
    ("channel", "words"),
    [
        ({"unit": "W"}, "Give a field, a sum or a product"),
        ({"field": "a", "sum": ["a", "b"]}, "replaces field"),
        ({"sum": ["a"]}, "two fields or more"),
        ({"sum": ["a", "a"]}, "count it twice"),
        ({"sum": ["a", {"field": "b", "unit": "kW"}]}, "not a known key"),
    ],
)
def test_a_formula_that_makes_no_sense_is_refused(channel, words):
    with pytest.raises(ValidationError, match=words):
        Source.model_validate({"channels": {"roof.dc_power": channel}})
