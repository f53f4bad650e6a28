"""Every kind of asset, by the name that sunlake.yaml gives it."""

from typing import Any

from sunlake.assets.asset import Asset
from sunlake.assets.chiller import Chiller
from sunlake.assets.climate import Building, ColdStore, Greenhouse, Silo
from sunlake.assets.collector import Collector
from sunlake.assets.dryer import Dryer
from sunlake.assets.engine import Engine
from sunlake.assets.heating import Heater
from sunlake.assets.pump import PvPump
from sunlake.assets.pv import Pv
from sunlake.assets.roof import Roof
from sunlake.assets.still import Still
from sunlake.assets.turbine import WindTurbine
from sunlake.assets.weather import Weather
from sunlake.errors import suggest
from sunlake.settings import problem

KINDS: dict[str, type[Asset]] = {
    "weather": Weather,
    "collector": Collector,
    "pv": Pv,
    "water_heater": Heater,
    "space_heating": Heater,
    "chiller": Chiller,
    "building": Building,
    "greenhouse": Greenhouse,
    "cold_store": ColdStore,
    "silo": Silo,
    "dryer": Dryer,
    "still": Still,
    "pv_pump": PvPump,
    "engine": Engine,
    "wind_turbine": WindTurbine,
    "roof": Roof,
}


def of_its_kind(given: Any) -> Asset:
    if isinstance(given, Asset):
        return given
    kind = given.get("kind") if isinstance(given, dict) else None
    if not isinstance(kind, str):
        raise ValueError(f"needs a kind, as in `kind: pv`. The kinds are {', '.join(KINDS)}.")
    if kind not in KINDS:
        raise problem(("kind",), f'is "{kind}", which is not a kind. {suggest(kind, KINDS)}')
    return KINDS[kind].model_validate(given)
