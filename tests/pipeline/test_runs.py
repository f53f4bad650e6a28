import gc
import subprocess
import sys
from datetime import date

import numpy as np
import pytest
from pytest import approx

from sunlake.assets.irradiance.sky import Sky
from sunlake.config.loading import load
from sunlake.pipeline import plan, site_run, steps
from sunlake.timeline import Timeline
from support.plants import ROOF, VIENNA, between, kwh, plant, site, times

VIEWS = [
    "daily_sky",
    "daily_collector",
    "daily_pv",
    "sky_samples",
    "collector_samples",
    "pv_samples",
]
PV = ["roof.ac_power", "roof.poa_global"]


def tables(home):
    found = {view: home.rows(f"from {view} order by all") for view in VIEWS}
    return found | {
        "faults": home.rows("select * exclude (id, problem_id) from faults order by all")
    }


def files(home):
    return {path: path.stat().st_mtime_ns for path in home.lake.rglob("*") if path.is_file()}


@pytest.mark.parametrize("counter", [False, True])
def test_pieces_late_and_twice_give_the_tables_of_one_batch(install, counter):
    table = plant(times("2025-10-24", days=5, step="10min"))
    table.loc[between(table, "10:00", "15:00", "2025-10-25"), ["roof.ac_power", "field.flow"]] = 0
    table.loc[between(table, "22:00", "23:59", "2025-10-26"), "field.temp_in"] = 888.8
    if counter:
        table["roof.energy_total"] = 9 + table["roof.ac_power"].cumsum() / 6000
    table = table[~between(table, "13:00", "23:59", "2025-10-27")]
    whole, pieces = install(site(*table)), install(site(*table))
    whole.load(table)
    whole.run()
    random = np.random.default_rng(3)
    parts = np.split(np.arange(len(table)), sorted(random.choice(len(table), 5, replace=False)))
    for number in [*random.permutation(6), 2]:
        pieces.load(table.iloc[parts[number]])
        pieces.run()
    assert tables(pieces) == tables(whole)
    assert len(tables(whole)["faults"]) >= 3


def test_only_changed_days_are_computed(install):
    table = plant(times(days=6, step="15min"))[PV]
    home = install(site(*PV))
    home.load(table)
    assert home.run() == "site: 6 days computed\n"
    before = files(home)
    assert home.run() == "Nothing new to compute.\n"
    assert files(home) == before
    home.load(table)
    assert home.run() == "Nothing new to compute.\n"
    home.load("time,roof.ac_power,roof.poa_global\n2025-06-12 12:00,0,0\n")
    # The three days after it look back on its peak.
    assert home.run() == "site: 4 days computed\n"
    lost = table.loc["2025-06-12 12:00", "roof.ac_power"] / 4000
    energy = home.value("select energy_kwh from daily_pv where day = '2025-06-12'")
    assert energy == approx(kwh(table.loc["2025-06-12", "roof.ac_power"]) - lost)


def test_a_dated_change_leaves_the_days_before_it(install):
    home = install(site(*PV))
    home.load(plant(times(days=4, step="15min")))
    home.run()
    larger = ROOF | {"changes": {date(2025, 6, 12): {"dc_rating_kw": 10}}}
    home.configure(site(*PV, assets={"roof": larger}))
    assert home.run() == "site: 2 days computed\n"
    ratios = "select performance_ratio from daily_pv order by day"
    assert home.column(ratios) == approx([0.8, 0.8, 0.4, 0.4])
    assert home.column("select valid_to from assets order by dc_rating_kw") == [
        date(2025, 6, 11),
        None,
    ]
    home.configure(site(*PV, assets={"roof": ROOF | {"dc_rating_kw": 4}}))
    assert home.run() == "site: 4 days computed\n"
    assert home.column(ratios) == approx([1] * 4)


def test_a_renamed_asset_or_another_zone_leaves_no_old_rows(install):
    home = install(site(*PV))
    home.load(plant(times(step="15min")))
    home.run()
    home.configure(site(*PV, place=VIENNA | {"timezone": "UTC"}, assets={"shed": ROOF}))
    home.run()
    assert len(home.rows("from daily_pv")) == 4
    home.configure(site(*PV))
    home.run()
    assert home.rows("select asset, day from daily_pv") == [
        {"asset": "roof", "day": date(2025, 6, 10)}
    ]


def test_a_range_is_computed_changed_or_not_and_the_rest_waits(install):
    home = install(site(*PV))
    home.load(plant(times(days=5, step="1h")))
    for _ in range(2):
        assert home.run("--from", "2025-06-11", "--to", "2025-06-12") == "site: 2 days computed\n"
    assert home.value("select count(*) from daily_pv") == 2
    # The first day changes the baselines of the two that were computed without it.
    assert home.run() == "site: 5 days computed\n"


def test_an_unfinished_day_is_covered_so_far_and_closes_without_new_data(install):
    table = plant(times())[PV]
    home = install(site(*PV))
    home.load(table[:721])
    state = "select coverage, closed from daily_pv"
    home.run("--now", "2025-06-10T12:00+02:00")
    assert home.row(state) == {"coverage": 1, "closed": False}
    home.run("--now", "2025-06-11T00:00+02:00")
    lit = table["roof.poa_global"] > 0
    assert home.row(state) == {"coverage": approx(lit[:721].sum() / lit.sum()), "closed": True}
    assert home.run() == "Nothing new to compute.\n"


