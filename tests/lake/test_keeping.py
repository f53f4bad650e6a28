"""Verifying, backing up, restoring and expiring, and the lake that every version must open."""

import json
import shutil
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from sunlake.config.loading import load
from sunlake.ingest.messages import Decoder
from sunlake.ingest.spool import Message
from sunlake.lake import landing
from support.installation import call
from support.plants import plant, site, times

PV = ["roof.ac_power", "roof.poa_global"]
KEPT = Path(__file__).parents[1] / "lakes"


@pytest.fixture
def home(install):
    made = install(site(*PV))
    made.load(plant(times(days=2, step="1h")))
    return made


def rewritten(file, change):
    with pq.ParquetFile(file) as old:
        table = old.read()
    pq.write_table(change(table), file)


def flipped(file):
    content, values = bytearray(file.read_bytes()), pq.read_metadata(file).row_group(0).column(4)
    content[values.dictionary_page_offset + 100] ^= 0xFF
    file.write_bytes(content)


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
    bodies = [json.dumps({"time": at, "roof.ac_power": 600}).encode() for at in moments]
    messages = [
        Message(at * 10**6, "roof", b, False, False) for at, b in zip(moments, bodies, strict=True)
    ]
    with landing.land(home.store, landing.batch_name(0)) as add:
        for table, rows in Decoder(load(home.path).live_feeds()).decode(messages).items():
            add(table, rows)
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


@pytest.mark.parametrize("kept", sorted(KEPT.glob("format*")), ids=lambda path: path.name)
def test_a_lake_of_each_released_format_opens_whole_and_goes_on(kept, tmp_path):
    config = shutil.copytree(kept, tmp_path / "copy") / "sunlake.yaml"

    def ask(query):
        return json.loads(call("sql", "--format", "json", query, "--config", config).out)

    assert call("verify", "--config", config).status == 0
    for query, answer in json.loads((kept / "answers.json").read_text()).items():
        assert ask(query) == answer
    stored = ask("from readings order by all")
    assert call("run", "--jobs", 1, "--from", "2025-01-01", "--config", config).status == 0
    assert ask("from readings order by all") == stored
    assert call("verify", "--config", config).status == 0
