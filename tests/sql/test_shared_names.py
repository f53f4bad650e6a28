"""A column's name stands for one figure in all views."""

from functools import partial

import pandas as pd
import pytest

from sunlake.demo.show import SIMULATED
from support import shared_names
from support.demo import simulate
from support.installation import Installation
from support.open_meteo import OpenMeteo
from support.plants import site
from support.weather import SKY, lifelike, on


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Every kind of asset with its gaps and doubted days, over the turn of a year."""
    install = partial(Installation, tmp_path_factory.mktemp("names") / "home")
    return simulate(install, SIMULATED, pd.Timestamp("2027-01-05T12:00Z").timestamp())


@pytest.fixture(scope="module")
def compared(home):
    with home.connect() as lake:
        return shared_names.compare(lake)


def disagreeing(compared):
    return {key: rows for key, (_, rows) in compared.items() if rows}


def test_figures_of_one_name_agree_between_all_views(home, compared):
    assert {*home.column("select quality from daily_energy")} == {"ok", "partial", "suspect"}
    # daily_losses leaves out what an inverter's rating cuts off, since that was never expected.
    (clipping,) = home.column("select id from problems where kind = 'clipping'")
    assert {
        key: rows
        for key, rows in disagreeing(compared).items()
        if not ("daily_losses" in key and all(clipping in row for row in rows))
    } == {}


def test_the_names_that_analysts_use_were_really_compared(compared):
    assert {name for (name, *_), (count, _) in compared.items() if count} >= {
        *("energy_kwh", "heat_kwh", "expected_kwh", "measured_kwh", "irradiation_kwh_m2"),
        *("energy_over_expected", "coverage", "lost_kwh", "lost_money", "savings"),
        *("clearness_index", "sunshine_hours", "partial_days", "suspect_days"),
    }


@pytest.mark.parametrize(
    ("name", "figure"),
    [("energy_kwh", "measured_kwh"), ("energy_over_expected", "energy_kwh / expected_kwh")],
)
def test_a_new_view_that_gives_a_name_another_figure_is_found(home, name, figure):
    with home.connect() as lake:
        lake.execute(f"""create view newcomer as
            select site, asset, day, quality, {figure} as {name} from daily_energy""")
        found = disagreeing(shared_names.compare(lake, [name]))
    assert (name, "monthly_energy", "newcomer") in found
    assert all("newcomer" in key for key in found)


def test_each_name_that_is_let_off_still_exists(home):
    with home.connect() as lake:
        names = shared_names.shared(lake)
    assert [key for key in shared_names.ANOTHER_THING if key[1] not in names[key[0]]] == []


def test_a_year_of_sky_holds_the_days_of_its_months_if_one_has_only_fetched_weather(install):
    table = lifelike(4, "10min", first="2025-05-30")[SKY]
    hours = table.tz_convert("UTC").resample("h", label="right").mean()
    table.loc[on(table, [1, 2]), "weather.ghi"] = None
    with OpenMeteo(hours.set_axis(["shortwave_radiation", "temperature_2m"], axis=1)) as service:
        home = install(site(*table), weather=service.settings)
        home.load(table)
        home.call("weather", "--from", "2025-05-30", "--to", "2025-06-02")
    home.run()
    months = home.rows("select days, irradiation_from from monthly_sky order by month")
    assert [month["irradiation_from"] for month in months] == ["measured", "fetched"]
    assert home.row("select days, irradiation_from from yearly_sky") == {
        "days": sum(month["days"] for month in months),
        "irradiation_from": "fetched",
    }
