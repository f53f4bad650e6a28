"""A latitude or longitude that lacks its sign, stands in the other's place, or is mistyped."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from importlib.resources import files

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Channel
from sunlake.assets.irradiance.sky import Place
from sunlake.faults import parameters
from sunlake.faults.settings import signals, solar, verdicts
from sunlake.faults.settings.scene import Scene
from sunlake.faults.settings.verdicts import Belief, Evidence, Verdict
from sunlake.models import almanac, cosd, sind
from sunlake.timeline import Array, local, midnight

# The quantities that show when the day begins and ends, the most exact first.
_LIGHTS = ("ghi", "poa_global", "dhi")
_SIGNALS = (*_LIGHTS, "ac_power", "dc_power")


@dataclass(frozen=True)
class Elsewhere:
    """Where a site would be without one slip in its coordinates."""

    latitude: float
    longitude: float
    # Whether its time zone speaks for that.
    backed: bool

    def words(self, place: Place) -> str:
        keys = (
            key for key in ("latitude", "longitude") if getattr(self, key) != getattr(place, key)
        )
        return " with ".join(f"`{key}: {getattr(self, key):g}`" for key in keys)


@cache
def _zone_cities() -> dict[str, tuple[float, float]]:
    """The coordinates of the city that each zone is named after, to a degree, from tzdata."""
    lines = (
        files("tzdata").joinpath("zoneinfo").joinpath("zone.tab").read_text("utf-8").splitlines()
    )
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    # They are written as +DDMM+DDDMM or +DDMMSS+DDDMMSS.
    return {zone: (float(at[:3]), float(at[len(at) // 2 :][:4])) for _, at, zone, *_ in rows}


def degrees_from_zone(zone: str, latitude: float, longitude: float) -> float:
    """From the zone's city, or else from its meridian. NaN for UTC, which is used anywhere."""
    if city := _zone_cities().get(zone):
        cosine = sind(latitude) * sind(city[0]) + cosd(latitude) * cosd(city[0]) * cosd(
            longitude - city[1]
        )
        return math.degrees(math.acos(np.clip(cosine, -1, 1)))
    offset = local(midnight(date(2026, 3, 1), "UTC"), zone).utcoffset()
    return abs((longitude - offset.total_seconds() / 240 + 180) % 360 - 180) if offset else math.nan


def elsewhere(place: Place) -> Iterator[Elsewhere]:
    """The slips that the time zone allows, with those that it speaks for first."""
    north, east, zone = place.latitude, place.longitude, place.timezone
    slips = [(-north, east), (north, -east), (east, north), (-north, -east)]
    slips = [at for at in dict.fromkeys(slips) if abs(at[0]) <= 90 and at != (north, east)]
    own = degrees_from_zone(zone, north, east)
    for at in sorted(slips, key=lambda at: degrees_from_zone(zone, *at)):
        distance = degrees_from_zone(zone, *at)
        backed = distance <= min(own - parameters.NEARER_TO_ZONE, own / 2, parameters.ZONE_REACH)
        # Without the zone's word, a small shift in longitude is more likely the clock's.
        shift_h = abs((at[1] - east + 180) % 360 - 180) / 15
        silent = zone not in _zone_cities() and (
            not shift_h or (math.isnan(own) and shift_h >= parameters.ROUGH_OFFSET_H)
        )
        if backed or silent:
            yield Elsewhere(*at, backed)


class _Daylight:
    """When one channel shows each day's light to begin and to end, in the set solar time."""

    def __init__(self, scene: Scene, channel: Channel) -> None:
        self.scene, self.channel = scene, channel

    @cached_property
    def edges(self) -> tuple[Array, Array, Array]:
        """The middle of the lit hours, their length, and the interval of the readings."""
        timeline, sun = self.scene.timeline, self.scene.sky.sun
        values = abs(signals.as_read(self.channel))
        least, peak = (windows.daily_quantile(timeline, values, q) for q in parameters.LIGHT_RANGE)
        night = np.minimum(least, parameters.MOST_STANDBY * peak)
        dawn = (night + parameters.BRIGHT_FRACTION * peak)[timeline.day_index]
        lit = windows.lasting(timeline, values > dawn, parameters.LIT_MINUTES)
        interval = windows.daily_quantile(timeline, self.channel.aligned.cadence, 0.5, lit) / 3600
        middle, length = np.full((2, len(peak)), np.nan)
        able = (least < parameters.LEAST_CONTRAST * peak) & timeline.closed
        for day in np.flatnonzero(
            able & (timeline.count(lit) >= parameters.CLOCK_MINUTES)
        ).tolist():
            today = timeline.span(day)
            hours, shown = sun.solar_time[today][lit[today]], values[today][lit[today]]
            order = np.argsort(hours)
            gaps = np.diff(hours[order], append=hours[order[0]] + 24)
            last = int(gaps.argmax())
            # Light that is cut off by a gap or a trip shows no dawn or dusk.
            ends = shown[order[[last, (last + 1) % len(order)]]]
            if ends.max() < parameters.LEAST_CONTRAST * peak[day]:
                middle[day], length[day] = hours[order[last]] + gaps[last] / 2 + 12, 24 - gaps[last]
        return middle, length, interval

    def lags(self, day: int, latitude: float, longitude: float) -> Array:
        """At that place, the hours from sunrise to the first light, and from the last to sunset."""
        sky, (middle, length, _) = self.scene.sky, self.edges
        declination = sky.sun.declination[self.scene.timeline.span(day)].mean()
        short = almanac.sunset_hour_angle(latitude, declination) / 15 - length[day] / 2
        late = (middle[day] + (longitude - sky.place.longitude) / 15) % 24 - 12
        return np.array([short + late, short - late])

    def latitude_of_longer_day(self, day: int) -> float | None:
        """The latitude that fits, if there is light beyond the twilight at both ends of the day.

        A wrong clock moves a day, and clouds and hills shorten it. Only the place lengthens it.
        """
        sky, (_, length, interval) = self.scene.sky, (part[day] for part in self.edges)
        place, declination = sky.place, sky.sun.declination[self.scene.timeline.span(day)].mean()
        lit = almanac.sunset_hour_angle(place.latitude, declination, almanac.CIVIL_TWILIGHT)
        lags = self.lags(day, place.latitude, place.longitude)
        if length - 2 * interval <= 2 * lit / 15 or np.ptp(lags) > parameters.ON_TIME_H + interval:
            return None
        latitudes = np.arange(-66.0, 67.0)
        sun_h = 2 * almanac.sunset_hour_angle(latitudes, declination) / 15
        misfit_h = abs(sun_h - (length + 2 * parameters.DAWN_LAG_H - interval))
        return (
            float(latitudes[misfit_h.argmin()]) if misfit_h.min() < parameters.DAWN_LAG_H else None
        )


