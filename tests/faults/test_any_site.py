"""Odd places, sensors and readings: no rule may fail, or depend on how the days are batched."""

import numpy as np
import pytest

from sunlake.pipeline import plan
from support.plants import FIELD, ROOF, VIENNA, site
from support.weather import lifelike

PLACES = [
    VIENNA,
    VIENNA | {"timezone": "Pacific/Auckland"},
    {"latitude": 78.2, "longitude": 15.6, "timezone": "Arctic/Longyearbyen"},
    {"latitude": -77.8, "longitude": 166.7, "timezone": "UTC"},
]
TRACKER = {"tilt": None, "azimuth": None, "tracking": {"max_angle": 45}}
RESULTS = ["lake.fault_spells", "lake.baselines", "daily_pv", "daily_collector", "daily_sky"]


def spoil(values, random):
    start = random.integers(len(values))
    part = slice(start, start + random.integers(1, len(values) + 1))
    noise = random.normal(0, 300, len(values))
    edits = [0, np.nan, values[start], -9999, -values[part], 5 * values[part], noise[part]]
    values[part] = edits[random.integers(len(edits))]
    return values


def odd_site(random):
    first = random.choice(["2025-03-28", "2025-06-20", "2025-10-24", "2025-12-20"])
    table = lifelike(random.integers(1, 6), random.choice(["2min", "15min", "1h"]), first, [21, 29])
    table["field.pressure"] = 1 + table["field.temp_absorber"] / 50
    table["roof.temp_module"] = table["weather.temp_air"] - 20
    table["shed.ac_power"] = table["roof.dc_power"] = table["roof.ac_power"]
    table["field.heat_power"] = table["field.flow"] * 3e7
    table = table[random.choice(table.columns, random.integers(1, table.shape[1]), replace=False)]
    for column in random.choice(table.columns, random.integers(4)):
        table[column] = spoil(table[column].to_numpy(copy=True), random)
    table = table[random.random(len(table)) < random.choice([1, 1, 0.7, 0.02])]
    assets = {
        name: random.choice([{"kind": full["kind"]}, full, full | TRACKER])
        for name, full in {"roof": ROOF, "shed": ROOF, "field": FIELD}.items()
    }
    sites = site(*table, place=random.choice(PLACES), assets=assets)
    for name in (name for name in table if name.startswith("weather") and random.random() < 0.3):
        sites["site"]["sources"]["logger"]["channels"][name] = {
            "field": name,
            "origin": "satellite",
        }
    return sites, table


@pytest.mark.parametrize("seed", range(3))
def test_any_site_gives_the_same_day_by_day_as_at_once(install, monkeypatch, seed):
    sites, table = odd_site(np.random.default_rng(seed))
    home = install(sites)
    home.load(table)
    home.run()
    at_once = [home.rows(f"from {name} order by all") for name in RESULTS]
    monkeypatch.setattr(plan, "_BATCH_DAYS", 1)
    home.run("--from", "2025-01-01")
    assert [home.rows(f"from {name} order by all") for name in RESULTS] == at_once
