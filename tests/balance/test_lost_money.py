"""What an outage was worth, from the views to the alerts."""

import pandas as pd
import pytest
from pytest import approx

from support.fleets import Fleet
from support.open_meteo import OpenMeteo
from support.plants import ROOF, between, kwh, plant, site, times

TARIFF = {"currency": "EUR", "import_per_kwh": 0.3, "export_per_kwh": 0.1}
SOUND = plant(times("2025-06-08", days=4, step="5min"))
# From noon of one day to noon of the next.
DOWN = between(SOUND, "12:00", "23:59") | between(SOUND, "00:00", "12:00", "2025-06-11")
POWER = SOUND["roof.ac_power"].mask(DOWN, 0)
ROOF_ALONE = {"roof.poa_global": SOUND["roof.poa_global"], "roof.ac_power": POWER}
STRING = ROOF | {"dc_rating_kw": 2.5, "part_of": "roof"}
# Three quarters of the output are exported.
METER = {"meter.grid_power": (-0.75 * POWER).mask(POWER == 0, 300 + SOUND.index.minute)}
LATER = {"changes": {"2025-06-11": {"export_per_kwh": 0.3}}}
# By name: its further channels and assets, and its tariff.
SITES = {
    "unpriced": ({}, {}, None),
    "heat_price": ({}, {}, {"currency": "EUR", "heat_per_kwh": 0.1}),
    "one_price": ({}, {}, {"currency": "EUR", "export_per_kwh": 0.1}),
    "two_prices": ({}, {}, TARIFF),
    "share": ({}, {}, TARIFF | {"self_consumption": 0.9}),
    "metered": (METER, {"meter": {"kind": "grid"}}, TARIFF | {"self_consumption": 0.9}),
    "changed": ({}, {}, {"currency": "EUR", "export_per_kwh": 0.1} | LATER),
    "priced_late": ({}, {}, {"currency": "EUR"} | LATER),
    "euro": ({}, {}, TARIFF | {"currency": "BGN", "changes": {"2025-06-11": TARIFF}}),
    "strings": (
        dict.fromkeys(["east.dc_power", "west.dc_power"], POWER / 1.92),
        {"east": STRING, "west": STRING},
        TARIFF,
    ),
}


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    sites = {
        name: site(*ROOF_ALONE, *channels, assets=assets)["site"] | {"tariff": tariff}
        for name, (channels, assets, tariff) in SITES.items()
    }
    made = Fleet(tmp_path_factory.mktemp("losses") / "fleet", sites)
    for name, (channels, _, _) in SITES.items():
        made.load(pd.DataFrame(ROOF_ALONE | channels), f"{name}.logger")
    made.run()
    return made


def outage(fleet, name):
    """As each of the three views has it."""
    sums = "sum(lost_kwh) as lost_kwh, sum(lost_money) as lost_money, min(currency) as currency"
    return fleet.rows(
        f"""select {sums} from faults
        where site = '{name}' and kind = 'outage' and loss_included_in is null
        union all select {sums} from problems where site = '{name}' and kind = 'outage'
        union all select {sums} from daily_losses where site = '{name}' and cause = 'outage'"""
    )


@pytest.mark.parametrize(
    ("name", "per_kwh"),
    [
        ("one_price", 0.1),
        ("two_prices", 0.2),
        ("share", 0.9 * 0.3 + 0.1 * 0.1),
        ("metered", 0.25 * 0.3 + 0.75 * 0.1),
        ("strings", 0.2),
    ],
)
def test_a_lost_kwh_is_worth_what_it_would_have_saved_or_earned(fleet, name, per_kwh):
    for row in outage(fleet, name):
        assert row["lost_kwh"] == approx(kwh(SOUND["roof.ac_power"] - POWER), rel=0.1)
        assert row["lost_money"] == approx(per_kwh * row["lost_kwh"], rel=0.01)
        assert row["currency"] == "EUR"


def test_the_strings_of_a_stopped_inverter_have_faults_of_their_own(fleet):
    query = "select asset from faults where loss_included_in is not null and lost_money > 0"
    assert set(fleet.column(query)) == {"east", "west"}


def test_each_day_of_an_episode_has_its_own_price(fleet):
    first, second = fleet.column(
        "select lost_kwh from daily_losses where site = 'changed' and cause = 'outage' order by day"
    )
    for row in outage(fleet, "changed"):
        assert row["lost_money"] == approx(0.1 * first + 0.3 * second)


@pytest.mark.parametrize("name", ["unpriced", "heat_price", "priced_late", "euro"])
def test_without_one_currency_for_all_its_days_a_loss_has_no_price(fleet, name):
    for view in ("faults", "problems"):
        row = fleet.row(f"from {view} where site = '{name}' and kind = 'outage'")
        assert row["lost_kwh"] > 0
        assert (row["lost_money"], row["currency"]) == (None, None)


def test_lost_heat_is_priced_as_heat(install):
    table = SOUND[["field.poa_global", "field.flow", "field.temp_in", "field.temp_out"]].copy()
    table["weather.temp_air"] = 20
    table.loc[between(table, "10:00", "14:00"), "field.flow"] = 0
    tariff = TARIFF | {"heat_per_kwh": 0.12}
    home = install({"site": site(*table)["site"] | {"tariff": tariff}})
    home.load(table)
    home.run()
    fault = home.row("from faults where kind = 'no_flow'")
    assert fault["lost_money"] == approx(0.12 * fault["lost_kwh"])


def test_alerts_give_the_price_and_a_new_price_sends_none(install, webhook):
    def configure(**more):
        routes = [{"to": webhook.route(), "name": "hook"}, *more.pop("routes", [])]
        home.configure({"site": site(*ROOF_ALONE)["site"] | more}, alerts={"routes": routes})
        home.run(*now)
        home.call("alerts", "send", *now)

    home, now = install(site(*ROOF_ALONE)), ("--now", "2025-06-10T16:00+02:00")
    home.load(pd.DataFrame(ROOF_ALONE)[:"2025-06-10 16:00"])
    configure()
    configure(tariff=TARIFF)
    assert len(webhook.received) == 1
    configure(tariff=TARIFF, routes=[{"to": webhook.route(), "name": "new", "digest_at": "07:00"}])
    _, alert, digest = (message["message"] for _, message in webhook.received)
    lost = home.value("select lost_kwh from faults")
    assert f"About {lost:.0f} kWh ({0.2 * lost:.2f} EUR) lost so far." in alert
    assert f"{lost:.1f} kWh ({0.2 * lost:.2f} EUR) lost" in digest
    assert "Open-Meteo" not in alert + digest


def test_a_loss_by_fetched_weather_carries_the_credit(install, webhook):
    now, routes = (
        ("--now", "2025-06-10T16:00+02:00"),
        [{"to": webhook.route(), "digest_at": "07:00"}],
    )
    with OpenMeteo() as service:
        sites = {"site": site("roof.ac_power")["site"] | {"tariff": TARIFF}}
        home = install(sites, weather=service.settings, alerts={"routes": routes})
        home.load(POWER[:"2025-06-10 16:00"].to_frame())
        home.call("weather", "--from", "2025-06-08", "--to", "2025-06-10")
    home.run(*now)
    home.call("alerts", "send", *now)
    alert, digest = (message["message"] for _, message in webhook.received)
    report = home.call("report", "--site", "site", "--month", "2025-06", "--output", "-").out
    for text in (alert, digest, report):
        assert "EUR) lost" in text
        assert "Open-Meteo.com (CC BY 4.0)" in text
    assert home.value("select fetched_days from monthly_energy") == 3
