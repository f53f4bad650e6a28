"""Rooms that the sun and the night air keep in a band: buildings, greenhouses and stores."""

from collections.abc import Collection
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets.asset import Needs, lacking
from sunlake.assets.band import NO_BAND, Band
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.sky import Sky
from sunlake.assets.metering import meters
from sunlake.assets.metering.fluid import Fluid
from sunlake.assets.system import Figures, System
from sunlake.models import air, cooling, ratio
from sunlake.models.fluids import WATER_J_L_K
from sunlake.quantities import PROBES
from sunlake.timeline import STEP_S, Array, Mask

# A swing needs most of the day, and a damping a swing outside.
_MOST_OF_DAY, _LEAST_SWING_K = 1200, 2.0
# Cooling is wanted from this far under the band's top, and air cools if it is this much colder.
_NEAR_K, _COLDER_K = 1.0, 3.0
_IDLE_M3_S, _LEAST_KWH = 1e-3, 0.1
_POND_W_M2_K, _CLEAR_SKY_K, _POND_SUN_W_M2 = 12.0, 6.0, 200.0


class Climate(System):
    band_c: Band | None = None
    humidity_band: Band | None = None
    loss_w_k: float | None = Field(None, gt=0)

    borrows: ClassVar[tuple[str, ...]] = ("relative_humidity",)

    @property
    def usual_bands(self) -> tuple[Band, Band]:
        """Of temperature and humidity."""
        return NO_BAND, NO_BAND

    @property
    def bands(self) -> tuple[Band, Band]:
        return self.band_c or self.usual_bands[0], self.humidity_band or self.usual_bands[1]

    def may_cool(self, sensors: Sensors, sky: Sky) -> Mask:
        """When it is meant to open to cold air, if it needs that."""
        return np.zeros(len(sky.timeline.time), bool)

    def keeps_heat(self, coldest: Array, warmest: Array) -> Mask:
        """When cold air should be shut out."""
        return coldest < self.bands[0].bottom

    def opening(self, sensors: Sensors, sky: Sky, inside: Array) -> Array:
        """By how many K what comes through its open vents is warmer than the inside."""
        return first_known(sensors["temp_supply"], sensors["temp_air"]) - inside

    def pond(self, sensors: Sensors, sky: Sky, is_open: Mask) -> dict[str, Any]:
        return {"pond_cooling_w_m2": None, "clear_night_w_m2": None}

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, (band, damp) = sky.timeline, self.bands
        # A probe that drops out must not look like a change of climate.
        probes = np.array([sensors[q] for q in PROBES if q in sensors] or [timeline.blank()])
        coldest, inside, warmest = np.fmin.reduce(probes), probes.mean(0), np.fmax.reduce(probes)
        outside, humidity = sensors["temp_air"], sensors["humidity_inside"]
        signal = sensors.get("vent", sensors["flow"] - _IDLE_M3_S)
        is_open, opening = signal > 0, self.opening(sensors, sky, warmest)
        wants_cooling = warmest > band.top - _NEAR_K
        could_cool = wants_cooling & self.may_cool(sensors, sky) & (opening < -_COLDER_K)
        gases = Fluid(air=True).properties(sky.place.elevation_m)
        incoming = first_known(sensors["temp_supply"], outside)
        carried = sensors.positive("flow") * gases.density(incoming) * air.HEAT_CAPACITY
        removed = carried * (inside - incoming)
        aux = meters.heat_meter(sensors, Fluid().properties(0), "aux")[1]
        load = (self.loss_w_k or np.nan) * np.maximum((band.low or np.nan) - outside, 0)
        samples = {
            "temp_inside": inside,
            "temp_coldest": coldest,
            "temp_warmest": warmest,
            "aux_power": aux,
            "is_open": np.where(np.isnan(signal), np.nan, is_open),
            "could_cool": could_cool,
            "opening": opening,
            "wants_cooling": wants_cooling,
            "keeps_heat": self.keeps_heat(coldest, warmest),
        }
        swing, swing_outside = (_swing(sky, temp) for temp in (inside, outside))
        judged = known(warmest, opening) & (band.high is not None)
        daily = {
            **band.kept(timeline, coldest, warmest),
            "temp_min_c": windows.daily_quantile(timeline, coldest, 0),
            "temp_mean_c": timeline.mean(inside),
            "temp_max_c": windows.daily_quantile(timeline, warmest, 1),
            "swing_k": swing,
            "damping": ratio(swing, swing_outside, _LEAST_SWING_K),
            "probe_spread_k": windows.daily_quantile(timeline, warmest - coldest, 1)
            if len(probes) > 1
            else None,
            "humidity_hours_in_band": damp.kept(timeline, humidity, humidity)["hours_in_band"],
            "cooling_hours_offered": meters.hours(timeline, could_cool, judged),
            "cooling_hours_missed": meters.hours(
                timeline, could_cool & ~is_open, judged & known(signal)
            ),
            "night_cooling_kwh": timeline.kwh(removed, ~sky.sun.up),
            "wet_bulb_effectiveness": _effectiveness(sensors, sky, ~(signal <= 0)),
            "aux_kwh": timeline.kwh(aux),
            "solar_fraction": 1 - meters.daily_ratio(timeline, aux, load, _LEAST_KWH),
            **self.pond(sensors, sky, ~(signal <= 0)),
        }
        return Figures(samples, daily, [inside])

    def needs(self, quantities: Collection[str]) -> Needs:
        inside = {"temp_inside": bool({*PROBES} & {*quantities})}
        band = {**inside, "band_c": self.bands[0] != NO_BAND}
        air_too = self.has(quantities, "temp_air")
        humid = {"humidity_band": self.bands[1] != NO_BAND}
        heating = {**self.has(quantities, "loss_w_k"), **meters.heat_needs(quantities, "aux")}
        return {
            "swing": lacking(inside),
            "hours in band, degree hours, too_hot and too_cold faults": lacking(band),
            "damping": lacking({**inside, **air_too}),
            "humidity hours and faults": lacking(
                {**humid, **self.has(quantities, "humidity_inside")}
            ),
            "faults of the vents": lacking(
                {**band, **air_too, **self.has(quantities, "vent or flow")}
            ),
            "solar fraction": lacking({**band, **air_too, **heating}),
        }


