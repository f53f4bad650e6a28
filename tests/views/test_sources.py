"""The `sources` view is current, whatever a run has counted."""

import time
from urllib.request import urlopen

from sunlake.config.loading import load
from sunlake.ingest import listening
from sunlake.lake import intake
from support.installation import served_at
from support.plants import site
from support.stations import land_messages

DAY = 86_400
SHOWN = """
    select source, messages, rejected, readings, epoch(last_message_at) as message,
    epoch(last_reading_at) as reading from sources order by source
"""


def settings(topic="roof/+/air"):
    sites = site("weather.temp_air", topic=topic, on_change=True)
    sites["site"]["sources"] |= {
        "all": {"topic": "roof/#", "partial": True, "channels": {"weather.ghi": "ghi"}},
        "silent": {"topic": "ro.f/+", "channels": {"weather.wind_speed": "v"}},
        "archive": {"channels": {"weather.dhi": "dhi"}},
    }
    return sites


def shown(home):
    return {row.pop("source"): tuple(row.values()) for row in home.rows(SHOWN)}


def test_counts_and_times_before_and_after_runs_imports_and_changes(install):
    home, now = install(settings()), int(time.time())
    home.run()
    nothing = (0, 0, 0, None, None)
    assert shown(home) == dict.fromkeys(["all", "archive", "logger", "silent"], nothing)
    land_messages(
        home,
        [
            (now - 4 * DAY, "roof/east/air", {"weather.temp_air": 20}),
            (now - 3 * DAY, "roof/east/air", {"weather.temp_air": "warm"}),
            (now - 2 * DAY, "roof", {"ghi": 300}),
            (now - 60, "roof/east/air", {"weather.temp_air": 21}),
            (now - 30, "roof/east/air", {"weather.temp_air": "unavailable"}),
            (now - 10, "roof/east/air/status", {"ok": 1}),
        ],
    )
    expected = {
        "all": (6, 0, 1, now - 10, now - 2 * DAY),
        "archive": nothing,
        "logger": (4, 1, 2, now - 30, now - 60),
        "silent": nothing,
    }
    for step in (lambda: None, lambda: intake.absorb(home.store), home.run, home.run):
        step()
        assert shown(home) == expected

    # A reading on a day that is counted already, and its removal.
    late = home.load(f"time,dhi\n{now - 3 * DAY},50\n", "site.archive")
    for step in (lambda: None, home.run):
        step()
        assert shown(home) == expected | {"archive": (0, 0, 1, None, now - 3 * DAY)}
    home.call("undo", late)
    for step in (lambda: None, home.run):
        step()
        assert shown(home) == expected

    home.configure(settings("roof/west/air"))
    home.run()
    assert shown(home)["logger"][0] == 0


def test_the_files_of_counted_days_are_not_read(install):
    home = install(settings())
    land_messages(home, [(1_750_000_000 + n * 60, "roof", {"ghi": n}) for n in range(5)])
    home.run("--now", "2025-06-16")
    for table in ("readings", "messages"):
        for file in home.lake.glob(f"sites/site=site/{table}/*.parquet"):
            file.write_bytes(b"unreadable")
    assert shown(home)["all"] == (5, 0, 5, 1_750_000_240, 1_750_000_240)


def test_the_health_page_lists_a_site_s_sources_and_those_of_a_fleet(install):
    sites = {f"new{n}": site("weather.ghi", topic=f"new/{n}")["site"] for n in range(30)}
    home = install(settings("<b>/air") | sites)
    listening.save(home.store, load(home.path).live_feeds(["site"]), 1_750_000_000, [])
    home.run("--site", "site", "--site", "new1")
    address = served_at(home.start("dashboard", "--port", 0))
    fleet, quiet = (
        urlopen(f"{address}/health{query}").read().decode() for query in ("", "?site=new1")
    )
    assert (fleet.count("never heard"), "new/1" in fleet) == (3, True)
    assert "&lt;b&gt;/air" in fleet
    assert "no ingestor has listened" in quiet
