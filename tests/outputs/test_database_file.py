"""The database file, as those who read it and those who share its folder meet it."""

import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import duckdb
import pytest
from pytest import approx

from sunlake import SunlakeError
from sunlake.lake import bucket
from sunlake.pipeline import outputs, tasks
from sunlake.pipeline.outputs import database_file
from support import buckets, damage
from support.installation import Installation, until
from support.pages import ODD_SITE
from support.plants import kwh, plant, site, times

READINGS = plant(times(step="10min"))[["roof.ac_power", "roof.poa_global"]]
SITES = {name: site(*READINGS)["site"] for name in ("b", ODD_SITE)}
FILE = "it's shared/solar.duckdb"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    home = Installation(tmp_path_factory.mktemp("original") / "home", SITES, database_file=FILE)
    for name in SITES:
        home.load(READINGS, f"{name}.logger")
    home.run()
    return home


@pytest.fixture
def home(install, original):
    return install({}).copy_of(original)


@pytest.fixture
def file(home):
    return home.folder / FILE


def ask(file, query):
    with duckdb.connect(file, read_only=True) as database:
        return database.sql(query).to_arrow_table().to_pylist()


def written_at(file):
    return ask(file, "from sunlake_file")[0]["written_at"].timestamp()


def beside(file):
    return sorted(path.name for path in file.parent.iterdir() if path != file)


@contextmanager
def notebook(file, read_only):
    """Another process with the file open. It answers each line of SQL, and is killed in the end."""
    program = (
        f"import duckdb, sys; database = duckdb.connect(sys.argv[1], read_only={read_only})\n"
        "for line in sys.stdin: print(database.execute(line).fetchall(), flush=True)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program, file], **pipes) as process:

        def answer(query):
            print(query, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        try:
            assert answer("select 1") == "[(1,)]"
            yield answer
        finally:
            process.kill()


def test_it_holds_the_views_with_their_types_and_comments_and_needs_no_lake(home, file):
    columns = """
        select table_name, column_name, data_type, comment from duckdb_columns()
        where schema_name = 'main' and regexp_matches(table_name,
            '^(daily_.*|monthly_.*|yearly_.*|faults|problems|sites|assets|tariffs)$')
        order by table_name, column_index
    """
    with home.connect() as lake:
        declared = lake.sql(columns).to_arrow_table().to_pylist()
        names = {column["table_name"] for column in declared}
        rows = {n: lake.sql(f"from {n} order by all").to_arrow_table().to_pylist() for n in names}
    shutil.rmtree(home.lake)
    assert {"daily_pv", "monthly_energy", "yearly_energy", "faults", "problems"} < names
    assert ask(file, columns) == declared
    assert {name: ask(file, f"from {name}") for name in names} == rows
    energy = {day["site"]: day["energy_kwh"] for day in ask(file, "from daily_pv")}
    assert energy == dict.fromkeys(SITES, approx(kwh(READINGS["roof.ac_power"]), rel=0.01))
    assert not ask(file, "from duckdb_views() where not internal")
    assert not ask(file, "select table_name from duckdb_tables() where comment is null")
    assert not ask(file, "from sites_not_current")
    # DuckDB 0.10 to 1.1 read only storage version 64, which stands after the magic bytes.
    assert file.read_bytes()[8:20] == b"DUCK" + (64).to_bytes(8, "little")


@pytest.mark.parametrize("read_only", [True, False])
def test_a_reader_keeps_the_old_file_and_does_not_block_the_new_one(home, file, read_only):
    days = "select count(*) from daily_pv where site = 'b'"
    file.chmod(0o640)
    with notebook(file, read_only) as answer:
        home.load(plant(times("2025-06-11", step="10min"))[list(READINGS)], "b.logger")
        home.run()
        assert answer(days) == "[(1,)]"
        assert list(ask(file, days)[0].values()) == [2]
    assert (beside(file), file.stat().st_mode & 0o777) == ([], 0o640)


def test_a_table_that_someone_added_is_kept_and_its_log_is_not_replayed(home, file):
    with notebook(file, read_only=False) as answer:
        answer("create table mine as select 42 as n; delete from daily_pv")
    assert beside(file) == ["solar.duckdb.wal"]
    (warning,) = database_file.write(home.store, file)
    (kept,) = beside(file)
    assert "added mine" in warning
    assert kept in warning
    assert ask(file.with_name(kept), "from mine") == [{"n": 42}]
    assert len(ask(file, "from daily_pv")) == 2


def another_database(file):
    with duckdb.connect(file) as database:
        database.execute("create table daily_pv as select 1")


@pytest.mark.parametrize("make", [another_database, lambda file: file.write_text("my notes")])
def test_a_file_of_another_is_left_alone_and_the_run_says_so(home, file, make, monkeypatch):
    file.unlink()
    make(file)
    before = file.read_bytes()
    home.load(plant(times("2025-06-11", step="10min"))[list(READINGS)], "b.logger")
    done = home.attempt("run", "--jobs", 1)
    assert done.status == 1
    assert "was not written by sunlake" in done.err
    assert home.value("select count(*) from daily_pv where site = 'b'") == 2
    monkeypatch.setenv("SUNLAKE_CONFIG", str(home.path))
    assert outputs.are_wanted()
    assert "was not written by sunlake" in tasks.refresh_outputs()[0]
    assert (file.read_bytes(), beside(file)) == (before, [])


def writer(home, file, first="pass"):
    program = (
        f"import sys; {first}; from pathlib import Path; from sunlake.lake.folder import Folder;"
        " from sunlake.pipeline.outputs.database_file import write;"
        " write(Folder(Path(sys.argv[1])), Path(sys.argv[2]))"
    )
    words = [sys.executable, "-c", program, home.lake, file]
    return subprocess.Popen(words, stderr=subprocess.PIPE, text=True)


def test_a_killed_writer_leaves_the_old_file_and_the_next_two_clear_up(home, file):
    before, began = file.read_bytes(), time.time()
    with writer(home, file) as process:
        until(lambda: beside(file), pause=0.005)
        process.kill()
    assert file.read_bytes() == before
    assert beside(file)
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(database_file.write, [home.store] * 2, [file] * 2)) == [[], []]
    assert written_at(file) > began
    assert not beside(file)


def test_without_room_the_old_file_stays_and_no_site_is_blamed(home, file):
    before = file.read_bytes()
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))"
    with writer(home, file, limit) as process:
        assert "was not written" in process.stderr.read()
    assert (file.read_bytes(), beside(file)) == (before, [])


