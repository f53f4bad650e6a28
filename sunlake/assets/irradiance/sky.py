"""A site's sun and sky, and how its measured GHI compares with the clear-day models."""

import operator
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from sunlake.assets import unknown_place
from sunlake.assets.channels import Channel, Sensors, first_known, known
from sunlake.lake.schema import Table
from sunlake.models import almanac, clear_sky, plane, ratio, sun
from sunlake.models.clear_sky import Irradiance
from sunlake.quality.marks import Mark
from sunlake.settings import Settings, Zone
from sunlake.timeline import STEP_S, Array, Mask, Timeline

# In the column `irradiation_from`.
FETCHED = "fetched"
WEATHER = ("ghi", "dni", "dhi", "temp_air", "wind_speed")
# A daily ratio needs this much irradiation in its denominator, or sensor offsets would decide it.
LEAST_KWH_M2 = 0.02
_INDEX_ZENITH = 85.0
_SUNSHINE_W_M2 = 120.0
_ENOUGH_COVERAGE = 0.5
# A total that lacks more than this fraction of its day is partial. That is about the uncertainty of
# a field pyranometer's or a heat meter's daily total, and half of what an hour at noon holds.
MOST_MISSING = 0.05
# The sky's columns that rest on the sun's position, and so are NULL where the place is unknown.
_SAMPLES_BY_THE_SUN = (
    *("zenith", "azimuth", "solar_time", "extraterrestrial", "clear_sky_ghi", "half_sine_ghi"),
    *("clearness_index", "clear_sky_index"),
)
_DAILY_BY_THE_SUN = (
    *("extraterrestrial_kwh_m2", "clear_sky_kwh_m2", "half_sine_kwh_m2", "clearness_index"),
    *("clear_sky_index", "half_sine_nrmse", "sunshine_hours"),
)


