"""Python and DuckDB agree on the local time, whatever rules the operating system has."""

import duckdb

from sunlake.timeline import local
from sunlake.zones import zone_names
from support.plants import VIENNA, plant, site, times


def test_every_zone_has_the_same_offset_in_python_and_in_duckdb():
    """If this fails after an update, lock the `tzdata` release whose rules DuckDB carries."""
    offsets = """
        select moment, epoch(timezone($zone, to_timestamp(moment))) - moment
        from range(epoch(date '2000-01-01')::bigint, epoch(date '2037-01-01')::bigint, 86400 * 29)
            as moments (moment)
    """
    assert {"America/Vancouver", "Africa/Casablanca"} < zone_names()
    with duckdb.connect() as database:
        different = {
            zone
            for zone in zone_names()
            for moment, offset in database.sql(offsets, params={"zone": zone}).fetchall()
            if local(moment, zone).utcoffset().total_seconds() != offset
        }
    assert different == set()


def test_a_stamp_and_a_day_in_vancouver_mean_the_same_in_a_query(install):
    place = VIENNA | {"latitude": 49.3, "longitude": -123.1, "timezone": "America/Vancouver"}
    home = install(site("weather.ghi", place=place))
    table = plant(times("2026-11-20", step="30min", zone="UTC"), place)[["weather.ghi"]]
    home.load(table.tz_localize(None) * 0)
    home.run()
    wall_clock = "(time at time zone 'America/Vancouver')"
    assert home.value(f"select min({wall_clock})::text from readings") == "2026-11-20 00:00:00"
    assert home.column(f"select distinct {wall_clock}::date = day from sky_samples") == [True]
