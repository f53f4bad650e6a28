"""Every kind of asset, by the name that sunlake.yaml gives it."""

from typing import Any

from sunlake.assets.asset import Asset
from sunlake.errors import suggest
from sunlake.kinds.chiller import Chiller
from sunlake.kinds.climate.rooms import Building, ColdStore, Greenhouse, Silo
from sunlake.kinds.collector.field import Collector
from sunlake.kinds.dryer import Dryer
from sunlake.kinds.engine import Engine
from sunlake.kinds.heating.heater import Heater
from sunlake.kinds.pump import PvPump
from sunlake.kinds.pv.array import Pv
from sunlake.kinds.roof import Roof
from sunlake.kinds.still import Still
from sunlake.kinds.weather import Weather
from sunlake.kinds.wind import WindTurbine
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