def two_sites(install):
    home = install({name: site(*PV)["site"] for name in ("a", "b")})
    for name in "ab":
        home.load(plant(times(step="15min")), f"{name}.logger")
    return home


def test_a_failed_expectation_holds_back_that_site_alone_until_it_is_mended(install, monkeypatch):
    home = two_sites(install)
    home.run()
    for name in "ab":
        home.load(plant(times("2025-06-11", step="15min")), f"{name}.logger")
    coverage, calls = Sky.coverage, iter([2, 2])
    with monkeypatch.context() as patch:
        patch.setattr(Sky, "coverage", lambda *given: coverage(*given) * next(calls, 1))
        done = home.attempt("run", "--jobs", 1)
    assert done.status == 1
    assert "a is held back: daily_pv" in done.err
    assert home.column("select count(*) from daily_pv group by site order by site") == [1, 2]
    assert (
        home.value("select count(*) from pv_samples where site = 'a' and day = '2025-06-11'") == 0
    )
    failed = home.row("from validations where not success")
    assert (failed["site"], failed["column_name"], failed["blocking"]) == ("a", "coverage", True)
    home.run()
    assert home.value("select count(*) from daily_pv") == 4
    assert home.rows("from validations where not success") == []
    assert set(home.column("select suite from validations")) == {
        "daily_pv",
        "daily_sky",
        "pv_samples",
    }


def test_a_damaged_file_holds_back_its_site_and_new_readings_wait_for_the_repair(install):
    home = two_sites(install)
    (part,) = (home.lake / "sites/site=a/readings").iterdir()
    content = part.read_bytes()
    part.write_bytes(content[:-50])
    late = home.write("time,roof.ac_power\n2025-06-10 12:07,1234\n")
    assert "are safe, but cannot be filed" in home.attempt("import", "a.logger", late).err
    done = home.attempt("run", "--jobs", 1)
    assert (done.status, done.out) == (1, "b: 1 day computed\n")
    assert part.name in done.err
    part.write_bytes(content)
    home.run()
    assert home.value("select count(*) from readings where value = 1234") == 1
    assert home.column("select site from daily_pv order by 1") == ["a", "b"]


def test_readings_that_arrive_during_a_run_are_computed_by_the_next(install, monkeypatch):
    home = install(site(*PV))
    home.load(plant(times(step="15min")))
    compute = site_run.compute

    def interrupted(*given):
        home.load("time,roof.ac_power,roof.poa_global\n2025-06-10 12:00,0,0\n")
        return compute(*given)

    with monkeypatch.context() as patch:
        patch.setattr(site_run, "compute", interrupted)
        home.run()
    assert home.run() == "site: 1 day computed\n"
    assert home.value("select ac_power from pv_samples where time = '2025-06-10 10:00Z'") == 0


def test_overlapping_runs_with_several_processes_publish_each_row_once(install):
    home, alone = two_sites(install), two_sites(install)
    runs = [home.start("run", "--jobs", jobs) for jobs in (2, 1)]
    alone.run()
    assert [run.popen.wait(120) for run in runs] == [0, 0]
    assert tables(home) == tables(alone)


def test_a_run_with_nothing_new_imports_no_heavy_library(install):
    home = two_sites(install)
    home.run()
    words = [sys.executable, "-X", "importtime", "-m", "sunlake", "run"]
    done = subprocess.run(words, cwd=home.folder, capture_output=True, text=True, check=True)
    assert "pyarrow" in done.stderr
    assert not [name for name in ("pvlib", "great_expectations", "airflow") if name in done.stderr]


@pytest.mark.parametrize("count", [0, 1, 26, 100_000])
def test_batches_hold_every_site_once_and_fit_airflows_limit(count):
    names = [str(number) for number in range(count)]
    batches = steps.batches(names)
    assert [name for batch in batches for name in batch] == names
    assert len(batches) <= 1024


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--site", "sight"], 'no site "sight". Did you mean "site"?'),
        (["--from", "yesterday"], "not a date such as"),
        (["--from", "2025-02-02", "--to", "2025-01-01"], "is after --to"),
        (["--now", "noon"], "not a time such as"),
    ],
)
def test_wrong_options_are_named(install, words, message):
    done = install(site(*PV)).attempt("run", *words)
    assert (done.status, message in done.err) == (1, True)


@pytest.mark.parametrize("jobs", [1, 2])
def test_progress_adds_up_to_the_number_of_sites(install, monkeypatch, jobs):
    home, shares = two_sites(install), []
    home.load(plant(times("2025-06-11", days=3, step="1h")), "a.logger")
    monkeypatch.setattr(plan, "_BATCH_DAYS", 1)
    list(steps.run(load(home.path), ["a", "b"], 2e9, None, jobs, shares.append))
    assert sum(shares) == approx(2)
    assert jobs > 1 or shares[:4] == [0.25] * 4


def test_a_run_frees_each_batch_without_the_garbage_collector(install):
    def alive():
        return sum(type(each) in (Sky, Timeline) for each in gc.get_objects())

    home = two_sites(install)
    gc.collect()
    before = alive()
    gc.disable()
    try:
        home.run()
        assert alive() == before
    finally:
        gc.enable()
