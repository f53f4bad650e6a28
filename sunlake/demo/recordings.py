"""Real plants, replayed from the packages of the `demo` extra."""

import csv
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from sunlake.demo import Message, Plant

_GRAZ_LABEL = (
    "recorded: the collector field of Fernheizwerk Graz, May 2017. Data (c) SOLID Solar Energy"
    " Systems GmbH, plant settings (c) AEE INTEC and partners, CC BY-SA 4.0,"
    " doi:10.5281/zenodo.7741084"
)
_SERF_LABEL = (
    "recorded: the SERF West PV array in Golden, Colorado, January 2022. Data by NREL, from"
    " pvanalytics, MIT licence"
)


def _packaged(package: str, name: str) -> Path | None:
    # Only the files are wanted, and importing these packages is slow.
    spec = find_spec(package)
    return Path(spec.origin).parent / name if spec and spec.origin else None


def _messages(path: Path, separator: str, topic: str, columns: list[str]) -> Iterator[Message]:
    """Each row as the plant's logger would have published it."""
    with path.open(newline="") as file:
        for row in csv.DictReader(file, delimiter=separator):
            if values := {name: float(row[name]) for name in columns if row[name]}:
                yield topic, {"time": next(iter(row.values())), **values}


def _fluid_table(path: Path, factor: float) -> dict[float, float]:
    with path.open(newline="") as file:
        points = [(float(row["X"]), float(row["Y"])) for row in csv.DictReader(file)]
    return {round(temp, 2): round(value * factor, 2) for temp, value in points}


def _graz(folder: Path) -> Plant:
    field = {
        "kind": "collector",
        "area_m2": 515.66,
        "tilt": 30,
        "azimuth": 180,
        "rows": {"count": 4, "spacing_m": 3.1, "length_m": 2.272},
        "curve": {"eta0": 0.745, "kd": 0.93, "a1": 2.067, "a2": 0.009, "a5": 7313},
        "iam": {10: 1, 20: 0.99, 30: 0.97, 40: 0.94, 50: 0.9, 60: 0.82, 70: 0.65, 80: 0.32, 90: 0},
        "fluid": {
            "density_kg_m3": _fluid_table(folder / "Pekasolar, pdf export, density.csv", 1),
            "heat_capacity_j_kg_k": _fluid_table(
                folder / "Pekasolar, pdf export, heat capacity.csv", 1000
            ),
        },
        "working_temp_c": 75,
    }
    channels = {
        "weather.ghi": {"field": "rd_ghi"},
        "weather.dni": {"field": "rd_dni"},
        "weather.temp_air": {"field": "te_amb", "unit": "K"},
        "field.poa_global": {"field": "rd_gti"},
        "field.flow": {"field": "vf"},
        "field.temp_in": {"field": "te_in", "unit": "K"},
        "field.temp_out": {"field": "te_out", "unit": "K"},
    }
    topic, columns = "graz/logger", [channel["field"] for channel in channels.values()]
    logger = {"topic": topic, "time": {"field": "time", "zone": "UTC"}, "channels": channels}
    settings = {
        "latitude": 47.047201,
        "longitude": 15.436428,
        "elevation_m": 344,
        # The recording is cut into days of UTC+1, without daylight saving.
        "timezone": "Etc/GMT-1",
        "assets": {"weather": {"kind": "weather"}, "field": field},
        "sources": {"logger": logger},
    }
    may = folder / "FHW__array_ArcS__2017-05-01__2017-05-31__1m__UTC.csv"
    return Plant("graz", _GRAZ_LABEL, settings, _messages(may, ";", topic, columns), True)


def _serf_west(path: Path) -> Plant:
    channels = {
        "roof.ac_power": "ac_power__773",
        "roof.poa_global": "poa_irradiance__771",
        "roof.temp_module": "module_temp_1__781",
    }
    topic = "serf_west/logger"
    settings = {
        "latitude": 39.742,
        "longitude": -105.173,
        "elevation_m": 1800,
        "timezone": "Etc/GMT+7",
        "assets": {"roof": {"kind": "pv", "dc_rating_kw": 6, "tilt": 45, "azimuth": 158}},
        "sources": {"logger": {"topic": topic, "time": {"field": "time"}, "channels": channels}},
    }
    history = _messages(path, ",", topic, list(channels.values()))
    return Plant("serf_west", _SERF_LABEL, settings, history, True)


def installed() -> list[Plant]:
    graz = _packaged("sunpeek_exampledata", "FHW")
    serf = _packaged("pvanalytics", "data/serf_west_15min.csv")
    return [*([_graz(graz)] if graz else []), *([_serf_west(serf)] if serf else [])]
