"""tracker_stuck: a tracker does not follow the sun, by its own angle or by the light it gets."""

import numpy as np

from sunlake import windows
from sunlake.assets.channels import first_known, known
from sunlake.assets.irradiance.mounts import Tracking
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, Minutes, median_note
from sunlake.faults.engine.rule import Limits, rule
from sunlake.models import plane, ratio
from sunlake.models.clear_sky import Irradiance
from sunlake.models.plane import Plane
from sunlake.timeline import Array, Mask

# Under a lower sun trackers backtrack, and under clouds some lie flat.
_ZENITH, _SUNNY_W_M2 = 70.0, 400.0
# The light's course is judged over three hours, from a sample every five minutes.
_EVERY, _WINDOW, _LEAST = 5, 36, 30
# Scatter about a model, as a share: one that fits, and one that does not.
_FITS, _MISFITS = 0.025, 0.05
_LEVEL, _WARM_CELLS, _FAR = 0.18, 0.93, 30.0


def _reported(context: AssetContext, tracker: Tracking, ideal: Plane) -> Plane | None:
    sensors = context.sensors
    if "tracker_angle" in sensors and tracker.axis != "two":
        return tracker.at(sensors["tracker_angle"], context.site.sky)
    tilt, azimuth = "tracker_tilt", "tracker_azimuth"
    if tilt not in sensors and azimuth not in sensors:
        return None
    return Plane(sensors.get(tilt, ideal.tilt), sensors.get(azimuth, ideal.azimuth))


def _irradiance(
    context: AssetContext, surface: Plane, sky: Irradiance, at: slice | Minutes
) -> Array:
    here, parts = context.site.sky, Irradiance(*(part[at] for part in sky))
    aoi = plane.incidence(surface, here.sun.zenith[at], here.sun.azimuth[at])
    return plane.hay_davies(
        surface, parts, aoi, here.sun.zenith[at], here.dni_extra[at], here.place.albedo
    )


def _signal(context: AssetContext) -> Array:
    """The W/m2 on the tracker: by a pyranometer on it, or by its modules."""
    own = context.sensors.channels.get("poa_global")
    if own and own.on_site and own.asset == context.name and not context.asset.optics:
        return own.raw
    if context.asset.kind != "pv" or not context.asset.dc_rating_kw:
        return context.timeline.blank()
    power = np.where(context.samples["clipped"], np.nan, context["measured_power"])
    return np.asarray(
        power / (context.asset.dc_rating_kw * (1 - context.asset.losses) * _WARM_CELLS)
    )


def _poses(context: AssetContext, tracker: Tracking) -> Plane:
    if tracker.axis != "two":
        return tracker.at(np.linspace(-1, 1, 37) * tracker.max_angle, context.site.sky)
    return Plane(*(grid.ravel() for grid in np.mgrid[0:81:10, 0:360:15].astype(np.float64)))


def _turned_away(apart: Array, error: Array) -> bool:
    """It has been elsewhere since the sun last called for that pose, as to cool a collector."""
    since = max(np.flatnonzero(apart < 10), default=0)
    return bool((np.abs(error[since:]) > _LEVEL).sum() >= 4)