class Place(Settings):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    elevation_m: float = Field(0.0, ge=-500, le=9000)
    timezone: Zone
    albedo: float = Field(0.2, ge=0, le=1)
    clear_sky: Literal["hottel_23km", "hottel_5km", "ineichen"] = "hottel_23km"
    linke_turbidity: float | None = Field(None, ge=1, le=10)

    _is_located: bool = PrivateAttr(True)

    @model_validator(mode="wrap")
    @classmethod
    def _may_be_unknown(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not unknown_place.is_unknown(given):
            return validate(given)
        place = validate(unknown_place.with_stand_in(given))
        place._is_located = False
        return place

    @property
    def is_located(self) -> bool:
        """False while the coordinates are `unknown`. The two numbers then only stand in."""
        return self._is_located

    @property
    def clear_sky_model(self) -> str:
        return "ineichen" if self.elevation_m > clear_sky.HOTTEL_CEILING_M else self.clear_sky

    def daylight(self, start: float, end: float, altitude: float) -> almanac.Daylight:
        return almanac.Daylight(start, end, self.latitude, self.longitude, altitude)


@dataclass(frozen=True)
class Comparison:
    """Measurements beside a model, by minute and by day. Either may hold more than is stored."""

    samples: dict[str, Any]
    # The minutes worth storing.
    observed: Mask
    daily: dict[str, Any]
    # How much each minute counts in the day's totals, such as its clear-sky irradiance.
    weight: Array
    # For each day, whether too much of it is missing for its totals to stand for it.
    partial: Mask
    # Expected and measured power in W, for an asset that gives any.
    balance: tuple[Array, Array] | None = None
    # The columns of any further tables, made only when they are wanted.
    further: Mapping[Table, Callable[[], dict[str, Any]]] = field(default_factory=dict)
    # The days whose totals may be wrong, although no reading is.
    suspect: Mask | bool = False


class Facing(NamedTuple):
    surface: plane.Plane
    aoi: Array
    # The clear-sky irradiance on the surface.
    clear: Array


class Sky:
    def __init__(self, place: Place, timeline: Timeline) -> None:
        self.place, self.timeline = place, timeline
        self.sun = sun.position(timeline.time, place.latitude, place.longitude)
        self.dni_extra = clear_sky.extraterrestrial(self.sun.day_of_year)
        self.clear = self._clear_at(self.sun.zenith)
        # The fetched weather. It has no channels at a site that fetches none.
        self.fetched = Sensors(timeline, {})
        self._split: tuple[list[Channel | None], Irradiance] | None = None
        self._facings: dict[Hashable, Facing] = {}

    def _clear_at(self, zenith: Array) -> Irradiance:
        place = self.place
        if place.clear_sky_model == "ineichen":
            return clear_sky.ineichen(zenith, self.dni_extra, place.elevation_m, self._turbidity)
        hazy = place.clear_sky_model == "hottel_5km"
        return clear_sky.hottel(zenith, self.dni_extra, place.elevation_m, 5 if hazy else 23)

    @cached_property
    def _turbidity(self) -> Array | float:
        if self.place.linke_turbidity:
            return self.place.linke_turbidity
        import pandas as pd
        from pvlib.clearsky import lookup_linke_turbidity

        days = pd.DatetimeIndex(self.timeline.days, tz="UTC")
        by_day = lookup_linke_turbidity(days, self.place.latitude, self.place.longitude)
        return np.asarray(by_day.to_numpy()[self.timeline.day_index])

    def measured(self, sensors: Sensors) -> Irradiance:
        """GHI, DNI and DHI, from whichever of them the site measures."""
        if sensors is self.fetched:
            return Irradiance(*(sensors[name] for name in Irradiance._fields))
        given = [sensors.channels.get(name) for name in Irradiance._fields]
        if not self._split or any(map(operator.is_not, given, self._split[0])):
            ghi, dni, dhi = map(sensors.positive, Irradiance._fields)
            ghi = ghi if "ghi" in sensors else clear_sky.on_horizontal(dni, self.sun.zenith) + dhi
            self._split = given, plane.split(ghi, self.sun.zenith, self.sun.day_of_year, dni, dhi)
        return self._split[1]

    def fetched_days(self, sensors: Sensors, quantities: Iterable[str]) -> Mask:
        """The days on which fetched irradiance stands in, since none of these sensors reported.

        A sensor that reports is never replaced, even while its readings are doubted.
        """
        days = self.timeline.count(known(self.fetched["ghi"])) > 0
        for name in (name for name in quantities if name in sensors and days.any()):
            days &= self.timeline.count(sensors.channels[name].aligned.present) == 0
        return days

    def with_air(self, sensors: Sensors) -> Sensors:
        """The sensors, with the fetched air temperature where the site has no thermometer."""
        if "temp_air" in sensors or "temp_air" not in self.fetched:
            return sensors
        air = {"temp_air": self.fetched.channels["temp_air"]}
        return replace(sensors, channels={**sensors.channels, **air})

    def facing(self, mount: Hashable, surface: Callable[["Sky"], plane.Plane]) -> Facing:
        """A mount's geometry and clear-sky irradiance, computed once for all that share it."""
        if mount not in self._facings:
            turned = surface(self)
            aoi = plane.incidence(turned, self.sun.zenith, self.sun.azimuth)
            clear = plane.global_on(turned, self.clear, aoi, self.place.albedo)
            self._facings[mount] = Facing(turned, aoi, clear)
        return self._facings[mount]

    def coverage(self, valid: Mask) -> Array:
        daylight = self.sun.up & self.timeline.elapsed
        return ratio(self.timeline.count(daylight & valid), self.timeline.count(daylight))

    def weight(self, clear_sky_poa: Array) -> Array:
        """Each minute's weight in a total that follows the sun, on a plane that may be unknown."""
        return first_known(clear_sky_poa, self.clear.ghi)

    def partial(self, counted: Mask, weight: Array) -> Mask:
        """The days whose totals hold nothing, or lack too much when they hold only `counted`.

        Minutes that are still to come are not missing.
        """
        timeline = self.timeline
        missing = timeline.total(weight * (timeline.elapsed & ~counted))
        empty = timeline.count(counted) == 0
        return np.asarray(empty | (missing > MOST_MISSING * timeline.total(weight)))

    def compare(self, sensors: Sensors) -> Comparison:
        timeline, position, latitude = self.timeline, self.sun, self.place.latitude
        measured, has_irradiance = self.measured(sensors), measures_ghi(sensors.channels)
        fetched_days = self.fetched_days(sensors, Irradiance._fields if has_irradiance else ())
        fetched = fetched_days[timeline.day_index]
        ghi = np.where(fetched, self.fetched["ghi"], measured.ghi)
        valid = known(ghi)
        top = clear_sky.on_horizontal(self.dni_extra, position.zenith)
        hour_angle = almanac.hour_angle(position.solar_time)
        shape = clear_sky.half_sine(
            clear_sky.day_fraction(hour_angle, latitude, position.declination), 1.0
        )
        half_sine = shape * self._clear_at(np.abs(latitude - position.declination)).ghi
        high_sun = position.zenith < _INDEX_ZENITH
        samples = {
            "zenith": position.zenith,
            "azimuth": position.azimuth,
            "solar_time": position.solar_time,
            "ghi": measured.ghi,
            "fetched_ghi": self.fetched["ghi"],
            "dni": sensors.positive("dni"),
            "dhi": sensors.positive("dhi"),
            "temp_air": sensors["temp_air"],
            "wind_speed": sensors["wind_speed"],
            "extraterrestrial": top,
            "clear_sky_ghi": self.clear.ghi,
            "half_sine_ghi": half_sine,
            "clearness_index": np.where(high_sun, ratio(measured.ghi, top), np.nan),
            "clear_sky_index": np.where(high_sun, ratio(measured.ghi, self.clear.ghi), np.nan),
            **sensors.quality(known(measured.ghi) | (not has_irradiance)),
        }
        total, coverage = timeline.kwh(ghi), self.coverage(valid)
        judged = coverage >= _ENOUGH_COVERAGE
        index = ratio(total, timeline.kwh(self.clear.ghi, valid), LEAST_KWH_M2)
        beam = first_known(
            sensors.positive("dni"), np.where(fetched, self.fetched["dni"], measured.dni)
        )
        sunny = np.where(known(beam), (beam > _SUNSHINE_W_M2) & position.up, np.nan)
        on_site = sensors.on_site("ghi" if "ghi" in sensors else "dni")
        measured_by = "measured" if on_site else "satellite"
        daily = {
            "ghi_kwh_m2": total,
            "extraterrestrial_kwh_m2": timeline.kwh(top),
            "clear_sky_kwh_m2": timeline.kwh(self.clear.ghi),
            "half_sine_kwh_m2": timeline.kwh(half_sine),
            "clearness_index": ratio(total, timeline.kwh(top, valid), LEAST_KWH_M2),
            "clear_sky_index": index,
            "half_sine_nrmse": np.where(judged & ~fetched_days, self._misfit(ghi, shape), np.nan),
            "sunshine_hours": timeline.total(sunny) * STEP_S / 3600,
            "sky": _classes(np.where(judged, index, np.nan), self._misfit(ghi, self.clear.ghi)),
            "irradiation_from": np.select(
                [fetched_days, known(total)], [FETCHED, measured_by], np.array(None)
            ).tolist(),
            "coverage": np.where(fetched_days | has_irradiance, coverage, np.nan),
        }
        suspect = np.zeros(len(total), bool)
        if not self.place.is_located:
            # Light that is too bright for the stand-in's sun is left out, although it may be true.
            for channel in sensors.channels.values():
                suspect |= timeline.count(channel.marked(Mark.ABOVE_LIMIT)) > 0
            samples |= {name: timeline.blank() for name in _SAMPLES_BY_THE_SUN}
            daily |= {name: np.full(len(total), np.nan) for name in _DAILY_BY_THE_SUN}
            daily["sky"] = [None] * len(total)
        observed = sensors.present() | known(self.fetched["ghi"])
        # Without any irradiance the totals are the models', which lack nothing.
        counted = valid | ~(fetched | has_irradiance)
        partial = self.partial(counted, self.clear.ghi)
        if sensors.channels:
            partial |= timeline.count(observed) == 0
        return Comparison(samples, observed, daily, self.clear.ghi, partial, suspect=suspect)

    def _misfit(self, ghi: Array, shape: Array) -> Array:
        """RMS distance from a shape scaled to each day by least squares, over the mean."""
        timeline, used = self.timeline, self.sun.up & known(ghi)
        scale = ratio(timeline.total(ghi * shape, used), timeline.total(shape**2, used))
        error = ghi - scale[timeline.day_index] * shape
        return ratio(np.sqrt(timeline.mean(error**2, used)), timeline.mean(ghi, used))


def measures_ghi(quantities: Any) -> bool:
    return "ghi" in quantities or ("dni" in quantities and "dhi" in quantities)


def _classes(index: Array, misfit: Array) -> list[str | None]:
    """A clear day is bright and keeps the clear sky's shape; an overcast one is dim."""
    names = np.where(index < 0.5, "overcast", "variable")
    names = np.where((index >= 0.85) & (misfit <= 0.15), "clear", names)
    return [
        None if np.isnan(value) else str(name) for name, value in zip(names, index, strict=True)
    ]
