"""An inverter's rating that is far under the power which it gives."""

import math

from sunlake import windows
from sunlake.faults import parameters
from sunlake.faults.settings import verdicts
from sunlake.faults.settings.gauges import number
from sunlake.faults.settings.scene import Scene
from sunlake.faults.settings.verdicts import Belief, Evidence, Verdict


def check(scene: Scene, name: str) -> Verdict | None:
    """Only beside a DC rating, which has shown that the power is read in the right unit.

    A rating that is too large cuts nothing off, and changes no figure.
    """
    asset = scene.site.assets[name]
    rating, dc = (getattr(asset, key, None) for key in ("ac_rating_kw", "dc_rating_kw"))
    if not (rating and dc and (name, "ac_power") in scene.channels):
        return None
    power, up = scene.values(name, "ac_power"), scene.sky.sun.up
    least = parameters.SETTING_MINUTES
    peak_kw = (
        windows.daily_quantile(scene.timeline, power, parameters.PEAK_QUANTILE, up, least) / 1000
    )
    unit_in_doubt = scene.site.misread.get(f"{name}.ac_power")

    def judge(day: int, belief: Belief) -> Evidence:
        if unit_in_doubt is not None and unit_in_doubt[scene.timeline.starts[day]]:
            return Evidence()
        tens = round(math.log10(dc / rating))
        if not (
            tens > 0
            and rating * parameters.MOST_OF_CLEAR < peak_kw[day] <= dc * parameters.MOST_OF_CLEAR
        ):
            return Evidence(fits=peak_kw[day] > 0)
        note = (
            f"{name}.ac_power reaches {number(peak_kw[day])} kW with `ac_rating_kw: {rating:g}`,"
            f" but would fit with `ac_rating_kw: {rating * 10**tens:.6g}`"
        )
        return Evidence(0, 1, note, doubtful=True)

    return verdicts.follow(scene.site, name, "ac_rating", judge)