@pytest.mark.parametrize(
    ("files", "harm"), [("daily_pv/*", damage.cut_short), ("manifest.json", damage.deleted)]
)
def test_a_damaged_site_is_named_and_the_others_are_whole(home, file, files, harm):
    harm(next(home.lake.glob(f"sites/site=b/{files}")))
    (warning,) = database_file.write(home.store, file)
    (named,) = ask(file, "from sites_not_current")
    assert (named["site"], named["left_out"]) == ("b", True)
    assert "site=b" in named["reason"]
    assert "lacks the site b" in warning
    assert ask(file, "select site from monthly_energy") == [{"site": ODD_SITE}]
    assert ask(file, "select sites_left_out as n from sunlake_file") == [{"n": 1}]


def test_a_site_that_is_held_back_keeps_its_rows_and_is_named(home, file):
    damage.cut_short(next(home.lake.glob("sites/site=b/readings/*")))
    assert home.attempt("run", "--jobs", 1, "--site", "b", "--from", "2025-06-10").status == 1
    assert ask(file, "select site, left_out from sites_not_current") == [
        {"site": "b", "left_out": False}
    ]
    assert len(ask(file, "from daily_pv")) == 2


def test_a_lake_on_s3_gives_the_same_file(home, file, tmp_path, monkeypatch):
    moto, expected = buckets.Moto(tmp_path), ask(file, "from daily_pv")
    try:
        for name, value in (buckets.settings(moto.port) | {"no_proxy": "127.0.0.1"}).items():
            monkeypatch.setenv(name, value)
        bucket._client.cache_clear()
        home.call("backup", address := moto.new_lake())
        home.configure(SITES, lake=address, database_file=FILE)
        store = home.store
        assert database_file.write(store, file) == []
        assert ask(file, "select lake from sunlake_file") == [{"lake": address}]
        assert ask(file, "from daily_pv") == expected
    finally:
        moto.process.stop()
        bucket._client.cache_clear()


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (True, "ends in .duckdb"),
        ("sunlake.yaml", "ends in .duckdb"),
        ({"path": "a.duckdb"}, "ends in .duckdb"),
        ("s3://bucket/a.duckdb", "on this machine"),
        ("x/../lake/a.duckdb", "inside the lake"),
    ],
)
def test_a_wrong_place_is_a_settings_error(install, value, message):
    with pytest.raises(SunlakeError, match=f":1: database_file .*{message}"):
        _ = install({}, database_file=value).store


def test_it_is_off_by_default(install, monkeypatch):
    home = install(SITES)
    home.run()
    monkeypatch.setenv("SUNLAKE_CONFIG", str(home.path))
    assert not list(home.folder.rglob("*.duckdb"))
    assert not outputs.are_wanted()


def test_the_operator_hears_once_that_it_cannot_be_written(home, file, webhook, monkeypatch):
    alerts = {"routes": [{"to": webhook.route()}], "heartbeat": f"{webhook.url}/beat"}
    home.configure(SITES, database_file=FILE, alerts=alerts)
    monkeypatch.setenv("SUNLAKE_CONFIG", str(home.path))
    file.write_text("my notes")
    assert tasks.refresh_outputs()
    for _ in range(2):
        assert tasks.alert("sunlake_update", failed=False) == []
    (title,) = webhook.titles()
    assert "database file cannot be written" in title.lower()
    assert webhook.beats == 2
    home.configure(SITES, alerts=alerts)
    tasks.alert("sunlake_update", failed=False)
    assert len(webhook.titles()) == 2, "it ends when the file is turned off"
