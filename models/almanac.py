"""The sun's calendar in closed form: good to a degree and a minute, and nearly free."""

import numpy as np

from sunlake.models import Array, Values, cosd, sind

DAY_S = 86_400
# The sun's altitude in degrees at the end of civil twilight.
CIVIL_TWILIGHT = -6.0


def day_of_year(time: Array) -> Array:
    """1 on 1 January, by the UTC calendar."""
    day = (time // DAY_S).astype(np.int64).astype("datetime64[D]")
    return np.asarray((day - day.astype("datetime64[Y]")).astype(np.float64) + 1)


def declination(day: Values) -> Array:
    """The sun's declination on a day of the year."""
    return np.degrees(np.arcsin(0.39795 * cosd(0.98563 * (day - 173))))


def equation_of_time(day: Values) -> Array:
    """Minutes by which the sun is ahead of the clock (Woolf)."""
    x = 360 * (day - 1) / 365.242
    return 0.258 * cosd(x) - 7.416 * sind(x) - 3.648 * cosd(2 * x) - 9.228 * sind(2 * x)


def solar_time(utc_hours: Values, longitude: float, equation_min: Values) -> Array:
    """Hours since solar midnight. East longitudes are positive."""
    return np.asarray((utc_hours + longitude / 15 + equation_min / 60) % 24)


def hour_angle(solar_hours: Values) -> Array:
    """0 at solar noon, positive in the afternoon."""
    return np.asarray(15 * (solar_hours - 12))


def sunset_hour_angle(latitude: Values, declination: Values, altitude: float = 0.0) -> Array:
    """The hour angle at which the sun sinks to `altitude`: 180 in polar day, 0 in polar night."""
    cosine = (sind(altitude) - sind(latitude) * sind(declination)) / (
        cosd(latitude) * cosd(declination)
    )
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


class Daylight:
    """The spans, from `start` to `end`, in which the sun is above an altitude."""

    def __init__(
        self, start: float, end: float, latitude: float, longitude: float, altitude: float
    ) -> None:
        midnight = np.arange(start // DAY_S - 1, end // DAY_S + 2, dtype=np.float64) * DAY_S
        day = day_of_year(midnight)
        noon = midnight + DAY_S / 2 - longitude * 240 - equation_of_time(day) * 60
        half = sunset_hour_angle(latitude, declination(day), altitude) * 240
        spans = np.column_stack([noon - half, noon + half])
        # Under the midnight sun one day's span would overlap the next by a few seconds.
        self._edges = np.maximum.accumulate(spans.ravel())
        lit = np.diff(self._edges) * (np.arange(len(self._edges) - 1) % 2 == 0)
        self._so_far = np.concatenate([[0], np.cumsum(lit)])

    def seconds(self, start: Values, end: Values) -> Array:
        """Daylight from one moment to another."""
        before, after = (np.interp(at, self._edges, self._so_far) for at in (start, end))
        return np.asarray(after - before)

    def trim(self, start: float, end: float) -> tuple[float, float]:
        """A period that holds daylight, without the night at either end."""
        first, last = np.interp([start, end], self._edges, self._so_far)
        dawn = self._edges[np.searchsorted(self._so_far, first, "right") - 1]
        dusk = self._edges[np.searchsorted(self._so_far, last, "left")]
        return max(start, round(dawn)), min(end, round(dusk))
