"""The tilt and azimuth that best explain the shape of a clear day."""

from typing import Any

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Sensors, first_known
from sunlake.assets.irradiance.sky import Sky
from sunlake.lake.schema import ASSET, DAY, SITE, Column, Table
from sunlake.models import collector, plane
from sunlake.models.clear_sky import Irradiance
from sunlake.timeline import Array

_EVERY_MINUTES, _ZENITH, _CLEAR_SHARE = 15, 78.0, 0.7
# Around an equinox, every tilt gives a day of the same shape.
_LEAST_DECLINATION = 10.0
_WORST_MISFIT = 0.04

ORIENTATIONS = Table(
    "orientations",
    "The direction that each clear day implies for a fixed asset.",
    (
        *(SITE, ASSET, DAY),
        Column("tilt", "From the horizontal.", "deg"),
        Column("azimuth", "Clockwise from true north.", "deg"),
        Column("misfit", "RMS distance from the model, over the mean.", "fraction"),
    ),
    ("asset", "day"),
    "day",
    "Y",
    view=None,
)


def _best(
    around: tuple[float, float], reach: tuple[float, float], day: dict[str, Any], b0: float
) -> tuple[float, float, float]:
    """Searches a grid of tilts and azimuths. Returns the best pair and its relative RMS error."""
    steps = np.linspace(-1, 1, 13)
    tilts, azimuths = (
        grid.ravel()
        for grid in np.meshgrid(*(a + r * steps for a, r in zip(around, reach, strict=True)))
    )
    surface = plane.Plane(np.clip(tilts, 0, 90)[:, None], azimuths[:, None])
    aoi = plane.incidence(surface, day["zenith"], day["azimuth"])
    irradiance = plane.hay_davies(
        surface, day["sky"], aoi, day["zenith"], day["dni_extra"], day["albedo"]
    )
    if b0:
        irradiance -= plane.beam_on(day["sky"].dni, aoi) * (1 - collector.cover_modifier(aoi, b0))
    signal = day["signal"]
    scale = (irradiance @ signal) / np.maximum((irradiance**2).sum(axis=1), 1e-9)
    misfit = np.sqrt(((scale[:, None] * irradiance - signal) ** 2).mean(axis=1)) / signal.mean()
    best = int(misfit.argmin())
    return float(np.clip(tilts[best], 0, 90)), float(azimuths[best] % 360), float(misfit[best])


def by_day(sky: Sky, sensors: Sensors, signal: Array, b0: float = 0.0) -> dict[str, Any]:
    """The columns of `orientations`.

    `signal` is in proportion to the irradiance on the asset. With `b0`, it is measured behind glass
    that has this coefficient of the incidence angle modifier.
    """
    timeline, sun = sky.timeline, sky.sun
    high = (sun.zenith < _ZENITH) & (np.abs(sun.declination) >= _LEAST_DECLINATION)
    peak = windows.daily_quantile(timeline, signal, 0.98)[timeline.day_index]
    smooth = high & (np.abs(signal - windows.smoothed(timeline, signal, 25)) < 0.02 * peak)
    clear = (timeline.count(smooth) >= _CLEAR_SHARE * timeline.count(high)) & (
        timeline.count(smooth) >= 300
    )
    days, fits = [], []
    measured = sky.measured(sensors) if clear.any() else sky.clear
    for day in np.flatnonzero(clear):
        today = timeline.span(day)
        at = today.start + np.flatnonzero(smooth[today])[::_EVERY_MINUTES]
        irradiance = sky.clear if np.isnan(measured.ghi[at]).any() else measured
        parts = Irradiance(*(first_known(part[at], 0.0) for part in irradiance))
        seen: dict[str, Any] = {"zenith": sun.zenith[at], "azimuth": sun.azimuth[at], "sky": parts}
        seen |= {"dni_extra": sky.dni_extra[at], "signal": signal[at], "albedo": sky.place.albedo}
        if not signal[at].mean() > 0:
            continue
        fit = _best((45, 180), (45, 180), seen, b0)
        for reach in ((12.0, 30.0), (3.0, 6.0)):
            fit = _best(fit[:2], reach, seen, b0)
        if fit[2] <= _WORST_MISFIT:
            days.append(timeline.days[day])
            fits.append(fit)
    tilt, azimuth, misfit = np.reshape(fits, (-1, 3)).T
    return {
        "day": np.array(days, "datetime64[D]"),
        "tilt": tilt,
        "azimuth": azimuth,
        "misfit": misfit,
    }
