import time

import httpx
import numpy as np
import pandas as pd
import pytest

from sunlake.config.loading import load
from sunlake.lake.transaction import Transaction
from sunlake.weather.hours import Hours
from sunlake.weather.storing import store_past
from support.installation import Installation, served_at
from support.pages import ODD_ASSET, ODD_SITE
from support.plants import ROOF, VIENNA, plant, site, times
from support.receivers import Webhook
from support.weather import ARRAY, LOOP, SKY, lifelike, on

AUCKLAND = {
    "latitude": -36.8,
    "longitude": 174.8,
    "elevation_m": 20,
    "timezone": "Pacific/Auckland",
}
PASSWORD = "sö secret"


def store_weather(home, name, day):
    settings, ends = load(home.path), times(day, step="1h").as_unit("s").astype("int64").to_numpy()
    with Transaction(settings.store(), name) as transaction:
        hours = Hours(ends, {"temp_air": np.full(len(ends), 15.0)})
        store_past(transaction, settings.sites[name], hours, "archive", time.time())
        transaction.commit()


@pytest.fixture(scope="session")
def fleet(tmp_path_factory):
    """Four months in Vienna with outages, an awkward site in Auckland, and one without a run."""
    vienna = lifelike(100, "15min", first="2025-03-22")[SKY + ARRAY + LOOP]
    vienna.loc[(vienna.index.month == 6) & on(vienna, [9, 10, 11, 28, 29]), "roof.ac_power"] = 0
    vienna.loc[vienna.index < pd.Timestamp("2025-06-01", tz=vienna.index.tz), LOOP] = np.nan
    auckland = plant(times("2025-06-08", 5, "15min", AUCKLAND["timezone"]), AUCKLAND)[ARRAY]
    auckland.columns = [name.replace("roof", ODD_ASSET) for name in auckland]
    sites = {
        "vienna": site(*vienna)["site"],
        ODD_SITE: site(*auckland, place=AUCKLAND, assets={ODD_ASSET: ROOF | {"azimuth": 0}})[
            "site"
        ],
        "new": site(*ARRAY, *LOOP, place=VIENNA | {"timezone": "Europe/Helsinki"})["site"],
    }
    folder = tmp_path_factory.mktemp("api") / "home"
    webhook = Webhook()
    alerts = {"routes": [{"to": webhook.route(), "severity": "info"}]}
    home = Installation(folder, sites, dashboard={"password": PASSWORD}, alerts=alerts)
    home.load(vienna, "vienna.logger")
    home.load(auckland.to_csv(index_label="time") + "=1+1,1,1\n", f"{ODD_SITE}.logger")
    store_weather(home, "vienna", "2025-06-10")
    home.run("--site", "vienna", "--site", ODD_SITE)
    home.call("alerts", "send", "--now", "2025-06-30T12:00")
    webhook.stop()
    home.load(lifelike(3, "1h", first="2025-06-09")[ARRAY], "new.logger")
    yield home
    home.close()


@pytest.fixture(scope="session")
def api(fleet):
    address = served_at(fleet.start("dashboard", "--port", 0))
    with httpx.Client(
        base_url=address, auth=("", PASSWORD), trust_env=False, timeout=120
    ) as client:
        yield client
