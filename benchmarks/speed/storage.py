"""The size of stored readings, and finding a few among many."""

import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow.parquet as pq

import sunlake
from benchmarks import recordings
from benchmarks.speed import plants
from benchmarks.speed.measuring import cost, judge, middle, show
from benchmarks.speed.measuring import sunlake as command

_SITES, _DAYS, _TRIES = 20, 175, 15
_DAY = "time >= '2026-05-10 00:00:00+02' and time < '2026-05-11 00:00:00+02'"
_SUMS = "select asset, quantity, avg(value) from {} where {} group by all order by all"


def _files(config: Path) -> list[Path]:
    return sorted((config.parent / "lake/sites/site=site0/readings").glob("*.parquet"))


def _bytes_a_reading(config: Path) -> tuple[float, float]:
    """As stored, and the same rows with pyarrow's default encodings and the same compression."""
    with sunlake.connect(config) as lake:
        rows = lake.sql("select asset, quantity, time, value from readings").to_arrow_table()
    pq.write_table(rows, plain := config.parent / "plain.parquet", compression="zstd")
    stored = sum(file.stat().st_size for file in _files(config))
    return stored / len(rows), plain.stat().st_size / len(rows)


def size(folder: Path) -> None:
    """bytes for each stored reading"""
    graz, simulated = recordings.graz(), plants.history(60)
    usual = graz.table.round(1).assign(**{"plant.flow": graz.table["plant.flow"].round(6)})
    sets = {
        "Graz, to 0.1 W/m2, 0.1 K and 1 ml/s": (graz.settings, usual),
        "20 simulated channels": (plants.settings(simulated), simulated),
        "Graz, with all its digits": (graz.settings, graz.table),
    }
    for number, (name, (site, table)) in enumerate(sets.items()):
        config = plants.imported(folder / str(number), site, plants.with_time(table))
        ours, plain = _bytes_a_reading(config)
        show(f"{name}: pyarrow's defaults", f"{plain:.2f}")
        if table is graz.table:
            show(f"{name}: sunlake", f"{ours:.2f}")
        else:
            judge(f"{name}: sunlake", ours, most=2)


def _cpu_s(work: Callable[[], object]) -> float:
    times = []
    for _ in range(_TRIES):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(pd.Series(times).median())


def lookup(folder: Path) -> None:
    """one site-day by SQL, among 100 million readings"""
    table = plants.history(_DAYS)
    config = plants.imported(folder, plants.settings(table), plants.with_time(table), _SITES)
    (file,) = (each for each in _files(config) if each.name.startswith("2026-05-01"))
    ours = _SUMS.format("readings", f"site = 'site7' and {_DAY}")
    exact = _SUMS.format(f"'{file}'", _DAY)
    with sunlake.connect(config) as lake, duckdb.connect() as plain:
        show("readings", f"{lake.execute('select count(*) from readings').fetchall()[0][0]:,}")
        if lake.execute(ours).fetchall() != plain.execute(exact).fetchall():
            raise SystemExit("The view and the file disagree.")
        by_view = _cpu_s(lambda: lake.execute(ours).fetchall())
        by_file = _cpu_s(lambda: plain.execute(exact).fetchall())
    show("DuckDB on the exact file", f"{1000 * by_file:.1f} CPU ms")
    show("the readings view", f"{1000 * by_view:.1f} CPU ms")
    judge("times the CPU", by_view / by_file, most=3)
    whole = middle(cost(command(config, "sql", ours)) for _ in range(5))
    show("sunlake sql, from start to end", whole)
