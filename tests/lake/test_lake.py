import json
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sunlake
from sunlake import views
from sunlake.lake import compaction, intake, landing, manifest, rows
from sunlake.lake.folder import Folder
from sunlake.lake.schema import Column, Table
from sunlake.lake.tables import READINGS
from support.installation import Installation
from support.plants import plant, site, times

DAY_S = 86_400
JUNE = 1_748_736_000


def land(store, seconds, value, name="site"):
    names = {"site": name, "asset": "weather", "quantity": "ghi", "source": "logger"}
    stamps = np.array(seconds) * 1_000_000
    columns = {**names, "time": stamps, "value": float(value), "clock": "device", "via": "mqtt"}
    with landing.land(store, landing.batch_name(time.time_ns() // 1000)) as add:
        add(READINGS, rows.build(READINGS, columns, len(stamps)))


def table_of(**types):
    return Table("t", "", tuple(Column(name, "", type=kind) for name, kind in types.items()), ())


def parts(store, name="site"):
    return manifest.load_site(store, name).parts(READINGS)


@pytest.fixture
def home(install):
    return install(site("weather.ghi"))


def test_the_latest_arrival_wins_before_and_after_filing(home):
    values = "select value from readings order by time"
    land(home.store, [JUNE, JUNE + 60], 1)
    land(home.store, [JUNE + 60, JUNE + 120], 2)
    assert home.column(values) == [1, 2, 2]
    intake.absorb(home.store)
    assert home.column(values) == [1, 2, 2]
    land(home.store, [JUNE - DAY_S, JUNE + 120], 3)
    assert home.column(values) == [3, 1, 2, 3]
    intake.absorb(home.store)
    assert home.column(values) == [3, 1, 2, 3]


def test_compaction_leaves_one_zstd_file_a_month_and_recent_days_alone(home):
    store = home.store
    for day in np.random.default_rng(0).permutation(40):
        land(store, [JUNE + day * DAY_S], day)
        intake.absorb(store)
    compaction.compact(store, "site", [READINGS], JUNE + 39 * DAY_S)
    assert [part.rows for part in parts(store)] == [30, 8, 1, 1]
    assert home.column("select value from readings order by time") == list(range(40))
    address = store.address(manifest.part_key("site", READINGS, parts(store)[0]))
    assert pq.read_metadata(address).row_group(0).column(4).compression == "ZSTD"


def test_replaced_files_outlive_open_connections_and_go_after_the_grace(home, monkeypatch):
    store = home.store
    land(store, [JUNE], 1)
    intake.absorb(store)
    land(store, [JUNE + 1], 1)
    with sunlake.connect(home.path) as earlier:
        land(store, [JUNE + 2], 1)
        home.run()
        assert not list((home.lake / "landing").rglob("*.parquet"))
        assert earlier.sql("select count(*) from readings").fetchall() == [(2,)]
    orphan = home.lake / "sites/site=site/readings/crashed.parquet"
    young = orphan.with_name("being-committed.parquet")
    for path in (orphan, young):
        path.write_bytes(orphan.with_name(parts(store)[0].name).read_bytes())
    os.utime(orphan, (0, 0))
    monkeypatch.setattr(manifest, "GRACE_S", 0)
    home.run()
    assert {path.name for path in orphan.parent.iterdir()} == {parts(store)[0].name, young.name}
    assert home.value("select count(*) from readings") == 3


class Crash(BaseException):
    pass


@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("swap", range(6))
def test_a_crash_at_any_commit_of_the_intake_loses_and_doubles_nothing(
    home, monkeypatch, swap, after
):
    store, real, calls = home.store, Folder.swap, iter(range(99))
    for name in "ab":
        land(store, [JUNE, JUNE + 1], 1, name)

    def crashing(*given):
        if next(calls) != swap:
            return real(*given)
        if after:
            real(*given)
        raise Crash

    with monkeypatch.context() as patch, pytest.raises(Crash):  # noqa: PT012
        patch.setattr(Folder, "swap", crashing)
        intake.absorb(store)
    land(store, [JUNE + 1], 2, "a")
    values = "select value from readings order by site, time"
    assert home.column(values) == [1, 2, 1, 1]
    intake.absorb(store)
    assert home.column(values) == [1, 2, 1, 1]
    assert [part.rows for name in "ab" for part in parts(store, name)] == [2, 2]


@pytest.mark.parametrize("slow", ["reader", "intake"])
def test_landed_files_may_vanish_under_a_slow_reader_or_intake(home, monkeypatch, slow):
    store, address, turns = home.store, Folder.address, iter([False, True])
    for value in (1, 2):
        land(store, [JUNE, JUNE + value], value)

    def overtaken(self, key):
        if next(turns, False):
            intake.absorb(store)
            land(store, [JUNE], 3)
            intake.absorb(store)
        return address(self, key)

    monkeypatch.setattr(Folder, "address", overtaken)
    if slow == "intake":
        intake.absorb(store)
    assert home.column("select value from readings order by time") == [3, 1, 2]


def test_queries_beside_writers_intakes_and_compaction_never_fail_or_miscount(home):
    store, done, landed = home.store, threading.Event(), [0]
    queries = threading.Semaphore(0)

    def write():
        try:
            for day in range(40):
                land(store, JUNE + day * DAY_S + np.arange(100), 1)
                landed[0] += 100
                land(store, JUNE + day // 2 * DAY_S + np.arange(100), 1)
                # However slow the queries are, some of them run between the writes.
                if day % 8 == 7:
                    queries.acquire()
        finally:
            done.set()

    def tidy():
        while not done.is_set():
            intake.absorb(store)
            compaction.compact(store, "site", [READINGS], time.time())
            views.publish(store)

    with ThreadPoolExecutor(3) as pool:
        work, seen = [pool.submit(job) for job in (write, tidy, tidy)], []
        try:
            while not done.is_set():
                least = landed[0]
                row = home.row(
                    "select count(*) as n, count(distinct time) as distinct_n from readings"
                )
                seen.append((least, row["n"], row["distinct_n"]))
                queries.release()
        finally:
            queries.release(5)
        assert [job.result() for job in work] == [None] * 3
    assert len(seen) >= 5
    assert [n for least, n, different in seen if n != different or n < least or n % 100] == []
    assert home.value("select count(*) from readings") == 4000


def test_any_site_name_stays_inside_the_lake_and_comes_back_the_same(tmp_path):
    names = ["../../up", "O'Brien", "null", "NULL", "2024", "a=b/c", "%41", "A", "a", "*", "کرمان"]
    home = Installation(tmp_path / "it's [1] x=y", site("weather.ghi"))
    for name in names:
        land(home.store, [JUNE], 1, name)
    intake.absorb(home.store)
    assert sorted(home.column("select site from readings")) == sorted(names)
    assert len({path.name.lower() for path in (home.lake / "sites").iterdir()}) == len(names)
    assert [path.name for path in tmp_path.iterdir()] == [home.folder.name]


def test_views_sql_opens_every_view_in_the_plain_duckdb_client(install, tmp_path):
    table = plant(times(step="15min"))
    home = install(site(*table))
    home.load(table)
    home.run()
    names = home.column(
        "select view_name from duckdb_views() where schema_name = 'main' and not internal"
    )
    query = " union all ".join(
        f"select '{name}' as name, count(*) as n from {name}" for name in names
    )
    client = [Path(sys.executable).with_name("duckdb"), "-init", home.lake / "views.sql", "-json"]
    done = subprocess.run([*client, "-c", query], capture_output=True, check=True, cwd=tmp_path)
    assert json.loads(done.stdout) == home.rows(query)
    assert {"name": "daily_pv", "n": 1} in home.rows(query)


def test_views_have_comments_and_the_same_types_when_empty(install):
    table = plant(times(step="1h"))
    home = install(site(*table))
    columns = """
        select table_name, column_name, data_type, c.comment, v.comment as about
        from duckdb_columns() c join duckdb_views() v on c.table_oid = v.view_oid
        where v.schema_name = 'main' and not v.internal order by all
    """
    empty = home.rows(columns)
    assert not home.lake.exists()
    home.load(table)
    home.run()
    assert home.rows(columns) == empty
    assert len(empty) > 100
    assert [row for row in empty if not (row["comment"] and row["about"])] == []


@pytest.mark.parametrize("command", [["run"], ["sql", "select 1"], ["check"]])
@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("lake.json", '{"format": 99}', "has format 99"),
        ("lake.json", "{", "is damaged"),
        ("photos.txt", "", "is not a lake"),
    ],
)
def test_a_newer_or_foreign_folder_is_refused_untouched(home, command, name, content, message):
    home.lake.mkdir()
    (home.lake / name).write_text(content)
    done = home.attempt(*command)
    assert (done.status, message in done.err) == (1, True)
    assert [path.name for path in home.lake.iterdir()] == [name]


def test_undoing_imports_in_any_order_brings_back_what_they_overwrote(home):
    values = "select value from readings order by time"
    land(home.store, [JUNE], 1)
    second = home.load(f"time,weather.ghi\n{JUNE},2\n{JUNE + 60},2\nnoise,5\n")
    third = home.load(f"time,weather.ghi\n{JUNE},3\n{JUNE + 40 * DAY_S},3\n")
    home.run()
    assert second in home.call("undo").out
    home.call("undo", second)
    assert home.column(values) == [3, 3]
    home.call("undo", third)
    assert home.column(values) == [1]
    home.run()
    assert home.column("select ghi_kwh_m2 * 60000 from daily_sky") == [pytest.approx(1)]
    assert home.rows("from faults") == home.rows("from rejected") == home.rows("from imports") == []
    assert "There is no import" in home.attempt("undo", third).err


@given(st.lists(st.tuples(st.sampled_from("bac"), *[st.sampled_from([0, 1, 2**62])] * 2)))
def test_rows_sort_stably_also_where_a_key_does_not_fit_64_bits(keys):
    table = table_of(name="label", one="int", two="int", place="int")
    given_rows = [(*key, place) for place, key in enumerate(keys)]
    ordered, _, _ = rows.sort(rows.from_tuples(table, given_rows), ["name", "one", "two"])
    assert [tuple(row.values()) for row in ordered.to_pylist()] == sorted(given_rows)


@given(
    st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, 3), st.integers(1, 9000)), max_size=5)
)
def test_long_stretches_are_sorted_and_chosen_like_single_rows(stretches):
    table = table_of(name="label", number="int")
    keys = [(name, 9000 * place + n) for name, place, length in stretches for n in range(length)]
    content = rows.from_tuples(table, keys)

    def listed(found):
        return list(zip(*found.to_pydict().values(), strict=True))

    assert listed(rows.sort(content, ["name", "number"])[0]) == sorted(keys)
    where = np.array([name == "a" for name, _ in keys], bool)
    assert listed(rows.chosen(content, where)) == [key for key in keys if key[0] == "a"]


def test_a_landed_file_may_declare_every_column_nullable(home):
    land(home.store, [JUNE, JUNE + 60], 1)
    (file,) = home.lake.glob("landing/**/*.parquet")
    landed = pq.ParquetFile(file).read()
    pq.write_table(landed.cast(pa.schema(f.with_nullable(True) for f in landed.schema)), file)
    land(home.store, [JUNE + 60], 2)
    intake.absorb(home.store)
    assert list(home.lake.glob("landing/**/*.parquet")) == []
    assert home.column("select value from readings order by time") == [1, 2]


def test_a_sites_file_names_no_other_site(install):
    home, names = install({}), [f"site{number}" for number in range(40)]
    readings = [(name, "roof", "ac_power", 0, 1.0, name, "device", "mqtt") for name in names]
    with landing.land(home.store, landing.batch_name(0)) as add:
        add(READINGS, rows.from_tuples(READINGS, readings))
    intake.absorb(home.store)
    (file,) = (home.lake / "sites/site=site7/readings").iterdir()
    assert pq.read_table(file, partitioning=None)["source"].chunk(0).dictionary.to_pylist() == [
        "site7"
    ]
