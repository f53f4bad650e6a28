import pytest

from support.fleets import Fleet
from support.pages import ODD_ASSET, ODD_SITE
from support.plants import ROOF, site
from support.weather import ARRAY, LOOP, lifelike, on


def _priced(currency, price):
    return {"tariff": {"currency": currency, "import_per_kwh": price, "export_per_kwh": price}}


@pytest.fixture(scope="session")
def troubled(tmp_path_factory):
    """Roofs that stop on their second afternoon and stay off, and a tank that boils.

    The earlier a roof stops, the more it loses. Copy it before changing it.
    """
    plain, odd = site(*ARRAY)["site"], [name.replace("roof", ODD_ASSET) for name in ARRAY]
    stops = {"dear": 14, "cheap": 10, "yen": 15, ODD_SITE: 9}
    sites = {
        "dear": plain | _priced("EUR", 0.5),
        "cheap": plain | _priced("EUR", 0.05),
        "yen": plain | _priced("JPY", 30),
        ODD_SITE: site(*odd, assets={ODD_ASSET: ROOF})["site"],
        "boiling": site(*LOOP, "field.temp_tank")["site"],
    }
    home = Fleet(tmp_path_factory.mktemp("troubled") / "home", sites)
    table, home.lost_kwh = lifelike(2, "15min"), {}
    for name, hour in stops.items():
        stopped = table[ARRAY].copy()
        stopped.loc[on(table, 2, hour), "roof.ac_power"] = 0
        home.lost_kwh[name] = (table - stopped)["roof.ac_power"].sum() / 4000
        home.load(stopped.set_axis(odd if name == ODD_SITE else ARRAY, axis=1), f"{name}.logger")
    table.loc[on(table, 2, 12), "field.temp_tank"] += 57
    table.loc[on(table, 2, 17), "field.temp_tank"] = table["field.temp_in"] / 10 + 96
    home.load(table[[*LOOP, "field.temp_tank"]], "boiling.logger")
    home.run()
    return home
