"""A PV array with its inverter."""

from collections.abc import Collection
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets.asset import Asset, Needs, lacking
from sunlake.assets.channels import Sensors, first_known, known
from sunlake.assets.irradiance import orientation
from sunlake.assets.irradiance.mounts import Fixed
from sunlake.assets.irradiance.orientation import ORIENTATIONS
from sunlake.assets.irradiance.plane_of_array import (
    PlaneIrradiance,
    has_irradiance,
    irradiance_needs,
    irradiance_on,
)
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Comparison, Sky
from sunlake.assets.metering import meters
from sunlake.models import pv, ratio
from sunlake.quality import plateaus
from sunlake.timeline import Array

# Cloud edges lift power to 1.3 times the rating. Three times is a bad reading.
_MOST_OF_RATING = 3.0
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
        timeline, irradiance = sky.timeline, irradiance_on(self, sensors, sky)
        measured = sensors.positive("ac_power")
        most_kw = _MOST_OF_RATING * (self.dc_rating_kw or self.ac_rating_kw or np.inf)
        energy = meters.energy(sensors, sky, measured, meters.SUN_ALTITUDE, most_kw)
        power = energy.rate
        temp_cell = first_known(
            sensors["temp_module"],
            pv.cell_temperature(irradiance.poa, sensors["temp_air"], self.noct_c),
        )
        modelled = self._unclipped_power(irradiance, first_known(temp_cell, _STANDARD_CELL_C))
        expected = np.minimum(modelled, 1000 * (self.ac_rating_kw or np.inf))
        expected = expected if self.dc_rating_kw else timeline.blank()
        shape = first_known(irradiance.poa, irradiance.clear_sky_poa)
        cap, least = self.cap_w("ac_power"), 0.3 * self.rating_w("ac_power")
        clipped = plateaus.clipped(timeline, measured, shape, cap, least, bool(self.tracking))

        lit = known(irradiance.poa) | (not has_irradiance(self, sensors.channels))
        complete, observed = known(power) & lit, sensors.present(name)
        weight = sky.weight(irradiance.clear_sky_poa)
        samples = {
            **irradiance.samples(),
            "temp_cell": temp_cell,
            "ac_power": power,
            "dc_power": sensors.positive("dc_power"),
            "expected_ac_power": expected,
            "measured_power": measured,
            "irradiance": first_known(irradiance.poa, sky.measured(sensors).ghi),
            "unclipped_power": modelled,
            "clipped": clipped,
            "rating_w": 1000 * (self.dc_rating_kw or self.ac_rating_kw or np.nan),
            **sensors.quality(complete, clipped),
        }
        rating = self.dc_rating_kw or np.nan
        daily = {
            "irradiation_kwh_m2": timeline.kwh(irradiance.poa),
            "energy_kwh": energy.daily,
            "expected_energy_kwh": meters.expected_kwh(
                timeline, expected, observed & (power != 0), weight
            ),
            "performance_ratio": meters.daily_ratio(
                timeline, power / rating, irradiance.poa, LEAST_KWH_M2
            ),
            "energy_over_expected": meters.daily_ratio(
                timeline, power, expected, LEAST_KWH_M2 * rating
            ),
            "irradiation_from": irradiance.source,
            "energy_from": energy.source,
            "coverage": sky.coverage(complete),
        }
        partial = sky.partial((known(power) | energy.counted) & lit, weight)
        free = np.where(clipped, np.nan, measured)
        fixed = isinstance(self.mount, Fixed | None)
        further = {ORIENTATIONS: lambda: self._facing(sensors, sky, free)} if fixed else {}
        return Comparison(samples, observed, daily, weight, partial, (expected, power), further)

    def _facing(self, sensors: Sensors, sky: Sky, power: Array) -> dict[str, Any]:
        """Infers its orientation from the power alone, since a model would assume the answer."""
        timeline = sky.timeline
        peak = windows.daily_quantile(timeline, power, 0.98)[timeline.day_index]
        air = first_known(sensors["temp_air"], _STANDARD_CELL_C)
        cell = first_known(
            sensors["temp_module"], pv.cell_temperature(1000 * ratio(power, peak), air, self.noct_c)
        )
        cool = power / (1 + self.temp_coefficient * (cell - _STANDARD_CELL_C))
        return orientation.by_day(sky, sensors, cool, _GLASS_B0)

    def _unclipped_power(self, irradiance: PlaneIrradiance, temp_cell: Array) -> Array:
        """The AC power in W if the inverter had no limit; for 1 kW of modules without a rating."""
        effective = irradiance.beam * irradiance.iam(pv.glass_modifier) + irradiance.diffuse
        rating_w = 1000 * (self.dc_rating_kw or 1)
        return pv.dc_power(effective, temp_cell, rating_w, self.temp_coefficient) * (
            1 - self.losses
        )

    def rating_w(self, quantity: str) -> float:
        return float(np.fmin(self.cap_w(quantity), 1000 * (self.dc_rating_kw or np.nan)))

    def cap_w(self, quantity: str) -> float:
        return 1000 * self.ac_rating_kw if self.ac_rating_kw and quantity == "ac_power" else np.nan

    def needs(self, quantities: Collection[str]) -> Needs:
        energy = {"ac_power or an energy counter": {"ac_power", *meters.COUNTERS} & {*quantities}}
        irradiance = irradiance_needs(self, quantities)
        model = {**irradiance, "dc_rating_kw": self.dc_rating_kw}
        power = {"ac_power": "ac_power" in quantities}
        cold = {"temp_module or temp_air": {"temp_module", "temp_air"} & {*quantities}}
        return {
            "energy": lacking({**energy}),
            "performance ratio": lacking({**energy, **model}),
            "expected energy": lacking({**model}),
            "outage, low_yield and clipping faults": lacking({**power}),
            "snow faults": lacking({**power, **irradiance, **cold}),
        }

    def assumptions(self, quantities: Collection[str]) -> list[str]:
        modelled = self.dc_rating_kw and has_irradiance(self, quantities)
        if modelled and not {"temp_module", "temp_air"} & {*quantities}:
            return ["without temp_module or temp_air, expected energy is for cells at 25 degC"]
        return []