def _inferred(
    context: AssetContext, tracker: Tracking, ideal: Plane, sky: Irradiance, able: Mask
) -> tuple[Plane, Mask]:
    """The pose where a fixed one explains the light, and where only following the sun does."""
    timeline, signal, poses = context.timeline, _signal(context), _poses(context, tracker)
    tilt, azimuth, following = timeline.blank(), timeline.blank(), np.zeros(len(signal), bool)
    able = able & (signal > 50) & (timeline.minute % _EVERY == 0)
    tilts, azimuths = np.array(poses)
    fixed = Plane(tilts[:, None], azimuths[:, None])
    for day in np.flatnonzero(timeline.count(able) >= _LEAST):
        at = timeline.starts[day] + np.flatnonzero(able[timeline.span(day)])
        turning = Plane(np.asarray(ideal.tilt)[at], np.asarray(ideal.azimuth)[at])
        irradiances = np.vstack(
            [_irradiance(context, turning, sky, at), _irradiance(context, fixed, sky, at)]
        )
        errors = np.log(signal[at] / np.maximum(irradiances, 1))
        spans = np.lib.stride_tricks.sliding_window_view(errors, _LEAST, axis=1)
        scatter, level = spans.std(axis=2), np.abs(spans.mean(axis=2))
        still = np.where(level[1:] < _LEVEL, scatter[1:], np.inf)
        best, least = still.argmin(axis=0), still.min(axis=0)
        close = at[_LEAST - 1 :] - at[: 1 - _LEAST] < _WINDOW * _EVERY
        stuck = close & (least < _FITS) & (scatter[0] > np.maximum(_MISFITS, 3 * least))
        for first in np.flatnonzero(stuck):
            span, pose = slice(at[first], at[first + _LEAST - 1] + 1), best[first]
            apart = plane.incidence(Plane(tilts[pose], azimuths[pose]), *turning)
            far = apart[first : first + _LEAST].max() >= _FAR
            if far and not _turned_away(apart[:first], errors[1 + pose, :first]):
                tilt[span], azimuth[span] = tilts[pose], azimuths[pose]
        moves = close & (scatter[0] < np.minimum(_FITS, least / 2)) & (level[0] < _LEVEL)
        following[at[_LEAST - 1 :][moves]] = True
    return Plane(tilt, azimuth), windows.near(timeline, following, _EVERY - 1)


@rule(
    "collector",
    "pv",
    "pv_pump",
    "engine",
    severity="warning",
    what="The tracker of {} did not follow the sun",
    advice="Check the drive, its fuse and controller, the wind sensor, and that nothing blocks it.",
    limits={"minutes": 30, "error_deg": 10, "stow_m_s": 15},
    explains=("low_yield",),
    recurs=True,
)
def tracker_stuck(context: AssetContext, limits: Limits) -> Detection | None:
    """In sun and little wind, it points away from where it should."""
    if not isinstance(tracker := context.asset.mount, Tracking):
        return None
    timeline, sensors, here = context.timeline, context.sensors, context.site.sky
    measured, ideal = here.measured(sensors), here.facing(tracker, tracker.plane).surface
    sky = Irradiance(*map(first_known, measured, here.clear))
    dull = first_known(sensors["dni"], measured.dni) < _SUNNY_W_M2
    stowed = windows.near(timeline, sensors["wind_speed"] >= limits["stow_m_s"], 60)
    # A collector turns away on purpose once its tank is full.
    stowed |= sensors["temp_tank"] >= getattr(context.asset, "tank_full_c", np.inf)
    able = (here.sun.zenith < _ZENITH) & context.clock_right & ~dull & ~stowed
    if actual := _reported(context, tracker, ideal):
        earlier = (timeline.shifted(part + 0 * timeline.time, -20) for part in actual)
        moving = plane.incidence(actual, *earlier) > 1
        error = plane.incidence(actual, *ideal)
        following = moving & (error < limits["error_deg"] / 2)
    else:
        actual, following = _inferred(context, tracker, ideal, sky, able)
        error = plane.incidence(actual, *ideal)
    faulty = able & (error > limits["error_deg"])
    expected, given = context.balance or (timeline.blank(), timeline.blank())
    # A pyranometer on the tracker has turned away with it, and lowers what is expected.
    gain = ratio(
        _irradiance(context, ideal, sky, slice(None)),
        _irradiance(context, actual, sky, slice(None)),
        20,
    )
    rides = known(sensors["poa_global"]) & (context.asset.optics is None)
    unseen = np.where(rides, expected * np.maximum(gain - 1, 0), 0)
    return Detection(
        faulty,
        able & following & ~faulty,
        error,
        median_note(": about {:.0f} degrees off", error),
        np.maximum(expected + unseen - given, 0),
        unseen,
    )
