"""Every sample says what the site's wall clock showed."""

import shutil
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb
import pytest

from support.installation import Installation
from support.plants import VIENNA, plant, site, times

PLACES = {
    "vienna": VIENNA,
    "adelaide": VIENNA | {"latitude": -34.9, "longitude": 138.6, "timezone": "Australia/Adelaide"},
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Clocks went forward in Adelaide on 5 October 2025, and back in Vienna on the 26th."""
    sites = {name: site("weather.ghi", place=place)["site"] for name, place in PLACES.items()}
    home = Installation(tmp_path_factory.mktemp("clocks") / "home", sites)
    for name, place in PLACES.items():
        table = plant(times("2025-09-29", days=36, step="30min", zone="UTC"), place)
        home.load(table[["weather.ghi"]], f"{name}.logger")
    home.run()
    return home


def wall_clock(name, first, count):
    return f"""
        select strftime(local_time, '%H:%M') from sky_samples
        where site = '{name}' and time >= '{first}' and minute(time) % 30 = 0
        order by time limit {count}
    """


def test_an_hour_repeats_in_autumn_and_is_skipped_in_spring(home):
    autumn = home.column(wall_clock("vienna", "2025-10-25 23:30+00", 6))
    assert autumn == ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    spring = wall_clock("adelaide", "2025-10-04 15:30+00", 4)
    with duckdb.connect() as plain_client:
        plain_client.execute((home.lake / "views.sql").read_text())
        plain_client.execute("set timezone = 'America/Denver'")
        assert plain_client.sql(spring).fetchall() == [
            (t,) for t in ("01:00", "01:30", "03:00", "03:30")
        ]


def test_a_lake_of_the_first_release_has_it_without_a_run(install):
    old = install({})
    shutil.copytree(Path(__file__).parents[1] / "lakes/format1", old.folder, dirs_exist_ok=True)
    zones = {row["site"]: ZoneInfo(row["timezone"]) for row in old.rows("from sites")}
    names = old.column("select name from (show tables) where name like '%samples'")
    union = " union all ".join(f"select site, time, local_time from {name}" for name in names)
    rows = old.rows(union)
    assert rows
    for row in rows:
        assert row["local_time"] == row["time"].astimezone(zones[row["site"]]).replace(tzinfo=None)


def test_it_costs_no_join_which_would_slow_every_query_and_shuffle_its_rows(home):
    with home.connect() as lake:
        assert "join" not in str(lake.sql("explain from sky_samples").fetchall()).lower()
        by_site = lake.sql("from sky_samples").df().groupby("site")
    assert by_site.time.is_monotonic_increasing.tolist() == [True, True]
