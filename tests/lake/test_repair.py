"""Whatever file is lost or damaged, nothing else is, and `sunlake repair` mends the rest."""

import json
import shutil
import time

import numpy as np
import pytest

from sunlake.lake import intake, landing, parquet, rows
from sunlake.lake.tables import READINGS
from sunlake.lake.transaction import Conflict, Transaction
from support import damage
from support.installation import Installation
from support.plants import between, plant, site, times
from support.stations import land_messages

PV = ["roof.ac_power", "roof.poa_global"]
VIEWS = ["readings", "imports", "daily_pv", "daily_sky", "pv_samples", "faults", "daily_losses"]
SITE = "sites/site=site"


def day(date, factor=1.0):
    return plant(times(date, step="30min"))[PV] * factor


def tables(home):
    with home.connect() as lake:
        return {view: lake.sql(f"from {view} order by all").to_arrow_table() for view in VIEWS}


def live(home, table):
    parts = json.loads((home.lake / SITE / "manifest.json").read_text())["tables"][table]
    return [home.lake / SITE / table / part["name"] for part in parts]


def set_aside(home):
    return {file.read_bytes() for file in home.lake.glob("set-aside/**/*.*") if file.is_file()}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Two months with an outage, a corrected import and an undone one, and all their old files."""
    home = Installation(tmp_path_factory.mktemp("original") / "home", site(*PV))
    june = day("2025-06-10")
    june.loc[between(june, "10:00", "14:00"), "roof.ac_power"] = 0
    for table in (day("2025-05-30"), day("2025-06-09", 0.5), june, day("2025-06-09")):
        home.load(table)
    home.run()
    home.call("undo", home.load(day("2025-07-01")))
    home.run()
    assert home.value("select count(*) from faults where kind = 'outage'") == 1
    return home, tables(home)


@pytest.fixture
def home(install, original):
    return install({}).copy_of(original[0])


@pytest.fixture
def before(original):
    return original[1]


@pytest.mark.parametrize("harm", [damage.deleted, damage.cut_short, damage.other_json])
def test_without_a_sound_manifest_nothing_is_deleted_and_repair_rebuilds_it(home, before, harm):
    home.age(days=2)
    harm(manifest := home.lake / SITE / "manifest.json")
    harmed = {manifest.read_bytes()} if manifest.exists() else set()
    files = set(home.lake.glob("sites/**/*.parquet"))
    # New readings must not give the site a manifest that knows nothing of the old ones.
    late = home.write("time,roof.ac_power\n2025-06-10 23:45,0\n")
    for words in (["import", "site.logger", late], ["run"], ["verify"], ["sql", "from readings"]):
        done = home.attempt(*words)
        assert (done.status, "sunlake repair" in done.err) == (1, True), words
    assert set(home.lake.glob("sites/**/*.parquet")) == files

    assert "The manifest is rebuilt" in home.call("repair").out
    home.call("undo", home.value("select id from imports where readings = 1"))
    home.age(days=2)
    home.run()
    assert tables(home) == before
    assert harmed <= set_aside(home)
    assert home.call("verify").out.endswith("all sound.\n")


def test_a_vanished_folder_is_no_empty_site_and_a_backups_folder_brings_it_back(home, before):
    home.call("backup", backup := home.folder / "backup")
    shutil.rmtree(home.lake / SITE)
    for words in (["run"], ["verify"], ["sql", "from readings"]):
        done = home.attempt(*words)
        assert (done.status, "all the site's files" in done.err) == (1, True), words
    assert "LOST: all its rows" in home.call("repair").out
    assert home.value("select count(*) from readings") == 0
    home.load(day("2025-08-01"))
    shutil.copytree(backup / SITE, home.lake / SITE, dirs_exist_ok=True)
    home.call("repair")
    assert home.value("select count(*) from readings") == len(before["readings"]) + 96


def test_the_order_of_files_does_not_rest_on_their_times(home, before):
    (home.lake / SITE / "manifest.json").unlink()
    # A copy gives every file a new time, here the oldest the newest.
    for file in sorted(home.lake.glob("sites/**/*.parquet"), key=lambda f: -f.stat().st_mtime_ns):
        file.write_bytes(file.read_bytes())
    home.call("repair")
    assert tables(home) == before


def test_an_old_manifest_that_is_put_back_costs_no_newer_reading(home):
    old = (manifest := home.lake / SITE / "manifest.json").read_bytes()
    home.load(day("2025-08-01"))
    home.load(day("2025-06-10", 0.9))
    home.run()
    newer = tables(home)
    manifest.write_bytes(old)
    for command in ("verify", "run"):
        assert "is not in its site's manifest" in home.attempt(command).err
    home.age(days=2)
    assert "sunlake repair" in home.attempt("run").err
    home.call("repair")
    assert tables(home) == newer


def test_an_import_is_undone_while_another_site_is_damaged(home):
    home.configure(site(*PV) | {"other": site(*PV)["site"]})
    own = home.value("select min(id) from imports")
    others = home.load(day("2025-06-09"), "other.logger")
    damage.cut_short(home.lake / SITE / "manifest.json")
    assert "sunlake repair" in home.attempt("undo", own).err
    home.call("undo", others)
    assert home.value("select count(*) from readings where site = 'other'") == 0


def test_every_computed_file_is_computed_again(home, before):
    for folder in (home.lake / SITE).iterdir():
        if folder.is_dir() and folder.name not in ("readings", "replaced", "imports"):
            for file in folder.iterdir():
                damage.cut_short(file)
    harmed = {file.read_bytes() for file in live(home, "daily_pv")}
    assert "LOST" not in home.call("repair").out
    assert tables(home) == before
    assert harmed <= set_aside(home)
    assert home.call("repair").out == "Nothing needs repair.\n"


@pytest.mark.parametrize("table", ["daily_pv", "fault_spells", "faults", "validations"])
def test_a_run_replaces_the_damaged_figures_that_it_meets_also_outside_its_range(
    home, before, table
):
    for file in live(home, table):
        damage.emptied(file)
    done = home.call("run", "--jobs", 1, "--from", "2025-06-10")
    assert "Its figures were computed again" in done.err
    assert tables(home) == before


def test_lost_readings_are_named_and_a_backups_file_brings_them_back(home, before):
    home.age(days=2)
    home.run()
    may = live(home, "readings")[0]
    backup = may.read_bytes()
    damage.cut_short(may)
    harmed = may.read_bytes()
    report = home.call("repair").out
    assert "LOST: 96 of the 96 rows of readings from 2025-05-29 to 2025-05-30" in report
    assert harmed in set_aside(home)
    assert home.value("select min(day)::text from daily_pv") == "2025-06-09"
    may.write_bytes(backup)
    home.call("repair")
    assert tables(home)["readings"] == before["readings"]
    assert tables(home)["daily_pv"] == before["daily_pv"]


def test_the_file_that_a_damaged_one_replaced_stands_in_for_it(home):
    home.load("time,roof.ac_power\n2025-05-30 12:07,1234\n")
    damage.deleted(live(home, "readings")[0])
    assert "LOST: 1 of the 97 rows" in home.call("repair").out
    assert home.value("select count(*) from readings where month(time) = 5") == 96


def test_the_sound_row_groups_of_a_damaged_file_are_saved(install):
    home, count = install({}), parquet.ROW_GROUP + 1000
    columns = {"site": "site", "asset": "roof", "quantity": "ac_power", "source": "logger"}
    columns |= {"time": np.arange(count) * 10**6, "value": np.arange(count, dtype=float)}
    with landing.land(home.store, landing.batch_name(0)) as add:
        add(READINGS, rows.build(READINGS, columns | {"clock": "device", "via": "mqtt"}, count))
    intake.absorb(home.store)
    damage.flipped(live(home, "readings")[0], group=1)
    assert "LOST: 1,000 of" in home.call("repair").out
    assert home.value("select max(value) + 1 from readings") == parquet.ROW_GROUP


@pytest.mark.parametrize("harm", [damage.deleted, damage.cut_short, damage.other_json, "older"])
@pytest.mark.parametrize("clock_s", [0, -86_400])
def test_no_state_of_the_intake_makes_a_site_skip_new_readings(install, monkeypatch, harm, clock_s):
    home, now_ns = install(site(*PV)), time.time_ns
    home.load(day("2025-06-09"))
    state = home.lake / "landing/intake.json"
    older = state.read_bytes()
    home.load(day("2025-06-10"))
    state.write_bytes(older) if harm == "older" else harm(state)
    assert home.value("select count(*) from readings") == 2 * 96
    monkeypatch.setattr(time, "time_ns", lambda: now_ns() + clock_s * 10**9)
    home.load(day("2025-06-11"))
    assert home.value("select count(*) from readings") == 3 * 96


def test_a_damaged_landed_file_stops_nothing_else_and_the_operator_is_told(install, webhook):
    home = install(site(*PV, topic="roof"), alerts={"routes": [{"to": webhook.route()}]})
    noon = int(time.time()) // 86_400 * 86_400 - 43_200
    for minute in range(3):
        land_messages(home, [(noon + 60 * minute, "roof", {"roof.ac_power": minute})])
    damage.cut_short(sorted(home.lake.glob("landing/readings/*"))[1])
    values = "select value from readings order by time"
    for _ in range(2):
        done = home.call("sql", "--format", "csv", values)
        assert (done.out.split(), "rows are left out" in done.err) == (
            ["value", "0.0", "2.0"],
            True,
        )
        assert "sunlake repair" in home.attempt("run", "--jobs", 1).err
    home.call("alerts", "send")
    assert "[critical] sunlake: results are held back" in webhook.take()
    assert home.attempt("backup", home.folder / "backup").status == 1
    assert "LOST" in home.call("repair").out
    assert len(set_aside(home)) == 1
    home.call("replay")
    assert home.column(values) == [0, 1, 2]
    home.call("alerts", "send")
    assert "[cleared] sunlake: results are held back" in webhook.take()


@pytest.mark.parametrize("lost", ["landed", "filed", "manifest"])
def test_a_replay_keeps_the_readings_whose_messages_are_lost(install, lost):
    home = install(site("roof.ac_power", topic="roof"))
    for number in (1, 2):
        land_messages(home, [(1_750_000_000 + number * 5 * 86_400, "roof", {"roof.ac_power": 5})])
    if lost == "landed":
        damage.emptied(min(home.lake.glob("landing/messages/*")))
    else:
        intake.absorb(home.store)
        damage.deleted(live(home, "messages")[0])
    if lost == "manifest":
        damage.deleted(home.lake / SITE / "manifest.json")
    home.call("repair")
    home.call("replay")
    assert home.column("select value from readings") == [5, 5]


@pytest.mark.parametrize("harm", [damage.deleted, damage.cut_short])
def test_a_lost_marker_is_named_and_written_anew(home, before, harm):
    harm(home.lake / "lake.json")
    for command in ("run", "verify"):
        assert "sunlake repair" in home.attempt(command).err
    assert "lake.json" in home.call("repair").out
    assert tables(home) == before


@pytest.mark.parametrize("harm", [damage.deleted, damage.cut_short])
def test_a_lost_alert_state_is_named_and_nothing_is_sent_twice(home, webhook, harm):
    home.configure(site(*PV), alerts={"routes": [{"to": webhook.route()}]})
    send = ["alerts", "send", "--now", "2025-06-10T15:00Z"]
    home.call(*send)
    assert len(webhook.take()) == 1
    harm(home.lake / "alerts/state.json")
    if harm is damage.cut_short:
        for words in (send, ["verify"]):
            assert "sunlake repair" in home.attempt(*words).err
        assert "LOST: silences" in home.call("repair").out
    assert "silences have to be set again" in home.call(*send).err
    assert (home.call(*send).err, webhook.take()) == ("", [])


@pytest.mark.parametrize(
    ("gone", "told"),
    [([SITE], ["[critical] site: results are held back"]), ([SITE, "register"], [])],
)
def test_an_open_fault_is_not_withdrawn_because_its_site_has_vanished(install, webhook, gone, told):
    home = install(site(*PV), alerts={"routes": [{"to": webhook.route()}]})
    table = day("2025-06-10")[:"2025-06-10 13:00"]
    table.loc["2025-06-10 10:00":, "roof.ac_power"] = 0
    home.load(table)
    now = ["--now", "2025-06-10T11:00Z"]
    home.run(*now)
    home.call("alerts", "send", *now)
    assert webhook.take() == ["[critical] site: output has stopped (roof)"]
    for folder in gone:
        shutil.rmtree(home.lake / folder)
    home.call("alerts", "send", *now)
    assert webhook.take() == told


def test_repair_leaves_a_sound_lake_alone_and_makes_no_lake_of_another_folder(home, install):
    home.run()
    files = {path: path.read_bytes() for path in home.lake.rglob("*") if path.is_file()}
    assert home.call("repair").out == "Nothing needs repair.\n"
    assert {path: path.read_bytes() for path in home.lake.rglob("*") if path.is_file()} == files
    other = install({})
    assert "There is no lake" in other.attempt("repair").err
    other.lake.mkdir()
    (other.lake / "photo.jpg").touch()
    assert "is not a lake" in other.attempt("repair").err


def test_a_clean_up_leaves_what_it_does_not_know(home):
    others = [home.lake / SITE / name for name in ("manifest.json.bak", "new_table/a.parquet")]
    for path in others:
        path.parent.mkdir(exist_ok=True)
        path.touch()
    (crashed := home.lake / SITE / "daily_pv/crashed.parquet").touch()
    home.age(days=2)
    home.run()
    assert [path.exists() for path in (*others, crashed)] == [True, True, False]


def test_repair_beside_a_writer_lists_no_file_that_the_writer_then_deletes(home):
    reading = ("site", "roof", "ac_power", 1_749_556_830 * 10**6, 7.0, "logger", "device", "mqtt")
    with Transaction(home.store, "site") as writer:
        intake.merge(writer, READINGS, rows.from_tuples(READINGS, [reading]))
        home.call("repair")
        with pytest.raises(Conflict):
            writer.commit()
    assert home.call("verify").out.endswith("all sound.\n")
