"""The words of every rule. conftest.py holds the faults of all other tests to the same checks."""

from datetime import date, datetime
from math import inf

import pytest

from sunlake.faults.engine.phrases import as_of, name_subjects, period
from sunlake.kinds.registry import KIND_NAMED, RULES
from sunlake.quantities import IN_WORDS, QUANTITIES
from sunlake.wording import reading, sentence_case, volume
from support.plain_words import faults_of_wording


def test_every_rule_is_plainly_worded_for_every_kind_of_asset():
    variants = (variant.rule for kind in KIND_NAMED.values() for variant in kind.rules)
    for rule in [*RULES.values(), *variants]:
        evidence = sentence_case(rule.what.format('"roof"')) + " today."
        assert faults_of_wording(rule.kind, rule.title, evidence, rule.advice) == [], rule
    assert len({rule.title for rule in RULES.values()}) == len(RULES)


@pytest.mark.parametrize(
    ("evidence", "advice"),
    [
        ("No flow in 730 W/m2.", "Check it."),
        ("No flow since 2017-03-10 09:26.", "Check it."),
        ("No readings of field.temp_out.", "Check it."),
        ("No flow.", "Check it, or raise target_c."),
        ("No flow.", "Check it. In sunlake.yaml, raise `target_c`. Check the pump."),
        ("No flow.", "Check it. Check it."),
    ],
)
def test_the_check_objects_to_what_an_owner_should_not_read(evidence, advice):
    assert faults_of_wording("no_flow", "It has stopped", evidence, advice)


def test_every_quantity_has_words_of_its_own():
    assert IN_WORDS.keys() == QUANTITIES.keys()
    assert len(set(IN_WORDS.values())) == len(IN_WORDS)
    assert not any("_" in words for words in IN_WORDS.values())


@pytest.mark.parametrize(
    ("subjects", "words"),
    [
        (["room2"], '"room2"'),
        (["field.temp_out"], 'the outlet temperature of "field"'),
        (["b.flow", "a.pump", "a.flow"], 'the flow and pump signal of "a" and the flow of "b"'),
        (list("abcdef"), '"a", "b", "c" and 3 more'),
    ],
)
def test_assets_and_sensors_are_named_in_words(subjects, words):
    assert name_subjects(subjects) == words


@pytest.mark.parametrize(
    ("start", "end", "stored", "on_the_11th"),
    [
        ("11T09:26", None, "since 09:26 on 11 May 2026", "since 09:26 today"),
        ("01T09:26", None, "since 09:26 on 1 May 2026", "since 09:26 on 1 May 2026"),
        ("10T00:00", "11T00:00", "all day on 10 May 2026", "all day yesterday"),
        ("02T00:00", "05T00:00", *["from 2 May 2026 through 4 May 2026"] * 2),
        (
            *("10T22:00", "11T03:05"),
            "from 22:00 on 10 May 2026 to 03:05 on 11 May 2026",
            "from 22:00 yesterday to 03:05 today",
        ),
    ],
)
def test_times_read_as_people_say_them(start, end, stored, on_the_11th):
    first, last = (
        datetime.fromisoformat(f"2026-05-{at}+02:00").timestamp() if at else inf
        for at in (start, end)
    )
    assert period(first, last, "Europe/Vienna") == stored
    assert as_of(stored, date(2026, 5, 11)) == on_the_11th


def test_readings_and_fuel_come_in_units_that_people_use():
    assert [reading(0.0008, "m3/s"), reading(888.8, "degC"), reading(2.5e6, "W")] == [
        "2.88 m³/h",
        "888.8 °C",
        "2,500,000 W",
    ]
    assert [volume(2000), volume(48_200)] == [(2000, "l"), (48.2, "m³")]
