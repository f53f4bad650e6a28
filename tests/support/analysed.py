"""Sites with enough, too little and nothing to analyse, whose figures are plain arithmetic."""

import numpy as np
import pandas as pd

from support.installation import Installation
from support.pages import ODD_ASSET, ODD_SITE
from support.plants import FIELD, site, times, top_of_atmosphere
from support.weather import ARRAY, LOOP, SKY, lifelike, on

# No angle matters to it, and no rule judges its output.
_FIELD = FIELD | {"iam": {89: 1}, "faults": {"low_yield": False}}
_ROOF = {"kind": "pv", "dc_rating_kw": 5, "losses": 0.2}


def field_giving(share, days):
    """It gives that share of its data sheet's curve, at another temperature each day."""
    table = lifelike(days)[[*SKY, "weather.dni", *LOOP]]
    inlet = 10.0 + 7 * (table.index.day.to_numpy() - 1)
    rise = share * (0.8 * table["field.poa_global"] - 4 * inlet) / (40 + 2 * share)
    table["field.temp_in"] = table["weather.temp_air"] + inlet
    table["field.flow"] = (rise > 1) * 1e-4
    table["field.temp_out"] = table["field.temp_in"] + rise.clip(0)
    return table


def roof_losing(share_a_year, days):
    """Beside the loss, its output swings by 3 % with the seasons."""
    index = times("2023-01-01", days, "1h")
    light, years = 0.7 * top_of_atmosphere(index), (index - index[0]).days / 365.25
    share = 0.8 * (1 - share_a_year * years + 0.03 * np.sin(2 * np.pi * years))
    return pd.DataFrame({"roof.poa_global": light, "roof.ac_power": 5 * light * share})


def analysed(tmp_path_factory):
    good, weak = field_giving(0.95, 7), field_giving(0.8, 7)
    odd = good.rename(columns=lambda name: name.replace("field", ODD_ASSET))
    weak.loc[on(weak, 1, 12, 13), "field.flow"] = 0
    minutes = lifelike(1, "1min")[SKY + LOOP + ARRAY].iloc[720:725]
    bare = {"roof": {"kind": "pv"}, "field": {"kind": "collector"}}
    plants = {
        ODD_SITE: (odd, {ODD_ASSET: _FIELD}),
        "weak": (weak, {"field": _FIELD}),
        "ageing": (roof_losing(0.02, 731), {"roof": _ROOF}),
        "one_summer": (roof_losing(0, 212)["2023-03":], {"roof": _ROOF}),
        "five_minutes": (minutes, {}),
        "bare": (minutes[["roof.ac_power", "field.temp_out"]], bare),
    }
    sites = {name: site(*table, assets=assets)["site"] for name, (table, assets) in plants.items()}
    folder = tmp_path_factory.mktemp("analysed") / "home"
    home = Installation(folder, sites | {"new": site(*LOOP)["site"]})
    for name, (table, _) in plants.items():
        home.load(table, f"{name}.logger")
    home.run(*(word for name in plants for word in ("--site", name)))
    return home
