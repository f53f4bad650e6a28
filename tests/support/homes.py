"""The lifelike site's readings in the shapes that home automation and portals export."""

import pandas as pd

from support.plants import ASSETS, VIENNA


def history(table, **texts):
    """Home Assistant's download: entity after entity, with a row only where its state changed."""
    rows = []
    for name, states in [*table.items(), *texts.items()]:
        changed = states[states.ne(states.shift())].tz_convert("UTC")
        rows += [f"{name},{state},{at:%Y-%m-%dT%H:%M:%S.317Z}" for at, state in changed.items()]
    return "\n".join(["entity_id,state,last_changed", *rows]) + "\n"


def by_entity(*channels, assets=None, **source):
    """A site whose source `logger` reads such a history."""
    mapped = {name: {"field": "state", "where": {"entity_id": name}} for name in channels}
    logger = {"on_change": True, "time": {"field": "last_changed"}, "channels": mapped} | source
    used = {name: ASSETS[name] for name in {c.split(".")[0] for c in channels} & ASSETS.keys()}
    return {"site": {**VIENNA, "assets": used | (assets or {}), "sources": {"logger": logger}}}


def kwh_by(watts, interval="D"):
    """The energy of each interval, stamped with its start."""
    hours = (watts.index[1] - watts.index[0]) / pd.Timedelta(hours=1)
    return watts.resample(interval).sum() * hours / 1000


def days(home, column="energy_kwh", view="daily_pv", asset="roof"):
    return home.column(f"select {column} from {view} where asset = '{asset}' order by day")
