"""Every kind of asset, by the name that sunlake.yaml gives it."""

from typing import Any

from sunlake.assets.asset import Asset
from sunlake.assets.collector import Collector
from sunlake.assets.pv import Pv
from sunlake.assets.weather import Weather
from sunlake.errors import suggest
from sunlake.settings import problem

KINDS: dict[str, type[Asset]] = {"weather": Weather, "collector": Collector, "pv": Pv}


def of_its_kind(given: Any) -> Asset:
    if isinstance(given, Asset):
        return given
    kind = given.get("kind") if isinstance(given, dict) else None
    if not isinstance(kind, str):
        raise ValueError(f"needs a kind, as in `kind: pv`. The kinds are {', '.join(KINDS)}.")
    if kind not in KINDS:
        raise problem(("kind",), f'is "{kind}", which is not a kind. {suggest(kind, KINDS)}')
    return KINDS[kind].model_validate(given)
