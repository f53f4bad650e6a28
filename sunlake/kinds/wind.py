"""A wind turbine beside the solar plant."""

from collections.abc import Collection
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.sky import Sky
from sunlake.assets.metering import meters
from sunlake.assets.system import Figures, System
from sunlake.lake.tables import DAILY_WIND, WIND_SAMPLES, Table
from sunlake.models import air, ratio, wind
from sunlake.timeline import Array

_Speed = Annotated[float, Field(ge=0, le=60)]
_MILD_AIR_C, _LEAST_KWH = 15.0, 0.05


class WindTurbine(System):
    power_curve_kw: dict[_Speed, Annotated[float, Field(ge=0)]] = Field(default_factory=dict)
    rating_kw: float | None = Field(None, gt=0)
    rotor_diameter_m: float | None = Field(None, gt=0)
    # Stands in for a power curve. No rotor takes more than 0.593 of the wind's power.
    efficiency: float = Field(0.4, gt=0, le=0.593)
    cut_in_m_s: _Speed = 3.0
    cut_out_m_s: _Speed = 25.0
    hub_height_m: float | None = Field(None, gt=0)
    anemometer_height_m: float | None = Field(None, gt=0)

    tables: ClassVar[tuple[Table, Table]] = WIND_SAMPLES, DAILY_WIND

    @property
    def top_w(self) -> float:
        return 1000 * (self.rating_kw or max(self.power_curve_kw.values(), default=0) or np.nan)

    def _expected(self, speed: Array, density: Array, in_wind: Array) -> Array:
        if self.power_curve_kw:
            speeds, kw = zip(*sorted(self.power_curve_kw.items()), strict=True)
            watts = 1000 * np.interp(wind.in_standard_air(speed, density), speeds, kw, left=0)
        else:
            watts = self.efficiency * in_wind * (speed >= self.cut_in_m_s)
        return np.asarray(
            np.minimum(watts, np.nan_to_num(self.top_w, nan=np.inf)) * (speed < self.cut_out_m_s)
        )

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, speed = sky.timeline, sensors.positive("wind_speed")
        if self.hub_height_m and self.anemometer_height_m:
            speed = wind.at_height(speed, self.anemometer_height_m, self.hub_height_m)
        temp = first_known(sensors["temp_air"], _MILD_AIR_C)
        density = air.dry_density(temp, air.pressure(sky.place.elevation_m))
        in_wind = wind.through_rotor(speed, self.rotor_diameter_m or np.nan, density)
        energy = meters.energy(sensors, sky, sensors.positive("ac_power"), meters.ANY_ALTITUDE)
        power, expected = energy.rate, self._expected(speed, density, in_wind)
        windy = (speed >= self.cut_in_m_s + 2) & (speed < self.cut_out_m_s) & known(power)
        samples = {"wind_speed": speed, "ac_power": power, "expected_ac_power": expected}
        daily = {
            "energy_kwh": energy.daily,
            "expected_energy_kwh": timeline.kwh(expected),
            "energy_over_expected": meters.daily_ratio(timeline, power, expected, _LEAST_KWH),
            "wind_speed_m_s": timeline.mean(speed),
            "power_coefficient": meters.daily_ratio(timeline, power, in_wind, _LEAST_KWH),
            "capacity_factor": timeline.mean(power) / self.top_w,
            "availability": ratio(timeline.count(windy & (power > 0)), timeline.count(windy)),
        }
        inputs = [power, speed] if "wind_speed" in sensors else [power]
        return Figures(samples, daily, inputs, (expected, power))

    def needs(self, quantities: Collection[str]) -> Needs:
        power = self.has(quantities, "ac_power or energy_total or energy_today")
        model = self.has(quantities, "wind_speed", "power_curve_kw or rotor_diameter_m")
        return {
            "energy": lacking(power),
            "expected energy": lacking(model),
            "outage and low_yield faults": lacking({**power, **model}),
        }

    def assumptions(self, quantities: Collection[str]) -> list[str]:
        if "wind_speed" in quantities and not (self.hub_height_m and self.anemometer_height_m):
            return ["without hub_height_m and anemometer_height_m, wind_speed is the hub's"]
        return []
