"""Views from views.sql say when the lake has moved on."""

import duckdb
import pytest

from support.plants import plant, site, times

QUERIES = (
    "select count(*) from daily_pv",
    "select energy_kwh from daily_pv where site = 'site' and day = '2025-06-11'",
    "from monthly_energy limit 1",
    "from faults where site = 'another'",
    "select max(time) from readings",
)


def test_saved_views_fail_after_a_run_and_a_session_after_an_hour(install):
    home = install(site("roof.ac_power"))
    script, saved = home.lake / "views.sql", home.folder / "saved.duckdb"

    def add(day):
        home.load(plant(times(day, step="30min"))[["roof.ac_power"]])
        home.run()

    def assert_outdated(client):
        for query in QUERIES:
            with pytest.raises(duckdb.Error, match="out of date"):
                client.sql(query).to_arrow_table()

    add("2025-06-10")
    with duckdb.connect(saved) as client:
        client.execute(script.read_text())
    home.run()
    with duckdb.connect(saved, read_only=True) as client, duckdb.connect() as session:
        session.execute(script.read_text())
        assert client.sql(QUERIES[0]).fetchall() == [(1,)]
        add("2025-06-11")
        assert_outdated(client)
        assert session.sql(QUERIES[0]).fetchall() == [(1,)]
        session.execute("set variable sunlake_read_at = epoch(now()) - 3601")
        assert_outdated(session)
        session.execute(script.read_text())
        assert session.sql(QUERIES[0]).fetchall() == [(2,)]
