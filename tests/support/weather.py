"""A lifelike site from pvlib and plain arithmetic: clouds, noisy sensors, healthy plants."""

import numpy as np
import pandas as pd
import pvlib

from support.plants import VIENNA, site, times

SKY = ["weather.ghi", "weather.temp_air"]
ARRAY = ["roof.poa_global", "roof.ac_power"]
LOOP = ["field.poa_global", "field.flow", "field.temp_in", "field.temp_out"]
LISTED = """
    select * replace (
        strftime(started_at at time zone 'Europe/Vienna', '%d %H:%M') as started_at,
        strftime(ended_at at time zone 'Europe/Vienna', '%d %H:%M') as ended_at
    ) from faults order by faults.started_at, kind, asset
"""


def lifelike(days=1, step="5min", first="2025-06-01", cloudy=(), seed=0):
    """`cloudy` are days of the month. The plants are support.plants' ROOF and FIELD."""
    index, random = times(first, days, step), np.random.default_rng(seed)
    place = pvlib.location.Location(VIENNA["latitude"], VIENNA["longitude"], altitude=200)
    sun = place.get_solarposition(index)
    clear = place.get_clearsky(index, solar_position=sun, linke_turbidity=3)
    minutes = (index - index[0]).total_seconds() / 60
    passing = np.clip(0.5 + 0.5 * (np.sin(minutes / 9) + np.sin(minutes / 31)), 0, 1)
    dni = clear.dni * np.where(index.day.isin(cloudy), passing, 1)
    ghi = dni * np.cos(np.radians(sun.zenith)).clip(0) + clear.dhi
    poa = pvlib.irradiance.get_total_irradiance(
        30, 180, sun.zenith, sun.azimuth, dni, ghi, clear.dhi, 1320, model="haydavies", albedo=0.2
    ).poa_global

    def noise(size):
        return random.normal(0, size, len(index))

    air = 18 + 6 * np.cos((minutes / 60 - 15) * np.pi / 12) + noise(0.1)
    inlet, heat = air + 22 + noise(0.1), 10 * (0.74 * poa - 4 * 27)
    running = heat > 400
    power = 0.88 * 5 * poa * (1 - 0.004 * (air + poa / 32 - 25))
    columns = {
        "weather.ghi": ghi * (1 + noise(0.003)),
        "weather.dni": dni,
        "weather.dhi": clear.dhi,
        "weather.temp_air": air,
        "roof.poa_global": poa * (1 + noise(0.003)),
        "roof.ac_power": power * (1 + noise(0.003)),
        "field.poa_global": poa * (1 + noise(0.003)),
        "field.flow": running * 1e-4,
        "field.temp_in": inlet,
        "field.temp_out": inlet + running * heat / 400 + noise(0.02),
        "field.temp_tank": inlet,
        "field.temp_absorber": np.where(running, inlet + heat / 400, air + poa / 8) + noise(0.1),
        "field.pump": running * 1.0,
    }
    table = pd.DataFrame(columns, index)
    return table.round(dict.fromkeys(table.columns.drop("field.flow"), 2))


def on(table, day, start=0.0, end=24.0):
    """The rows of one day of the month or several, from one hour up to another."""
    hour = table.index.hour + table.index.minute / 60
    return np.isin(table.index.day, day) & (hour >= start) & (hour < end)


def watched(install, table, *options, site_keys=None, satellite=(), **settings):
    sites = site(*table, **settings)
    sites["site"] |= site_keys or {}
    for name in satellite:
        sites["site"]["sources"]["logger"]["channels"][name] = {
            "field": name,
            "origin": "satellite",
        }
    home = install(sites)
    home.load(table)
    home.run(*options)
    return home


def brief(home):
    return [(f["kind"], f["asset"], f["started_at"], f["ended_at"]) for f in home.rows(LISTED)]


def alarms(home):
    """The kinds of the episodes above info."""
    return home.column("select kind from faults where severity <> 'info' order by started_at")


def days_of(home):
    """For faults that are judged by the day."""
    return [(kind, asset, int(a[:2]), b and int(b[:2])) for kind, asset, a, b in brief(home)]


def marks(home, view):
    found = home.rows(f"select marks, count(*) as n from {view} where marks <> '' group by all")
    return {row["marks"]: row["n"] for row in found}
