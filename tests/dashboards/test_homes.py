"""The pages and alerts of a string, of daily rows, of a power limit and of a wrong unit."""

import io

import httpx
import numpy as np
import pandas as pd
from pytest import approx

from support.homes import kwh_by
from support.installation import served_at
from support.plants import ROOF, site
from support.weather import lifelike, on


def test_what_homes_give_reaches_the_alerts_and_the_pages(install, webhook):
    table = lifelike(4)
    watts, limit = table["roof.ac_power"], np.where(on(table, 3, 11, 14), 0.2, 1)
    columns = {
        "string.poa_global": table["roof.poa_global"],
        "string.dc_power": watts.clip(upper=5000 * limit),
        "string.power_limit": limit,
        "portal.energy_interval": kwh_by(watts),
        "in_kw.ac_power": watts / 1000,
    }
    assets = dict.fromkeys(["string", "portal", "in_kw"], ROOF)
    routes = {"routes": [{"to": webhook.route(), "severity": "warning"}]}
    home, now = install(site(*columns, assets=assets), alerts=routes), table.index[-1].isoformat()
    home.load(pd.DataFrame(columns, table.index))
    home.run("--now", now)
    home.call("alerts", "send", "--now", now)
    faults = {fault["kind"]: fault for fault in home.rows("from faults")}
    assert faults.keys() == {"curtailment", "settings_error"}
    assert home.column("select fault_id from alerts") == [faults["settings_error"]["problem_id"]]

    url = served_at(home.start("dashboard", "--port", 0))
    with httpx.Client(base_url=url, trust_env=False, timeout=60) as web:
        for fault in faults.values():
            assert 'class="chart"' in web.get(f"/faults/{fault['id']}?site=site").text
        for page in ("/day?day=2025-06-02&", "/history?"):
            assert ", portal</" in web.get(f"{page}site=site&asset=portal").text
        chart = web.get("/day?day=2025-06-02&site=site&asset=string&csv=string.output").text
    shown = pd.read_csv(io.StringIO(chart))
    assert shown["measured_kw"].max() == approx(watts[on(table, 2)].max() / 1000, rel=0.001)
    assert shown["expected_kw"].max() > shown["measured_kw"].max()
