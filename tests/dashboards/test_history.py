"""The history's totals, months and years, and what it draws beside what."""

import html
import re

import pandas as pd
import pytest
from pytest import approx

from support.installation import Installation
from support.pages import chart_table, opened, words
from support.plants import ROOF, kwh, site
from support.weather import ARRAY, lifelike, on, watched


@pytest.fixture(scope="module")
def daily_kwh():
    """A portal's row for each day: 10 kWh in 2023 and 11 kWh in 2024, which lacks ten days."""
    days = pd.date_range("2023-11-01", "2023-12-31").union(
        pd.date_range("2024-11-11", "2024-12-31")
    )
    return pd.Series(days.year - 2013.0, days.tz_localize("Europe/Vienna"))


@pytest.fixture(scope="module")
def web(tmp_path_factory, daily_kwh):
    readings = pd.DataFrame({"roof.energy_interval": daily_kwh, "shed.energy_interval": 2.0})
    sites = site(*readings, assets={"shed": ROOF})
    home = Installation(tmp_path_factory.mktemp("years") / "home", sites)
    home.load(readings)
    home.run()
    with opened(home) as web:
        yield web


def test_months_and_years_add_up_their_days_and_stand_beside_the_year_before(web):
    months = chart_table(web, "/history?site=site&asset=roof&csv=months_electricity")
    months = months.set_index("month").loc[["2024-11", "2024-12"]]
    assert months.kwh.tolist() == approx([20 * 11, 31 * 11])
    assert months.year_before_kwh.tolist() == approx([30 * 10, 31 * 10])
    assert months.incomplete.tolist() == [True, False]
    years = chart_table(web, "/history?site=site&csv=years_electricity").set_index("year")
    assert years.kwh.to_dict() == approx({2023: 61 * 12, 2024: 51 * 13})


def test_the_year_before_is_compared_over_the_days_that_both_years_have(web):
    page = words(web.get("/history?site=site&asset=roof&start=2024-11-01&end=2024-11-30").text)
    assert "Electricity 220 kWh 20 of 30 days" in page
    assert "Against a year earlier +10 % over 20 days that both have" in page


def test_each_preset_leads_to_the_total_of_its_period(web, daily_kwh):
    presets = re.search(r'(?s)aria-label="Period">(.*?)</nav>', web.get("/history?site=site").text)
    totals = {
        label: re.search(r"Electricity ([\d,.]+) kWh", words(web.get(html.unescape(to)).text))[1]
        for to, label in re.findall(r'href="(.*?)".*?>(.*?)</a>', presets[1])
    }
    assert totals == {
        "7 days": "91.0",
        "30 days": "390",
        "December": "403",
        "2024": "663",
        "2023": "732",
        "12 months": "663",
        "All": "1,395",
    }


def test_a_period_of_any_length_has_its_whole_total(web):
    for start, end in (("1990-01-01", "2024-12-31"), ("2023-01-01", "2200-01-01")):
        page = words(web.get(f"/history?site=site&start={start}&end={end}").text)
        assert ("Electricity 1,395 kWh" in page, "Daily energy, roof" in page) == (True, True)


@pytest.mark.parametrize("without_figures", ["collector", "pv"])
def test_the_pages_open_on_an_asset_that_has_figures(install, without_figures):
    table = lifelike(1, "15min")
    sensor = "a.temp_tank" if without_figures == "collector" else "a.temp_module"
    readings = table[ARRAY].assign(**{sensor: table["field.temp_tank"]})
    assets = {"a": {"kind": without_figures}, "b": {"kind": without_figures}}
    with opened(watched(install, readings, assets=assets)) as web:
        assert "Daily energy, roof" in web.get("/history?site=site").text
        assert "Power, roof" in web.get("/day?site=site").text


def test_an_energy_is_drawn_only_against_an_expected_one_of_the_same_hours(install):
    table = lifelike(2)[ARRAY]
    table["roof.ac_power"] = 4.4 * table["roof.poa_global"]
    table.loc[on(table, 2, 10, 14), "roof.poa_global"] = None
    with opened(watched(install, table)) as web:
        energy = chart_table(web, "/history?site=site&csv=energy")
        ratios = chart_table(web, "/history?site=site&csv=expected").of_expected_percent
        report = web.get("/report?site=site&month=2025-06").text
    whole_days = [kwh(table["roof.ac_power"][on(table, day)]) for day in (1, 2)]
    assert energy.measured_kwh.tolist() == approx(whole_days, rel=0.001)
    assert energy.expected_kwh.notna().tolist() == [True, False]
    assert ratios[0] == approx(100 * energy.measured_kwh[0] / energy.expected_kwh[0], abs=0.5)
    # The array is as healthy on the second day as on the first.
    assert ratios[1] == approx(ratios[0], abs=2)
    assert report.count('<line class="expected"') == 1
