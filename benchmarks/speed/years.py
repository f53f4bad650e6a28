"""Importing and analysing whole years."""

import shutil
from pathlib import Path

import pandas as pd

from benchmarks import recordings, scratch
from benchmarks.speed import plants
from benchmarks.speed.measuring import Cost, cost, judge, middle, peer, show, sunlake
from sunlake.demo.recordings import installed

GRAZ_YEAR = "FHW/FHW__array_ArcS__2017-01-01__2017-12-31__1m__UTC.csv"
_TRIES, _ADDED = 3, 4


def _run(config: Path, sites: int) -> Cost:
    """On a copy, so that it can be done again."""
    copy = config.parent.with_name("copy")
    shutil.copytree(config.parent / "lake", copy / "lake")
    shutil.copy(config, copy)
    plants.multiply(copy / "lake", sites)
    chosen = (word for number in range(sites) for word in ("--site", f"site{number}"))
    spent = cost(sunlake(copy / config.name, "run", "--jobs", 1, *chosen))
    shutil.rmtree(copy)
    return spent


def _each_added(config: Path) -> tuple[float, float]:
    """CPU seconds for a site, and the run's peak."""
    one, more = (middle(_run(config, sites) for _ in range(_TRIES)) for sites in (1, 1 + _ADDED))
    show("sunlake run, one site", one)
    show(f"sunlake run, {1 + _ADDED} sites", more)
    return (more.cpu_s - one.cpu_s) / _ADDED, more.mib


def _work_s(spent: Cost) -> float:
    """A peer prints its own CPU time, without its imports."""
    return float(spent.out.split()[-1])


def _peer(name: str, script: str, *words: object) -> float:
    command = peer(name, script, *words)
    spent = middle(cost(command) for _ in range(_TRIES))
    show(f"{name}, after its imports", f"{_work_s(spent):.2f} CPU s, {spent.mib:.0f} MiB")
    return _work_s(spent)


def graz(folder: Path) -> None:
    """import the Graz year, and compute daily figures, faults and the power check"""
    file, site = recordings.packaged("sunpeek_exampledata", GRAZ_YEAR), installed()[0].settings
    logger = site["sources"]["logger"]
    site["sources"]["logger"] = {"time": {"zone": "UTC"}, "channels": logger["channels"]}
    logger["channels"]["weather.wind_speed"] = {"field": "ve_wind"}
    config = plants.configure(folder / "home", site, 1 + _ADDED)

    def imported() -> Cost:
        shutil.rmtree(config.parent / "lake", ignore_errors=True)
        return cost(sunlake(config, "import", "site0.logger", file))

    reading = middle(imported() for _ in range(_TRIES))
    show("sunlake import", reading)
    each_s, mib = _each_added(config)
    scratch.command(config, "run", "--site", "site0")
    check = "select count(*), sum(measured_w_m2) / sum(estimated_w_m2) from power_check"
    found = scratch.query(config, f"{check} where formula = 2").iloc[0]
    show("power check, formula 2", f"{found.iloc[1]:.4f} on {found.iloc[0]:.0f} hours")
    show("import, and the run for each added site", f"{reading.cpu_s + each_s:.2f} CPU s")
    judge(
        "times less CPU", _peer("sunpeek", "sunpeek_check.py", file) / (reading.cpu_s + each_s), 4
    )
    judge("MiB", max(reading.mib, mib), most=700)


def analysis(folder: Path) -> None:
    """one year of a PV site with a pyranometer, at one minute"""
    table = plants.history(365)[["weather.ghi", "weather.temp_air", "east.ac_power"]]
    site = plants.settings(table)
    site["assets"] = {name: site["assets"][name] for name in ("weather", "east")}
    config = plants.imported(folder / "home", site, plants.with_time(table))
    plants.configure(folder / "home", site, 1 + _ADDED)
    each_s, _ = _each_added(config)
    show("for each added site", f"{each_s:.2f} CPU s")
    table.to_csv(file := folder / "year.csv", index_label="time")
    judge("times less CPU", _peer("pvlib", "pvlib_script.py", file) / each_s, 2.5)


def growth(folder: Path) -> None:
    """ten times the file, the years or the sites"""
    costs: dict[str, list[Cost]] = {"file": [], "years": [], "sites": []}
    for times in (1, 10):
        table = plants.history(365 * times)[["weather.ghi", "weather.temp_air", "east.ac_power"]]
        table.index = pd.to_datetime(table.index, unit="s")
        table.to_csv(file := folder / "logger.csv", index_label="time")
        site = plants.settings(table)
        site["sources"]["logger"]["time"] = {"zone": "UTC"}
        site["assets"] = {name: site["assets"][name] for name in ("weather", "east")}
        config = plants.configure(folder / f"home{times}", site, 10)
        costs["file"].append(cost(sunlake(config, "import", "site0.logger", file)))
        costs["years"].append(_run(config, 1))
    costs["sites"] = [costs["years"][0], _run(folder / "home1" / "sunlake.yaml", 10)]
    for name, (small, large) in costs.items():
        show(f"{name}: once", small)
        show(f"{name}: ten times", large)
        judge(f"{name}: times the CPU", large.cpu_s / small.cpu_s, most=11)
