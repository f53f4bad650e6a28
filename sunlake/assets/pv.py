"""A PV array with its inverter."""

from collections.abc import Collection
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets import orientation
from sunlake.assets.asset import Asset, Needs, lacking
from sunlake.assets.light import LIGHT, Light, has_light, light_on
from sunlake.assets.sensors import Sensors, first_known, known
from sunlake.assets.sky import LEAST_KWH_M2, Comparison, Sky
from sunlake.lake.tables import DAILY_PV, ORIENTATIONS, PV_SAMPLES
from sunlake.models import pv, ratio
from sunlake.quality import counters, plateaus
from sunlake.timeline import Array

_COUNTERS = ("energy_total", "energy_today")
# Cloud edges lift power to 1.3 times the rating. Three times is a bad reading.
_MOST_OF_RATING = 3.0
# Below this altitude the sun gives a counter nothing to count.
_PRODUCTIVE_ALTITUDE = 2.0
_STANDARD_CELL_C, _GLASS_B0 = 25.0, 0.05


class Pv(Asset):
    dc_rating_kw: float | None = Field(None, gt=0)
    ac_rating_kw: float | None = Field(None, gt=0)
    temp_coefficient: float = Field(-0.004, ge=-0.01, le=0)
    noct_c: float = Field(45.0, ge=20, le=80)
    losses: float = Field(0.1, ge=0, lt=1)

    sleeps_at_night: ClassVar[bool] = True

    def limits(self, quantity: str) -> tuple[float, float]:
        if quantity in ("ac_power", "dc_power") and self.dc_rating_kw:
            return -1000 * self.dc_rating_kw, 1000 * self.dc_rating_kw * _MOST_OF_RATING
        return super().limits(quantity)

    def compare(self, name: str, sensors: Sensors, sky: Sky) -> Comparison:
        timeline, light = sky.timeline, light_on(self, sensors, sky)
        measured = sensors.positive("ac_power")
        counted = self._counted(sensors, sky)
        power = np.where(timeline.on_days_with(measured), measured, counted.watts)
        temp_cell = first_known(
            sensors["temp_module"], pv.cell_temperature(light.poa, sensors["temp_air"], self.noct_c)
        )
        plain = self._uncapped(light, first_known(temp_cell, _STANDARD_CELL_C))
        expected = np.minimum(plain, 1000 * (self.ac_rating_kw or np.inf))
        expected = expected if self.dc_rating_kw else timeline.blank()
        shape = first_known(light.poa, light.clear_sky_poa)
        least = 0.3 * self.rating_w("ac_power")
        clipped = plateaus.clipped(timeline, measured, shape, self.cap_w("ac_power"), least)

        complete = known(power, *([light.poa] if has_light(self, sensors.channels) else []))
        samples = {
            **light.samples(),
            "temp_cell": temp_cell,
            "ac_power": power,
            "dc_power": sensors.positive("dc_power"),
            "expected_ac_power": expected,
            "measured_power": measured,
            "light": first_known(light.poa, sky.measured(sensors).ghi),
            "plain_power": plain,
            "clipped": clipped,
            "rating_w": 1000 * (self.dc_rating_kw or self.ac_rating_kw or np.nan),
            **sensors.quality(complete, clipped),
        }
        # A counter that stands still all day while power flows is broken.
        integrated = timeline.kwh(measured)
        by_counter = (counted.kwh > 0) | ((counted.kwh == 0) & ~(integrated > 0))
        beyond_counter = np.nan_to_num(timeline.kwh(measured, ~counted.covers))
        lit, rating = known(power, light.poa), self.dc_rating_kw or np.nan
        paired = timeline.kwh(power, lit)
        daily = {
            "irradiation_kwh_m2": timeline.kwh(light.poa),
            "energy_kwh": np.where(by_counter, counted.kwh + beyond_counter, integrated),
            "expected_energy_kwh": timeline.kwh(expected),
            "performance_ratio": pv.performance_ratio(
                paired, timeline.kwh(light.poa, lit), rating, LEAST_KWH_M2
            ),
            "energy_over_expected": ratio(
                paired, timeline.kwh(expected, lit), LEAST_KWH_M2 * rating
            ),
            "irradiation_from": light.source,
            "energy_from": [
                "counter" if counter else None if np.isnan(total) else "power"
                for counter, total in zip(by_counter, integrated, strict=True)
            ],
            "coverage": sky.coverage(complete),
        }
        observed = sensors.present(name)
        free = np.where(clipped, np.nan, measured)
        further = {} if self.tracking else {ORIENTATIONS: lambda: self._facing(sensors, sky, free)}
        return Comparison(
            PV_SAMPLES, samples, observed, DAILY_PV, daily, (expected, power), further
        )

    def _facing(self, sensors: Sensors, sky: Sky, power: Array) -> dict[str, Any]:
        """By its power, and not by a pyranometer or a model that would assume the answer."""
        timeline = sky.timeline
        peak = windows.daily_quantile(timeline, power, 0.98)[timeline.day_index]
        air = first_known(sensors["temp_air"], _STANDARD_CELL_C)
        cell = first_known(
            sensors["temp_module"], pv.cell_temperature(1000 * ratio(power, peak), air, self.noct_c)
        )
        cool = power / (1 + self.temp_coefficient * (cell - _STANDARD_CELL_C))
        return orientation.by_day(sky, sensors, cool, _GLASS_B0)

    def _counted(self, sensors: Sensors, sky: Sky) -> counters.Counted:
        """Each day by the lifetime counter, or by the daily one where that alone has readings."""
        timeline = sky.timeline
        best = counters.nothing(timeline)
        for quantity in (quantity for quantity in _COUNTERS if quantity in sensors):
            start, end = timeline.edges[0] - 2 * 86_400, timeline.edges[-1] + 2 * 86_400
            readings = sensors.channels[quantity].readings
            found = counters.count(
                readings.time,
                readings.value,
                timeline,
                sky.place.daylight(start, end, _PRODUCTIVE_ALTITUDE),
                resets_daily=quantity == "energy_today",
                most_kw=_MOST_OF_RATING * (self.dc_rating_kw or self.ac_rating_kw or np.inf),
            )
            best = best.or_else(found, timeline)
        return best

    def _uncapped(self, light: Light, temp_cell: Array) -> Array:
        """W behind an inverter of any size; for 1 kW of modules if there is no rating."""
        effective = light.beam * pv.glass_modifier(np.nan_to_num(light.incidence)) + light.diffuse
        rating_w = 1000 * (self.dc_rating_kw or 1)
        return pv.dc_power(effective, temp_cell, rating_w, self.temp_coefficient) * (
            1 - self.losses
        )

    def rating_w(self, quantity: str) -> float:
        return float(np.fmin(self.cap_w(quantity), 1000 * (self.dc_rating_kw or np.nan)))

    def cap_w(self, quantity: str) -> float:
        return 1000 * self.ac_rating_kw if self.ac_rating_kw and quantity == "ac_power" else np.nan

    def needs(self, quantities: Collection[str]) -> Needs:
        energy = {"ac_power or an energy counter": {"ac_power", *_COUNTERS} & {*quantities}}
        model = {LIGHT: has_light(self, quantities), "dc_rating_kw": self.dc_rating_kw}
        power = {"ac_power": "ac_power" in quantities}
        cold = {"temp_module or temp_air": {"temp_module", "temp_air"} & {*quantities}}
        return {
            "energy": lacking({**energy}),
            "performance ratio": lacking({**energy, **model}),
            "expected energy": lacking({**model}),
            "outage, low_yield and clipping faults": lacking({**power}),
            "snow faults": lacking({**power, LIGHT: model[LIGHT], **cold}),
        }

    def assumptions(self, quantities: Collection[str]) -> list[str]:
        modelled = self.dc_rating_kw and has_light(self, quantities)
        if modelled and not {"temp_module", "temp_air"} & {*quantities}:
            return ["without temp_module or temp_air, expected energy is for cells at 25 degC"]
        return []
