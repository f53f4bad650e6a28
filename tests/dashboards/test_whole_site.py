"""A site's balance, savings and forecast on its pages, and what they say of its weather."""

import io
import json
import re
from datetime import timedelta

import duckdb
import pandas as pd
import pytest
from pytest import approx

from sunlake.dashboards import forecast
from sunlake.demo.home import HOME
from sunlake.views.queries import Lake
from support.open_meteo import OpenMeteo
from support.pages import ODD_ASSET, opened
from support.plants import site
from support.weather import watched

CREDIT = '<a href="https://open-meteo.com/" rel="noreferrer">Weather data by Open-Meteo.com'


@pytest.fixture
def web(battery_home):
    with opened(battery_home) as web:
        yield web


def figures(page):
    return dict(re.findall(r"<dt>(.*?)</dt><dd>([^ <]*)", page))


def lines(page, title):
    """The names of what a chart draws."""
    chart = re.search(rf'<h2>{title}.*?application/json">(.*?)</script>', page, re.DOTALL)
    return [trace["name"] for trace in json.loads(chart[1])["data"]]


def test_a_past_day_has_its_balance_and_savings_and_no_forecast(web):
    start = pd.Timestamp.now(HOME.place["timezone"]).normalize() - pd.DateOffset(days=3)
    ends = start.timestamp() - 1, (start + pd.DateOffset(days=1)).timestamp() - 1
    sent = pd.DataFrame(body for _, body in HOME.messages(*ends)) / 12_000
    consumed = (sent.pv + sent.battery + sent.grid).sum()
    bought, sold = sent.grid.clip(lower=0).sum(), -sent.grid.clip(upper=0).sum()
    page = web.get(f"/day?site=home&day={start:%F}").text
    shown = figures(page)
    assert float(shown["Consumed"]) == approx(consumed, rel=0.05)
    assert float(shown["Saved"]) == approx(0.24 * (consumed - bought) + 0.06 * sold, abs=0.2)
    assert "<h2>Forecast" not in page
    savings = pd.read_csv(io.StringIO(web.get("/history?site=home&csv=savings_EUR").text))
    assert savings.set_index("day").savings[f"{start:%F}"] == approx(
        float(shown["Saved"]), abs=0.01
    )


@pytest.mark.parametrize(
    ("fuel", "litres_h", "shown_fuel"),
    [("diesel", 2, "6.0 <small>l</small>"), ("gas", 4000, "12.0 <small>m³</small>")],
)
def test_starts_are_whole_numbers_and_gas_is_in_cubic_metres(install, fuel, litres_h, shown_fuel):
    times = pd.date_range("2025-06-01", periods=2 * 1440, freq="min", tz=site()["site"]["timezone"])
    running = pd.Series(times.hour.isin([5, 19, 20]), times)
    table = pd.DataFrame(
        {"backup.ac_power": running * 6000.0, "backup.fuel_flow": running * litres_h / 3.6e6}
    )
    home = watched(install, table, assets={"backup": {"kind": "generator", "fuel": fuel}})
    with opened(home) as web:
        day = web.get("/day?site=site&day=2025-06-01&asset=backup").text
        month = web.get("/report?site=site&month=2025-06").text
    assert (figures(day)["Starts"], figures(month)["Starts"]) == ("2", "4")
    assert f"<dt>Fuel</dt><dd>{shown_fuel}" in day


def test_the_latest_day_has_the_forecast_in_figures_and_by_the_hour(web, battery_home):
    last = battery_home.row("from daily_forecast order by day desc limit 1")
    page = web.get("/day?site=home").text
    assert figures(page)[f"Electricity, {last['day']:%a %F}"] == f"{last['expected_kwh']:.1f}"
    assert "Electricity, rest of today" in figures(page)
    assert (ODD_ASSET in page, "=cmd&lt;a href" in page) == (False, True)
    hours = pd.read_csv(io.StringIO(web.get("/day?site=home&csv=forecast_electricity").text))
    of_day = hours[hours.hour.str.startswith(str(last["day"]))]
    assert of_day.expected_kwh.sum() == approx(last["expected_kwh"])


def test_the_rest_of_today_leaves_out_the_part_of_the_hour_that_is_over():
    lake = Lake(duckdb.connect())
    lake.connection.execute("""
        create table assets (asset text, part_of text, valid_to date);
        create table forecast as
        select 'roof' as asset, 'Electricity' as form, date '2025-06-01' as day, 'ok' as quality,
            to_timestamp(3600 * n) as hour, kwh::double as expected_kwh
        from (values (10, 4), (11, 3)) as hours (n, kwh);
        create table daily_forecast as
        select asset, form, day, quality, min(hour) as first_hour, sum(expected_kwh) expected_kwh,
            'learned' as basis, min(hour) as issued_at
        from forecast group by asset, form, day, quality""")
    (today,) = forecast.outlook(lake, 10.75 * 3600)["days"]
    assert today["expected_kwh"] == approx(4 / 4 + 3)


def test_simulated_weather_is_called_that_and_is_credited_to_nobody(web, battery_home):
    fault = battery_home.column("select id from faults")[0]
    yesterday = battery_home.value("select max(day) from daily_pv") - timedelta(1)
    day = f"/day?site=home&day={yesterday}"
    for address in ("/", day, "/history?site=home", f"/faults/{fault}"):
        page = web.get(address).text
        assert ("Simulated weather stands in" in page, "Open-Meteo" in page) == (True, False)
    page = web.get(day).text
    assert lines(page, "Horizontal irradiance")[0] == "Simulated"
    assert lines(page, "Irradiance on the plane")[0] == "From simulated weather"


def test_fetched_weather_is_credited_and_never_called_measured(install):
    index = pd.date_range(end=pd.Timestamp.now("UTC").floor("h"), periods=288, freq="15min")
    power = pd.DataFrame({"roof.ac_power": 2000.0 * index.hour.isin(range(9, 14))}, index)
    sites = {name: site("roof.ac_power")["site"] for name in ("site", "new", "apart")}
    sites["apart"]["weather"] = False
    with OpenMeteo() as service:
        home = install(sites, weather=service.settings)
        home.load(power)
        home.load(power, "apart.logger")
        home.call("weather")
    home.run()
    with opened(home) as web:
        day, history, fleet, new, apart = (
            web.get(address).text
            for address in (
                f"/day?site=site&day={index[144]:%F}",
                *("/history?site=site", "/", "/day?site=new", "/day?site=apart"),
            )
        )
    assert [CREDIT in page for page in (day, history, fleet, new, apart)] == [True] * 4 + [False]
    assert lines(day, "Horizontal irradiance")[0] == "Fetched"
    assert lines(day, "Irradiance on the plane")[0] == "From fetched weather"
    assert "Clearness index (fetched)" in figures(day)
    assert "Clearness index, fetched" in history
    assert all("rest on fetched weather, not on a sensor" in page for page in (day, history))
    assert ("it is the model alone" in new, "Nothing has been computed" in new) == (True, True)
