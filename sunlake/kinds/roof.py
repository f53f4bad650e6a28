"""A bare roof or facade: the sunlight that it absorbs, beside a flat roof on the same ground."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors
from sunlake.assets.irradiance.mounts import Fixed, Shaped
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky, measures_ghi
from sunlake.assets.metering import meters
from sunlake.assets.system import Figures, System
from sunlake.lake.tables import DAILY_ROOF, ROOF_SAMPLES, Table
from sunlake.models import clear_sky, cosd, roofs
from sunlake.timeline import Array


class Roof(System):
    # At normal incidence.
    absorptance: float = Field(0.8, gt=0, le=1)
    area_m2: float | None = Field(None, gt=0)
    most_c: float = Field(80.0, gt=0, le=200)

    tables: ClassVar[tuple[Table, Table]] = ROOF_SAMPLES, DAILY_ROOF
    round_the_clock: ClassVar[bool] = False

    def _absorbed(self, beam: Array, iam: Array, diffuse: Array) -> Array:
        evenly = roofs.for_diffuse(roofs.absorptance_ratio)
        return self.absorptance * (beam * iam + diffuse * evenly)

    @property
    def _ground(self) -> float:
        """The ground under each m2 of it. A facade covers none."""
        mount = self.mount
        slope = (
            mount.slope
            if isinstance(mount, Shaped)
            else mount.tilt
            if isinstance(mount, Fixed)
            else 90
        )
        return float(cosd(slope)) if slope < 90 else np.nan

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, zenith = sky.timeline, sky.sun.zenith
        irradiance, level = irradiance_on(self, sensors, sky), sky.measured(sensors)
        absorbed = self._absorbed(
            irradiance.beam, irradiance.iam(roofs.absorptance_ratio), irradiance.diffuse
        )
        beam = clear_sky.on_horizontal(level.dni, zenith)
        flat = self._absorbed(beam, roofs.absorptance_ratio(zenith), level.dhi)
        samples = {"poa_global": irradiance.poa, "absorbed_w_m2": absorbed, "flat_w_m2": flat}
        samples["hottest"] = sensors["temp_mass"]
        daily = {
            "irradiation_kwh_m2": timeline.kwh(irradiance.poa),
            "absorbed_kwh_m2": timeline.kwh(absorbed),
            "absorbed_kwh": timeline.kwh(absorbed) * (self.area_m2 or np.nan),
            "flat_kwh_m2": timeline.kwh(flat),
            "over_flat": meters.daily_ratio(timeline, absorbed / self._ground, flat, LEAST_KWH_M2),
            "temp_max_c": windows.daily_quantile(timeline, sensors["temp_mass"], 1),
        }
        return Figures(samples, daily, [absorbed])

    def needs(self, quantities: Collection[str]) -> Needs:
        irradiance = irradiance_needs(self, quantities)
        return {
            "absorbed energy": lacking(irradiance),
            "comparison with a flat roof": lacking({**irradiance, "ghi": measures_ghi(quantities)}),
            "too_hot faults": lacking(self.has(quantities, "temp_mass")),
        }
