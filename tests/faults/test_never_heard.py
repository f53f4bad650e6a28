"""A live source or channel that has not given its first reading."""

import time
from datetime import UTC, datetime

import pytest

from sunlake.config.loading import load
from sunlake.ingest import listening
from support.installation import until
from support.plants import site
from support.stations import land_messages

HOUR = 3600
# 2025-06-10 21:00 in Vienna. The sun is 10 degrees high again at about 06:10.
EVENING = int(datetime(2025, 6, 10, 19, tzinfo=UTC).timestamp())
SILENCES = """
    select id, severity, subjects, evidence, advice, epoch(started_at) as start,
    epoch(ended_at) as end from faults where kind = 'no_data' order by started_at
"""


def listen(home, since=EVENING, refused=()):
    """As an ingestor does that starts at this time."""
    listening.save(home.store, load(home.path).live_feeds(), since, refused)


def silences(home, hours, since=EVENING):
    home.run("--now", datetime.fromtimestamp(since + hours * HOUR, UTC).isoformat())
    return home.rows(SILENCES)


def speak(home, first_hour, last_hour, body):
    moments = range(EVENING + first_hour * HOUR, EVENING + last_hour * HOUR, 300)
    land_messages(home, [(at, "attic/air", body) for at in moments])


def thermometer(*more_channels, **source):
    return site("weather.temp_air", *more_channels, **{"topic": "attic/air"} | source)


def test_it_opens_when_overdue_reaches_the_operator_and_clears_at_the_first_reading(
    install, webhook
):
    home = install(thermometer(), alerts={"routes": [{"to": webhook.route()}]})
    listen(home)
    assert silences(home, 1.9) == []
    (fault,) = silences(home, 3)
    assert (fault["severity"], fault["start"], fault["end"]) == ("warning", EVENING, None)
    assert 'source "logger" on "attic/air"' in fault["evidence"]
    assert "No message has arrived" in fault["evidence"]
    assert '"logger", "attic/air"' in fault["advice"]
    assert (
        "[warning] site: no readings"
        in home.call("alerts", "send", "--now", "2025-06-10T22:00Z").out
    )
    manifest = (home.lake / "sites/site=site/manifest.json").read_bytes()
    assert silences(home, 4) == [fault]
    assert (home.lake / "sites/site=site/manifest.json").read_bytes() == manifest

    speak(home, 5, 7, {"weather.temp_air": 20})
    (ended,) = silences(home, 7)
    assert (ended["id"], ended["end"]) == (fault["id"], pytest.approx(EVENING + 5 * HOUR, abs=300))
    assert "[cleared]" in home.call("alerts", "send", "--now", "2025-06-11T02:00Z").out
    at_once = install(thermometer())
    listen(at_once)
    speak(at_once, 5, 7, {"weather.temp_air": 20})
    assert silences(at_once, 7) == [ended]


@pytest.mark.parametrize(
    ("sites", "quiet_hours", "due_hours"),
    [
        (site("roof.ac_power", "weather.temp_air", topic="inverter"), 10.5, 12),
        (thermometer(on_change=True), 25, 27),
        (site("roof.energy_interval", topic="meter", time={"marks": "end"}), 30, 40),
        ({"site": thermometer()["site"] | {"faults": {"no_data": {"minutes": 5}}}}, 0.3, 0.4),
        (
            {
                "site": thermometer()["site"]
                | {"maintenance": [{"start": "2025-06-10 12:00", "end": "2025-06-11 09:00"}]}
            },
            13.5,
            14.5,
        ),
    ],
    ids=["asleep", "on change", "by the day", "own limit", "maintenance"],
)
def test_when_a_source_should_have_spoken(install, sites, quiet_hours, due_hours):
    home = install(sites)
    listen(home)
    assert (len(silences(home, quiet_hours)), len(silences(home, due_hours))) == (0, 1)


