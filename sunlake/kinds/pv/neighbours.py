"""A site's other inverters, as a reference for one array."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.sensors import power_peaks
from sunlake.kinds.pv import production
from sunlake.kinds.pv.array import Pv
from sunlake.models import ratio
from sunlake.timeline import Array, Mask

_SMALL_GROUP = 8
# Two arrays face different ways if their energy is centred more than this many hours apart.
_ALIKE_H = 0.2


def peak(array: AssetContext[Pv]) -> Array:
    by_day = np.fmax(*power_peaks.daily_peaks(array.site, array.sensors.channels["ac_power"]))
    return np.asarray(by_day[array.timeline.day_index])


def capacity_w(array: AssetContext[Pv]) -> Array:
    """Its rating, or else its peak."""
    return first_known(1000 * (array.asset.dc_rating_kw or np.nan), array.once(peak))


def group(array: AssetContext[Pv]) -> list[AssetContext[Pv]]:
    """The site's arrays of the same mount, or of none, this one among them."""
    peers = array.peers_of_class(Pv).values()
    return [p for p in peers if p.asset.mount == array.asset.mount and "ac_power" in p.sensors]


def _normalised(array: AssetContext[Pv]) -> Array:
    return np.where(
        array.once(production.producing), ratio(array["measured_power"], capacity_w(array)), np.nan
    )


def _centre(array: AssetContext[Pv]) -> Array:
    """By day, the solar hour around which it has lately given its energy."""
    timeline, power, baselines = array.timeline, array["measured_power"], array.site.baselines
    sums = {"energy": power, "energy_by_hour": power * array.site.sky.sun.solar_time}
    energy, clock_right = (
        np.nansum(baselines.state(array.name, name).record_daily(timeline.total(values)), axis=1)
        for name, values in sums.items()
    )
    return ratio(clock_right, energy)


def _alike(array: AssetContext[Pv], other: AssetContext[Pv]) -> Mask:
    """For each day, whether two arrays face the same way. Without a mount, their pasts tell."""
    apart = np.abs(array.once(_centre) - other.once(_centre))
    return np.asarray(~(apart > _ALIKE_H) | bool(array.asset.mount))


def _median_of_all(array: AssetContext[Pv]) -> Array:
    return windows.quantile(np.array([peer.once(_normalised) for peer in group(array)]).T, 0.5)


def normalised_power(array: AssetContext[Pv]) -> Array | None:
    """The median of power over capacity, of the arrays that face its way. None if it is alone."""
    members, day = group(array), array.timeline.day_index
    if not (alike := {other: _alike(array, other) for other in members if other is not array}):
        return None
    if len(members) <= _SMALL_GROUP:
        normalised = [
            np.where(days[day], other.once(_normalised), np.nan) for other, days in alike.items()
        ]
        return windows.quantile(np.array(normalised).T, 0.5)
    # In a large group one array barely moves the median, so all that are like most can share it.
    like_most = np.mean(list(alike.values()), axis=0) > 0.5
    return np.where(like_most[day], members[0].once(_median_of_all), np.nan)
