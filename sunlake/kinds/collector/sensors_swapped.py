"""sensors_swapped: fluid that flows through a collector in strong sun cannot come out colder."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel
from sunlake.faults.catalogue import SENSORS_SWAPPED
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.kinds.collector.field import Collector
from sunlake.quality.marks import Mark
from sunlake.timeline import Mask

_SUNNY_W_M2, _SUNNY_ZENITH = 400.0, 65.0
# A large field takes this long to push out the night's cold fluid, and a few minutes after a pause.
_WARMING_MINUTES, _SETTLING_MINUTES = 60, 10


def without_swapped(field: AssetContext[Collector]) -> list[Channel]:
    site, timeline, sensors = field.site, field.timeline, field.sensors
    limits = site.limits(SENSORS_SWAPPED, field.name)
    if limits is None:
        return []
    rise, irradiance = sensors["temp_out"] - sensors["temp_in"], field["poa_global"]
    running = field["running"] == 1
    # Without a pyranometer, a pump that runs under a high sun must mean that there is heat.
    sunny = np.where(
        np.isnan(irradiance), site.sky.sun.zenith < _SUNNY_ZENITH, irradiance >= _SUNNY_W_M2
    )
    # Where the curve gives no gain, as with a hot inlet in weak sun, a colder outlet is right.
    sunny &= ~(field["modelled_heat_w_m2"] <= 0) & site.undisturbed(field.name)
    judged = windows.throughout(timeline, sunny & running, _SETTLING_MINUTES)
    judged &= windows.so_far(timeline, running) > _WARMING_MINUTES
    faulty, healthy = judged & (rise < -limits["drop_k"]), judged & (rise > 0)
    note = median_note(": with fluid moving in the sun, the outlet was {:.1f} K colder", -rise)
    site.report(SENSORS_SWAPPED, field.name, Detection(faulty, healthy, -rise, note))
    proven = windows.lasting(timeline, faulty, max(round(limits["minutes"]), 1))
    swapped = _until_mended(field, proven, windows.lasting(timeline, healthy, _SETTLING_MINUTES))
    pipes = (sensors.channels[name] for name in ("temp_in", "temp_out") if name in sensors)
    return [pipe.without(swapped, Mark.SWAPPED) for pipe in pipes]


def _until_mended(field: AssetContext[Collector], faulty: Mask, healthy: Mask) -> Mask:
    """The minutes in which the sensors count as swapped.

    Each minute follows the last judged one before it, or else the day's first.
    """
    timeline, state = field.timeline, field.site.baselines.state(field.name, SENSORS_SWAPPED.kind)
    swapped = np.zeros(len(faulty), bool)
    for day in range(len(timeline.days)):
        today = timeline.span(day)
        judged = np.flatnonzero(faulty[today] | healthy[today])
        if len(judged):
            latest = np.searchsorted(judged, timeline.minute[today], "right") - 1
            swapped[today] = faulty[today][judged[np.maximum(latest, 0)]]
        else:
            swapped[today] = state.yesterday(day) == 1
        state.record(day, 1 if swapped[today][-1] else np.nan)
    return swapped
