"""What fetched weather tells the rules: sun, storms, rain and snow.

A weather model gets the hour of a shower wrong and can miss a whole day of fog. So its word can
excuse a loss or give it a name, but the plant's own readings have to show it.
"""

from collections.abc import Callable

import numpy as np

from sunlake import windows
from sunlake.assets.channels import known
from sunlake.faults import parameters
from sunlake.faults.engine.context import SiteContext
from sunlake.faults.engine.intervals import Minutes, median_note
from sunlake.models import ratio
from sunlake.timeline import Array, Mask

# What a fault's evidence calls it, whether a weather service or a simulation has supplied it.
MODELLED_WEATHER = "modelled weather"
# Follows a figure in the evidence that was not measured on site.
BY_FETCHED = f" according to {MODELLED_WEATHER}"


def light_note(text: str, fetched: Mask, *series: Array) -> Callable[[Minutes], str]:
    """Quotes the medians of some series, and says so if the irradiance among them was `fetched`."""
    quoted = median_note(text, *series)
    return lambda at: (note := quoted(at)) and note + BY_FETCHED * bool(fetched[at].any())


def clear_sky_index(site: SiteContext) -> Array:
    return ratio(site.sky.fetched["ghi"], site.sky.clear.ghi, parameters.CLEAR_FROM_W_M2)


def sunny(site: SiteContext) -> Mask:
    return np.asarray(clear_sky_index(site) > parameters.SUNNY_INDEX)


def _around(site: SiteContext, minutes: Mask) -> Mask:
    return windows.near(site.timeline, minutes, *[parameters.WEATHER_TIMING_MINUTES] * 2)


def downpour(site: SiteContext) -> Mask:
    fetched = site.sky.fetched
    rain = (fetched["precipitation"] >= parameters.DOWNPOUR_MM_H) & ~(fetched["snowfall"] > 0)
    return _around(site, rain)


def gale(site: SiteContext) -> Mask:
    return _around(site, site.sky.fetched["wind_speed"] >= parameters.GALE_M_S)


def gusty(site: SiteContext, m_s: float) -> Mask:
    """Where gusts may have reached that speed."""
    return _around(site, parameters.GUST_FACTOR * site.sky.fetched["wind_speed"] >= m_s)


def dry(site: SiteContext) -> Mask:
    """Without rain, and without the damp air of fog and low cloud."""
    fetched = site.sky.fetched
    damp = (fetched["precipitation"] > 0) | (fetched["relative_humidity"] > parameters.DRY_AIR)
    return known(fetched["precipitation"]) & ~_around(site, damp)


def rain_mm(site: SiteContext) -> Array:
    """For each day. It is NaN where none is known."""
    return site.timeline.total(site.sky.fetched["precipitation"]) / 60


def season_of_snow(latitude: float, day_of_year: Array) -> Mask:
    """Where snow may lie by the calendar alone, which serves if nothing else is known."""
    midwinter = parameters.MIDWINTER + (0 if latitude > 0 else 182)
    winter = abs((day_of_year - midwinter + 182) % 365 - 182) <= parameters.SNOW_DAYS
    return np.asarray(winter & (abs(latitude) >= parameters.SNOW_LATITUDE))


def fresh_snow(site: SiteContext, asset: str, bare: Mask) -> tuple[Mask, Mask]:
    """Where snow has fallen since an asset was last seen `bare`, and where surely none has."""
    timeline, fetched = site.timeline, site.sky.fetched
    if "snowfall" not in fetched:
        return np.zeros(len(bare), bool), np.zeros(len(bare), bool)

    def lies(key: str, falling: Mask) -> Array:
        """1 or 0; NaN before the first sign of either."""
        lag = parameters.SNOW_TIMING_MINUTES
        lately = site.minutes_in(asset, f"{key}_ago", ~falling, lag) < lag
        # Counting starts at 0 on a site's first day, which shows no snow.
        lately &= site.latest(asset, f"{key}_ever", np.where(falling, 1, np.nan)) == 1
        lately |= (timeline.count(falling) > 0)[timeline.day_index]
        return site.latest(asset, key, np.select([lately, bare], [1, 0], np.nan))

    depth = fetched["snow_depth"]
    snowing = (fetched["snowfall"] > 0) | (depth > timeline.shifted(depth, -1))
    # A model's rain may have fallen as snow, and so may an hour that it does not tell.
    sleet = (fetched["precipitation"] > 0) & ~(fetched["temp_air"] > parameters.SNOW_AIR_C)
    untold = ~known(fetched["snowfall"], fetched["precipitation"])
    # The latest hours are never fetched yet.
    untold &= timeline.closed[timeline.day_index] | ~timeline.on_days_with(fetched["snowfall"])
    return lies("snowed_on", snowing) == 1, lies("may_be_snowed_on", snowing | sleet | untold) == 0