def test_a_source_that_no_ingestor_starts_with_is_named_after_a_day(install):
    home, imported = install(thermometer()), install(thermometer())
    imported.load("time,weather.temp_air\n2025-06-10 20:00,18\n")
    assert [silences(home, hours) for hours in (0, 25)] == [[], []]
    (fault,) = silences(home, 27)
    assert (fault["start"], fault["severity"]) == (EVENING, "warning")
    assert "No ingestor has started with it" in fault["evidence"]
    assert not any("ingestor has" in f["evidence"] for h in (0, 27) for f in silences(imported, h))


def test_nothing_is_awaited_of_files_or_of_a_new_source(install):
    sites = thermometer()
    sources = sites["site"]["sources"]
    sources["archive"] = {"channels": {"weather.ghi": "G"}}
    home = install(sites)
    assert silences(home, 1000) == []
    listen(home)
    sources["mast"] = {"topic": "mast", "channels": {"weather.wind_speed": "v"}}
    home.configure(sites)
    assert [fault["subjects"] for fault in silences(home, 1000)] == [["weather.temp_air"]]
    listen(home, EVENING + 1000 * HOUR)
    assert [len(silences(home, hours)) for hours in (1000.1, 1003)] == [1, 2]
    home.configure({"site": sites["site"] | {"faults": {"no_data": "off"}}})
    assert silences(home, 1003) == []


def test_the_evidence_names_the_cause(install):
    def evidence():
        (fault,) = silences(home, 3)
        return fault["evidence"]

    home = install(thermometer(topic="attic/#"))
    listen(home, refused=None)
    assert "has not been able to subscribe" in evidence()
    listen(home, refused=["attic/#"])
    assert "The broker refuses the topic" in evidence()
    listen(home)
    speak(home, 0, 1, {"temperature": 20})
    assert 'Messages arrive, on "attic/air" for one, but give no reading.' in evidence()
    home.configure(thermometer())
    assert 'its former topic "attic/#"' in evidence()
    listen(home, EVENING + 2 * HOUR)
    speak(home, 2, 3, {"temperature": 20})
    assert "none of the source's fields (weather.temp_air)" in silences(home, 3)[0]["advice"]


def test_a_source_is_missed_although_another_feeds_its_channel(install):
    sites = thermometer()
    sites["site"]["sources"]["spare"] = {"topic": "spare", "channels": {"weather.temp_air": "t"}}
    home = install(sites)
    listen(home)
    speak(home, 0, 3, {"weather.temp_air": 20})
    assert ['"spare"' in fault["evidence"] for fault in silences(home, 3)] == [True]


def test_a_channel_that_a_working_source_never_gives(install):
    home = install(thermometer("weather.wind_speed"))
    listen(home)
    speak(home, 1, 4, {"weather.temp_air": 20, "wind": 3})
    assert silences(home, 2.5) == []
    (fault,) = silences(home, 4)
    assert (fault["subjects"], fault["end"]) == (["weather.wind_speed"], None)
    assert 'none of the wind speed of "weather"' in fault["evidence"]
    assert 'compare "weather.wind_speed"' in fault["advice"]
    speak(home, 4, 5, {"weather.temp_air": 20, "weather.wind_speed": 3})
    (ended,) = silences(home, 5)
    assert (ended["id"], ended["end"]) == (fault["id"], pytest.approx(EVENING + 4 * HOUR, abs=300))


def test_a_real_ingestor_starts_the_wait(install, mosquitto):
    sites = thermometer()
    sites["site"]["sources"]["mast"] = {"topic": "mast", "channels": {"weather.wind_speed": "v"}}
    mosquitto.publish([("mast", "3")], retain=True)
    home = install(sites, mqtt=mosquitto.settings)
    ingestor = home.ingestor()
    until(lambda: home.rows("from messages"))
    assert ingestor.stop() == 0
    assert home.column("select messages from sources order by source") == [0, 1]
    assert silences(home, 0, time.time()) == []
    assert sorted(f["evidence"].split(". ")[1] for f in silences(home, 3, time.time())) == [
        "No message has arrived on that topic.",
        "Only retained messages have come, which may be of any age.",
    ]
