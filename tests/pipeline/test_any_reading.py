"""No reading that can be stored holds a site back."""

import numpy as np
import pandas as pd
import pytest

from sunlake.quantities import QUANTITIES
from support.plants import FIELD, between, plant, site, times
from support.systems import CASES, PLACE


def extreme_values(quantity, count, random):
    """In stretches, since single leaps would be masked as spikes."""
    low, high = QUANTITIES[quantity].low, QUANTITIES[quantity].high
    choices = [low, 0.99 * low, high, 0.99 * high, 0, 1e-300, 1, (low + high) / 2]
    choices += [1e308, -1e308, np.nan]
    stretches = np.repeat(random.choice(choices, count), random.integers(1, 30, count))[:count]
    # Without some change, every sensor would be masked as stuck.
    return stretches * (1 - 1e-4 * random.random(count) * random.integers(2, size=count))


@pytest.mark.parametrize("seed", range(3))
def test_every_kind_takes_any_values_in_all_its_channels(install, seed):
    random, index = np.random.default_rng(seed), times(days=2, step=f"{seed * 2 + 1}min")
    # Leaving sensors out makes a kind derive what it would otherwise measure.
    weather = ["dni", "dhi", "temp_air", "wind_speed", "relative_humidity", *["ghi"] * (seed % 2)]
    channels = [f"weather.{quantity}" for quantity in weather]
    for name, case in CASES.items():
        further = random.choice(list(QUANTITIES), 4 * (seed % 3))
        channels += [f"{name}.{quantity}" for quantity in sorted({*case.channels, *further})]
    values = {name: extreme_values(name.split(".")[1], len(index), random) for name in channels}
    assets = {name: case.settings for name, case in CASES.items()}
    home = install(site(*channels, place=PLACE, assets=assets))
    home.load(pd.DataFrame(values, index))
    assert home.run() == "site: 2 days computed\n"
    assert home.value("select count(*) from validations where not success") > 0


def test_a_possible_reading_with_an_impossible_result_makes_its_sample_and_day_suspect(install):
    table = plant(times(days=2, step="5min"))[["field.flow", "field.temp_in", "field.temp_out"]]
    # At 1,040 kg/m3 that is -2.06 kg/s, and a mass flow may be -2 at the least.
    table.loc[between(table, "02:00", "02:05"), "field.flow"] = -0.00198
    fluid = {"density_kg_m3": {20: 1040}, "heat_capacity_j_kg_k": {20: 4000}}
    home = install(site(*table, assets={"field": FIELD | {"fluid": fluid}}))
    home.load(table)
    home.run()
    assert home.value("select count(*) from collector_samples where quality = 'suspect'") == 5
    assert home.column("select quality from daily_collector order by day") == ["suspect", "ok"]
    assert home.value("select column_name from validations where not success") == "mass_flow"
