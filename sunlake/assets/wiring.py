"""Which channel stands for each quantity, for the sky and for each asset."""

from collections.abc import Collection, Mapping

from sunlake.assets.asset import Asset
from sunlake.assets.irradiance.mounts import Shaped
from sunlake.assets.irradiance.sky import WEATHER
from sunlake.assets.weather import Weather

# From a quantity to the asset whose channel is used.
Wiring = dict[str, str]
Channels = Collection[tuple[str, str]]


def for_sky(
    assets: Mapping[str, Asset], channels: Channels, quantities: Collection[str] = WEATHER
) -> Wiring:
    """The first weather station that measures it, else the first other asset."""
    ranked = sorted(assets, key=lambda name: not isinstance(assets[name], Weather))
    return {q: name for q in quantities for name in reversed(ranked) if (name, q) in channels}


def for_asset(name: str, assets: Mapping[str, Asset], channels: Channels) -> Wiring:
    """Its own channels, the site's weather, and a pyranometer that lies in its plane."""
    wiring = for_sky(assets, channels, (*WEATHER, *assets[name].borrows))
    plants = (other for other in assets.values() if not isinstance(other, Weather))
    mounts = {other.mount for other in plants if other.mount or other.follows_sun}
    for owner, other in reversed(list(assets.items())):
        same_plane = other.mount is not None and other.mount == assets[name].mount
        only_plane = isinstance(other, Weather) and other.mount is None and len(mounts) <= 1
        if (owner, "poa_global") in channels and (same_plane or only_plane):
            wiring["poa_global"] = owner
    wiring |= {quantity: owner for owner, quantity in channels if owner == name}
    if isinstance(assets[name].mount, Shaped):
        wiring.pop("poa_global", None)
    return wiring
