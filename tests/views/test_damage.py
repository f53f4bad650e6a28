"""Damage to one site stops no query of another, and never gives an answer without its rows."""

import duckdb
import pytest

from support import damage
from support.installation import Installation
from support.plants import plant, site, times


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    table = plant(times(step="10min"))
    sites = {name: site(*table)["site"] for name in "abc"}
    home = Installation(tmp_path_factory.mktemp("original") / "home", sites)
    for name in sites:
        home.load(table, f"{name}.logger")
    home.run()
    counts = of_site_b(home)
    assert all(isinstance(rows, int) for rows in counts.values())
    return home, counts


def of_site_b(home):
    with home.connect() as lake:
        views = lake.sql("""
            select table_name from duckdb_columns()
            where schema_name = 'main' and column_name = 'site' and not internal
        """).fetchall()
        assert len(views) >= 50
        # A rank depends on the other sites too.
        return {view: count(lake, view) for (view,) in views if view != "fleet_ranking"}


def count(lake, view):
    try:
        return len(lake.sql(f"from {view} where site = 'b'").to_arrow_table())
    except duckdb.Error as error:
        return str(error)


@pytest.mark.parametrize(
    ("files", "harm"),
    [
        ("*/*.parquet", damage.cut_short),
        ("*/*.parquet", damage.deleted),
        ("manifest.json", damage.cut_short),
        ("manifest.json", damage.deleted),
    ],
)
def test_every_view_answers_for_a_sound_site_and_fails_for_all(install, original, files, harm):
    home = install({}).copy_of(original[0])
    for name in "ac":
        for file in list(home.lake.glob(f"sites/site={name}/{files}")):
            harm(file)
    assert of_site_b(home) == original[1]
    home.call("export", "from readings where site = 'b'", home.folder / "b.parquet")
    assert "sunlake repair" in home.attempt("sql", "from readings").err
    for condition in ("true", "energy_kwh > 1", "day = '2025-06-10'", "energy_from is null"):
        with pytest.raises(duckdb.Error, match=r"site=[ac]"):
            home.rows(f"select sum(energy_kwh) from daily_pv where {condition}")
    # The plain client gets the same from views.sql.
    home.load("time,roof.ac_power\n2025-06-11 12:00,1\n", "b.logger")
    with duckdb.connect() as client:
        client.execute((home.lake / "views.sql").read_text())
        assert client.sql("select count(*) from daily_pv where site = 'b'").fetchall() == [(1,)]
