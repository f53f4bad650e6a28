"""Verifying, backing up, restoring and expiring."""

import shutil
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from support.damage import flipped
from support.plants import plant, site, times
from support.stations import land_messages

PV = ["roof.ac_power", "roof.poa_global"]


@pytest.fixture
def home(install):
    made = install(site(*PV))
    made.load(plant(times(days=2, step="1h")))
    return made


def rewritten(file, change):
    with pq.ParquetFile(file) as old:
        table = old.read()
    pq.write_table(change(table), file)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (Path.unlink, "is missing"),
        (flipped, "cannot be read"),
        (lambda file: rewritten(file, lambda t: t[1:]), "has 95 rows, and its manifest says 96"),
        (lambda file: rewritten(file, lambda t: t.take([0, 0, *range(2, 96)])), "a row twice"),
        (lambda file: (file.parents[1] / "manifest.json").write_text("{"), "is damaged"),
        (lambda file: (file.parents[1] / "manifest.json").unlink(), "manifest.json is missing"),
    ],
)
def test_verify_names_each_kind_of_damage(home, damage, words):
    assert home.call("verify").out.endswith("all sound.\n")
    (file,) = (home.lake / "sites/site=site/readings").iterdir()
    damage(file)
    done = home.attempt("verify")
    assert (done.status, words in done.err, "1 problem" in done.out) == (1, True, True), done.err


def test_a_restored_backup_has_everything_and_takes_new_readings(home, tmp_path):
    home.run()
    home.load(plant(times("2025-06-12", step="1h")))
    home.call("backup", tmp_path / "backup")
    views = ["readings", "daily_pv", "pv_samples", "faults", "imports"]
    before = [home.rows(f"from {view} order by all") for view in views]
    assert "is not empty" in home.attempt("restore", tmp_path / "backup").err
    assert "lies within" in home.attempt("backup", home.lake / "copy").err
    assert "There is no lake" in home.attempt("restore", tmp_path / "nothing").err
    shutil.rmtree(home.lake)
    kept = set((tmp_path / "backup").rglob("*"))
    home.call("restore", tmp_path / "backup")
    assert set((tmp_path / "backup").rglob("*")) == kept
    assert [home.rows(f"from {view} order by all") for view in views] == before
    home.load(plant(times("2025-06-13", step="1h")))
    home.run()
    assert home.value("select count(performance_ratio) from daily_pv") == 4


def test_a_backup_that_broke_off_is_no_lake(home, tmp_path):
    next((home.lake / "sites/site=site/imports").iterdir()).unlink()
    assert home.attempt("backup", tmp_path / "backup").status == 1
    assert "so it is not a lake" in home.attempt("restore", tmp_path / "backup").err


def test_retention_is_off_by_default_and_costs_no_reading_or_figure(install):
    sites = site("roof.ac_power", topic="roof", time={"field": "time"})
    home, noon = install(sites), int(time.time()) // 86_400 * 86_400 + 43_200
    moments = [noon - days * 86_400 + 60 * minute for days in (45, 2) for minute in range(3)]
    land_messages(home, [(at, "roof", {"time": at, "roof.ac_power": 600}) for at in moments])
    counts = "select " + ", ".join(
        f"(select count({what}) from {view}) as {view}"
        for view, what in {
            "messages": "*",
            "pv_samples": "*",
            "readings": "*",
            "daily_pv": "energy_kwh",
        }.items()
    )
    home.run()
    assert list(home.row(counts).values()) == [6, 6, 6, 2]
    home.configure(sites, retention={"messages_days": 10, "samples_days": 10})
    home.run("--now", "2100-01-01")
    assert list(home.row(counts).values()) == [3, 3, 6, 2]
    sites["site"]["sources"]["logger"]["channels"]["roof.ac_power"] = {
        "field": "roof.ac_power",
        "scale": 2,
    }
    home.configure(sites)
    home.call("replay")
    assert home.column("select value from readings order by time") == [600] * 3 + [1200] * 3
