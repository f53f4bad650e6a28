"""A wind turbine beside the solar plant."""

from collections.abc import Collection
from typing import Annotated

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance.sky import Sky
from sunlake.assets.metering import meters
from sunlake.assets.system import Figures, System
from sunlake.charts.plots import Plot, output_plot
from sunlake.faults.catalogue import LOW_YIELD, OUTAGE
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection, median_note
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.variants import detects
from sunlake.faults.performance import daily_yield
from sunlake.kinds.kind import Energy, Kind
from sunlake.lake.schema import (
    DAY_COVERAGE,
    NOT_NEGATIVE,
    Column,
    daily_table,
    quantity,
    samples_table,
)
from sunlake.models import air, ratio, wind
from sunlake.timeline import Array, Mask

_Speed = Annotated[float, Field(ge=0, le=60)]
_MILD_AIR_C, _LEAST_KWH = 15.0, 0.05
# Within so many m/s of cut-in or cut-out, a single gust decides whether the rotor turns.
_ABOVE_CUT_IN, _UNDER_CUT_OUT = 2.0, 5.0
# After a storm, a turbine may take this long to start again.
_RESTART_MINUTES = 60

SAMPLES = samples_table(
    "wind_samples",
    "One row for each wind turbine and minute with a reading.",
    Column("wind_speed", "Wind speed at the hub.", "m/s", label="Wind", plausible=NOT_NEGATIVE),
    quantity("temp_air", "Outdoor air temperature."),
    quantity("ac_power", "Power.", label="Measured"),
    Column("expected_ac_power", "Power by its curve.", "W", label="Expected", modelled=True),
)
DAILY = daily_table(
    "daily_wind",
    "One row for each wind turbine and day.",
    Column("energy_kwh", "Electricity.", "kWh", label="Electricity", plausible=NOT_NEGATIVE),
    Column(
        "expected_energy_kwh",
        "By its curve, over the samples with a wind speed.",
        "kWh",
        plausible=NOT_NEGATIVE,
    ),
    Column(
        "energy_over_expected",
        "The two over the samples that have both.",
        "fraction",
        label="Of expected",
    ),
    Column("wind_speed_m_s", "Mean wind speed at the hub.", "m/s", label="Mean wind"),
    Column(
        "power_coefficient",
        "Electricity over the energy of the wind through the rotor.",
        "fraction",
        plausible=(0, 0.593),
    ),
    Column("capacity_factor", "Mean power over its rating.", "fraction", label="Capacity factor"),
    Column(
        "availability",
        "The share of the minutes from 2 m/s above cut-in to cut-out in which it gave power.",
        "fraction",
    ),
    coverage=DAY_COVERAGE,
)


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
        rating_kw = None if np.isnan(self.top_w) else self.top_w / 1000
        energy = meters.energy(
            sensors, sky, sensors.positive("ac_power"), meters.ANY_ALTITUDE, rating_kw
        )
        power, expected = energy.rate, self._expected(speed, density, in_wind)
        windy = (
            (speed >= self.cut_in_m_s + _ABOVE_CUT_IN) & (speed < self.cut_out_m_s) & known(power)
        )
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
        return Figures(samples, daily, inputs, (expected, power), energy)

    def needs(self, quantities: Collection[str]) -> Needs:
        power = self.has(quantities, meters.POWER_OR_COUNTER)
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


def _in_good_wind(turbine: AssetContext[WindTurbine]) -> Mask:
    speed, asset = turbine["wind_speed"], turbine.asset
    stormy = speed > asset.cut_out_m_s - _UNDER_CUT_OUT
    windy = (speed >= asset.cut_in_m_s + _ABOVE_CUT_IN) & (turbine["expected_ac_power"] > 0)
    return np.asarray(windy & ~windows.near(turbine.timeline, stormy, _RESTART_MINUTES))


def _turning(turbine: AssetContext[WindTurbine]) -> Mask:
    return turbine["ac_power"] > 0.03 * turbine["expected_ac_power"]


@detects(OUTAGE, advice="Check its brake, its controller and the grid.", minutes=60)
def outage(turbine: AssetContext[WindTurbine], limits: Limits) -> Detection:
    power, expected = turbine["ac_power"], turbine["expected_ac_power"]
    windy, turning = turbine.once(_in_good_wind), turbine.once(_turning)
    return Detection(
        faulty=windy & ~turning & ~np.isnan(power),
        healthy=windy & turning,
        note=median_note(", in a wind of {:.1f} m/s", turbine["wind_speed"]),
        lost_w=np.where(turning, 0, expected - power),
    )


@detects(
    LOW_YIELD, advice="Check the blades for ice or damage, the yaw, and the anemometer.", loss=0.3
)
def below_power_curve(turbine: AssetContext[WindTurbine], limits: Limits) -> Detection:
    power, expected = turbine["ac_power"], turbine["expected_ac_power"]
    steady = turbine.once(_in_good_wind) & turbine.once(_turning)
    # An estimate from the rotor's diameter is too rough to judge by, so then only its past counts.
    rated = 1.0 if turbine.asset.power_curve_kw else None
    return daily_yield.short_days(
        turbine, power, expected, steady, limits["loss"], "in this wind", rated
    )


KIND = Kind(
    {"wind_turbine": WindTurbine},
    SAMPLES,
    DAILY,
    plots={
        "output": output_plot("Power", "ac_power"),
        "wind": Plot("Wind at the hub", "m/s", ["wind_speed"]),
    },
    rules=[outage, below_power_curve],
    energy=Energy("energy_kwh", "Electricity"),
    headline=["energy_kwh", "energy_over_expected", "capacity_factor"],
)