def _shows_daylight(scene: Scene, channel: Channel) -> bool:
    asset = scene.site.assets[channel.asset]
    is_output = asset.follows_sun and channel.quantity in solar.outputs(asset)
    return channel.quantity in _LIGHTS or (is_output and channel.quantity in _SIGNALS)


def check(scene: Scene) -> Verdict | None:
    """Compares the length and the middle of the lit days with the sun's, here and elsewhere."""
    site, place = scene.site, scene.sky.place
    ranked = sorted(
        (channel for channel in scene.channels.values() if _shows_daylight(scene, channel)),
        key=lambda channel: (not channel.on_site, _SIGNALS.index(channel.quantity)),
    )
    if not ranked:
        return None
    slips = list(elsewhere(place))
    channel, daylight = ranked[0], _Daylight(scene, ranked[0])

    def judge(day: int, belief: Belief) -> Evidence:
        if belief.ruled_out:
            return Evidence(fits=True)
        _, length, interval = (part[day] for part in daylight.edges)
        if np.isnan(length):
            return Evidence()
        early, late = parameters.DAWN_H[0] - interval, parameters.DAWN_H[1] + interval / 2
        own = daylight.lags(day, place.latitude, place.longitude)
        others = [daylight.lags(day, slip.latitude, slip.longitude) for slip in slips]
        # Slow readings make a day look longer.
        usual = parameters.DAWN_LAG_H - interval / 2
        gains = [float(abs(own - usual).sum() - abs(lags - usual).sum()) for lags in others]
        fitting = [n for n, lags in enumerate(others) if early <= lags.min() and lags.max() <= late]
        best = max(fitting, key=lambda n: gains[n] + slips[n].backed, default=None)
        if best is None or gains[best] < parameters.BETTER_PLACE_H[slips[best].backed]:
            if (latitude := daylight.latitude_of_longer_day(day)) is not None:
                note = (
                    f"{channel.name} shows {length:.1f} hours of daylight, where the sun is up for"
                    f" {length + own.sum():.1f}, but a `latitude` of about {latitude:g} would fit"
                )
                return Evidence(len(slips), 1, note, doubtful=True)
            fits = early <= own.min() and own.max() <= late
            sure = fits and max(gains, default=-np.inf) <= -parameters.BETTER_PLACE_H[False]
            return Evidence(fits=fits, refutes=sure, rules_out=sure)
        # Light in the dark cannot be. A short day can, under dark clouds or behind hills.
        weight = 1 if own.min() < early or slips[best].backed else parameters.ONE_OF_TWO
        if weight < 1 and channel.quantity not in _LIGHTS and own.min() <= late:
            return Evidence()
        sun_h, late_h = length + own.sum(), (own[0] - own[1]) / 2
        shifted = (
            f", centred {abs(late_h):.1f} hours {'after' if late_h > 0 else 'before'} noon"
            * bool(abs(late_h) >= 1)
        )
        note = f"{channel.name} shows {length:.1f} hours of daylight{shifted}, where the sun"
        note += f" is up for {sun_h:.1f}, but {slips[best].words(place)} would fit"
        if (
            slips[best].longitude != place.longitude
            and abs(slips[best].latitude - place.latitude) < 1
        ):
            note += " (so would a clock or a `time.zone` that is off by as much)"
        return Evidence(best, weight, note, doubtful=True)

    return verdicts.follow(site, channel.asset, "place", judge)
