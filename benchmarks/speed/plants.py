"""A simulated site of 20 channels at one minute, and lakes of many copies of one site."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks import scratch
from benchmarks.scratch import Settings
from sunlake.demo.simulation import Weather
from sunlake.models import pv

_PLACE = (47.0, 15.4, 340.0, "Europe/Vienna")
_MOUNT = {"tilt": 30, "azimuth": 180}
_ARRAY = {"kind": "pv", "dc_rating_kw": 5, **_MOUNT}
_FIELD = {"kind": "collector", "area_m2": 10, "curve": {"eta0": 0.8, "a1": 4}, **_MOUNT}
# Every history ends here, in the middle of a sunny day.
END = pd.Timestamp("2026-06-20T12:00Z")


def readings(first: pd.Timestamp, last: pd.Timestamp) -> pd.DataFrame:
    """By seconds since 1970, with noise, and rounded as sensors are."""
    time = np.arange(first.timestamp() + 60, last.timestamp() + 1, 60)
    weather = Weather(time, {"latitude": 47.0, "longitude": 15.4, "elevation_m": 340}, _MOUNT)
    random = np.random.default_rng(0)

    def noisy(values: np.ndarray, size: float, decimals: int = 1) -> np.ndarray:
        return np.asarray(
            (values + size * random.normal(size=len(time)) * (values != 0)).round(decimals)
        )

    air, poa = weather.air, weather.poa
    heat, inlet, cell = 10 * (0.72 * poa - 110), air + 22, pv.cell_temperature(poa, air)
    running, power = heat > 400, 4.5 * poa * (1 - 0.004 * (cell - 25))
    outlet = inlet + running * heat / 414
    absorber = np.where(running, outlet, air + poa / 8)
    columns = {
        **{f"weather.{part}": noisy(light, 1.5) for part, light in weather.sky._asdict().items()},
        "weather.temp_air": noisy(air, 0.1),
        "weather.wind_speed": noisy(3 + weather.passing / 2, 0.4),
        "weather.relative_humidity": noisy(110 - 3 * air, 0.5, 0),
        "field.poa_global": noisy(poa, 1.5),
        "field.flow": noisy(6.0 * running, 0.03, 2) / 60_000,
        "field.temp_in": noisy(inlet, 0.05),
        "field.temp_out": noisy(outlet, 0.05),
        "field.temp_absorber": noisy(absorber, 0.1),
        "field.temp_tank": noisy(inlet + 1, 0.05),
        "field.pump": 1.0 * running,
        "field.pressure": noisy(1.8 + absorber / 200, 0.005, 2),
    }
    for name in ("east", "west"):
        columns[f"{name}.ac_power"] = noisy(power, 4, 0)
        columns[f"{name}.dc_power"] = noisy(power / 0.96, 4, 0)
        columns[f"{name}.temp_module"] = noisy(cell, 0.2)
    return pd.DataFrame(columns, time.astype(np.int64))


def history(days: int) -> pd.DataFrame:
    return readings(END - pd.Timedelta(days=days), END)


def settings(table: pd.DataFrame) -> Settings:
    return scratch.site(_PLACE, {"field": _FIELD, "east": _ARRAY, "west": _ARRAY}, table)


def configure(folder: Path, site: Settings, count: int, live: bool = False, **more: object) -> Path:
    """Sites that are called site0, site1 and so on. Each live one has its name as its topic."""
    folder.mkdir(exist_ok=True)
    sites = dict.fromkeys((f"site{number}" for number in range(count)), site)
    for name in sites if live else ():
        logger = site["sources"]["logger"] | {"topic": name, "time": {"field": "time"}}
        sites[name] = site | {"sources": {"logger": logger}}
    (config := folder / "sunlake.yaml").write_text(yaml.safe_dump({**more, "sites": sites}))
    return config


def multiply(lake: Path, count: int) -> None:
    """The first site's files under more names. A site's name is only that of its folder."""
    for number in range(1, count):
        if not (copy := lake / "sites" / f"site=site{number}").exists():
            shutil.copytree(lake / "sites" / "site=site0", copy, copy_function=os.link)


def imported(folder: Path, site: Settings, table: pd.DataFrame, count: int = 1) -> Path:
    """The settings file of a lake with that many copies, none of them computed."""
    config = configure(folder, site, count)
    table.to_parquet(file := folder / "logger.parquet", index=False)
    scratch.command(config, "import", "site0.logger", file)
    multiply(folder / "lake", count)
    return config


def with_time(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index(names="time")
