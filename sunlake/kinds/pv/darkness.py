"""storm and dust: the sky took the output away, so nothing is wrong with the array."""

import numpy as np

from sunlake.assets.channels import first_known
from sunlake.faults import parameters, weather
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.variants import rule
from sunlake.faults.performance import references
from sunlake.kinds.pv import production
from sunlake.kinds.pv.array import Pv
from sunlake.models import ratio
from sunlake.timeline import Array, Mask


def _index(array: AssetContext[Pv]) -> Array:
    """Its power over what its capacity would give under a clear sky, while the sun is high."""
    sky = array.site.sky
    clear = first_known(array["clear_sky_poa"], sky.clear.ghi)
    high = (sky.sun.zenith < parameters.HIGH_SUN_ZENITH) & array.clock_right
    high &= ~(array["incidence"] > parameters.MOST_INCIDENCE)
    index = ratio(array["measured_power"], array.once(production.capacity_w) * clear / 1000)
    return np.where(high, index, np.nan)


def in_a_storm(array: AssetContext[Pv]) -> Mask:
    """The minutes of a downpour or a gale, unless the site's own readings show light.

    Even the darkest day gives some power, so a whole dead day is never put down to a storm.
    """
    timeline = array.timeline
    stormy = weather.downpour(array.site) | weather.gale(array.site)
    if not stormy.any():
        return stormy
    lit = production.light_on_site(array) & (array["irradiance"] >= parameters.GLOOM_W_M2)
    works_today = (timeline.count(array.once(production.working)) > 0)[timeline.day_index]
    own_fault = array.once(production.tripped) | production.beside_working_array(array)
    return np.asarray(stormy & works_today & ~lit & ~own_fault)


@rule(
    severity="info",
    title="A storm darkens the sky",
    what="A storm darkened the sky over {}",
    advice="If the power does not return after the storm, check the inverter and its breakers.",
    limits={"minutes": 30},
    recurs=True,
)
def storm(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """The array gives next to nothing under a high sun, in a downpour or a gale."""
    if not production.has_meter(array) or "precipitation" not in array.site.sky.fetched:
        return None
    fetched, raining = array.site.sky.fetched, weather.downpour(array.site)
    dark = array.once(in_a_storm) & (array.once(_index) < parameters.OFF_FRACTION)
    dark &= ~array.samples["curtailed"] & ~array.once(production.snow_covered)

    def note(at: Minutes) -> str:
        today = array.timeline.span(array.timeline.day_index[at[0]])
        if raining[at].any():
            rain = np.nanmax(fetched["precipitation"][today])
            return f": up to {rain:.0f} mm of rain an hour{weather.BY_FETCHED}"
        wind = np.nanmax(fetched["wind_speed"][today])
        return f": wind of up to {wind:.0f} m/s{weather.BY_FETCHED}, which may have carried dust"

    return Detection(dark, array.once(production.working) & ~dark, note=note)


@rule(
    severity="info",
    title="Dust or haze dims the sky",
    what="Dust, smoke or haze dimmed the sun over {}",
    advice="Dust settles on the modules, so they may need cleaning afterwards.",
    limits={"minutes": 240, "loss": 0.2},
    recurs=True,
)
def dust(array: AssetContext[Pv], limits: Limits) -> Detection | None:
    """In dry air, the power and the fetched irradiance are both dim, and as smooth as a clear sky.

    Clouds come and go. An even veil of high cloud looks the same, and passes for haze.
    """
    site = array.site
    if not production.has_meter(array) or "precipitation" not in site.sky.fetched:
        return None
    own, sky, most = array.once(_index), weather.clear_sky_index(site), 1 - limits["loss"]
    dim = weather.dry(site) & (sky < most) & (own < most) & (own > parameters.CLEAR_HOUR[0])
    dim &= array.once(production.producing)
    meter, minutes = production.meter(array), parameters.CLEAR_MINUTES_ALONE
    veiled = dim & references.keeps_its_shape(site.sky, meter, own, minutes, parameters.CLEAR_SHAPE)
    note = median_note(f": {{:.0%}} less than a clear sky{weather.BY_FETCHED}", 1 - sky)
    # A day is judged as a whole, so that a passing cloud does not end it.
    clean = (site.timeline.count(veiled) < limits["minutes"])[site.timeline.day_index]
    healthy = clean & site.whole_days(array.name) & ~np.isnan(own)
    return Detection(veiled & ~clean, healthy, 1 - sky, note)