def _swing(sky: Sky, temp: Array) -> Array:
    low, high = (
        windows.daily_quantile(sky.timeline, temp, at, True, _MOST_OF_DAY) for at in (0, 1)
    )
    return high - low


def _effectiveness(sensors: Sensors, sky: Sky, used: Mask) -> Array | None:
    """How far the supply air is cooled, of the way to the wet bulb."""
    if not ("temp_supply" in sensors and "relative_humidity" in sensors):
        return None
    outside, pressure = (
        np.where(used, sensors["temp_air"], np.nan),
        air.pressure(sky.place.elevation_m),
    )
    depression = outside - air.wet_bulb(outside, sensors["relative_humidity"], pressure)
    return meters.daily_ratio(sky.timeline, outside - sensors["temp_supply"], depression, 0.005)


_HEATED = {"direct_gain": (18, 22), "storage_wall": (18, 24), "sunspace": (16, 21)}


class Building(Climate):
    design: Literal[
        "direct_gain", "storage_wall", "sunspace", "roof_pond", "night_ventilation", "wind_catcher"
    ] = "night_ventilation"
    pond_depth_m: float | None = Field(None, gt=0, le=2)

    @property
    def usual_bands(self) -> tuple[Band, Band]:
        low, high = _HEATED.get(self.design, (18, 24))
        return Band(low=low, high=high), NO_BAND

    def may_cool(self, sensors: Sensors, sky: Sky) -> Mask:
        return ~sky.sun.up & (self.design not in _HEATED)

    def keeps_heat(self, coldest: Array, warmest: Array) -> Mask:
        if self.design in _HEATED:
            return warmest < self.bands[0].top - _NEAR_K
        return super().keeps_heat(coldest, warmest)

    def opening(self, sensors: Sensors, sky: Sky, inside: Array) -> Array:
        """An open pond is heated by the sun and cooled by the night sky, whatever the air does."""
        if self.design in ("storage_wall", "sunspace"):
            return sensors["temp_supply"] - inside
        if self.design != "roof_pond":
            return super().opening(sensors, sky, inside)
        sunny = sensors.get("ghi", sky.clear.ghi) > _POND_SUN_W_M2
        return np.select([np.isnan(inside), sunny, ~sky.sun.up], [np.nan, np.inf, -np.inf], 0)

    def pond(self, sensors: Sensors, sky: Sky, is_open: Mask) -> dict[str, Any]:
        timeline, water, outside = sky.timeline, sensors["temp_mass"], sensors["temp_air"]
        capacity = 1000 * WATER_J_L_K * (self.pond_depth_m or np.nan)
        shed = capacity * (water - timeline.shifted(water, 1)) / STEP_S
        clear = cooling.shed(water, outside, outside - _CLEAR_SKY_K, _POND_W_M2_K)
        night = ~sky.sun.up & is_open & known(shed)
        return {
            "pond_cooling_w_m2": timeline.mean(shed, night),
            "clear_night_w_m2": timeline.mean(clear, night),
        }


class Greenhouse(Climate):
    """Its bands depend on the crop, so they have no defaults."""


# Point targets are widened by 1 K and 5 % of humidity.
_PRODUCTS = {
    "potato": (Band(low=2, high=5), Band(low=85, high=95)),
    "onion": (Band(low=-1, high=1), Band(low=65, high=75)),
    "grain": (Band(high=15), Band(high=65)),
}


class ColdStore(Climate):
    product: Literal["potato", "onion", "grain"] | None = None

    @property
    def usual_bands(self) -> tuple[Band, Band]:
        return _PRODUCTS[self.product] if self.product else super().usual_bands

    def may_cool(self, sensors: Sensors, sky: Sky) -> Mask:
        """Not with air that would freeze the crop, or wet one that has to stay dry."""
        wets = sensors["relative_humidity"] > (90 if self.bands[1].top < 80 else np.inf)
        return np.asarray((sensors["temp_air"] > min(max(self.bands[0].bottom, -1), 0)) & ~wets)

    def moves(self, quantity: str, sensors: Sensors, sky: Sky) -> Mask | None:
        """A full store may not change by a tenth of a kelvin in a day."""
        still = np.zeros(len(sky.timeline.time), bool)
        return still if quantity in PROBES else super().moves(quantity, sensors, sky)


class Silo(ColdStore):
    product: Literal["potato", "onion", "grain"] | None = "grain"
