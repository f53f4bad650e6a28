"""A bare roof or facade: the sunlight that it absorbs, beside a flat roof on the same ground."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
from pydantic import Field

from sunlake import windows
from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors
from sunlake.assets.irradiance.columns import poa_global
from sunlake.assets.irradiance.mounts import Fixed, Shaped
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky, measures_ghi
from sunlake.assets.metering import meters
from sunlake.assets.system import Figures, System
from sunlake.charts.plots import Plot, temperature_plot
from sunlake.faults.catalogue import TOO_HOT
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.thresholds import beyond
from sunlake.faults.engine.variants import detects
from sunlake.kinds.kind import Kind
from sunlake.lake.schema import (
    DAYLIGHT_COVERAGE,
    NOT_NEGATIVE,
    Column,
    daily_table,
    quantity,
    samples_table,
)
from sunlake.models import clear_sky, cosd, roofs
from sunlake.timeline import Array

SAMPLES = samples_table(
    "roof_samples",
    "One row for each roof or facade and minute with a reading.",
    poa_global("Mean irradiance on its surface."),
    Column("absorbed_w_m2", "What each m2 of its surface absorbs.", "W/m2", label="Its surface"),
    Column(
        "flat_w_m2",
        "What a flat roof of the same material would.",
        "W/m2",
        label="A flat roof",
        modelled=True,
    ),
    quantity("temp_mass", "Surface temperature.", label="Surface"),
    quantity("temp_air", "Outdoor air temperature.", label="Air"),
)
DAILY = daily_table(
    "daily_roof",
    "One row for each roof or facade and day.",
    Column(
        "irradiation_kwh_m2", "Mean irradiation on its surface.", "kWh/m2", plausible=NOT_NEGATIVE
    ),
    Column(
        "absorbed_kwh_m2",
        "Absorbed by each m2 of its surface.",
        "kWh/m2",
        label="Absorbed",
        plausible=NOT_NEGATIVE,
    ),
    Column("absorbed_kwh", "That times area_m2.", "kWh"),
    Column(
        "flat_kwh_m2",
        "Absorbed by a flat roof of the same material.",
        "kWh/m2",
        label="A flat roof",
        plausible=NOT_NEGATIVE,
    ),
    Column(
        "over_flat",
        "All that it absorbs, over what a flat roof on the same ground would. NULL for a facade.",
        "fraction",
        label="Of a flat roof on its ground",
    ),
    Column("temp_max_c", "Highest surface temperature.", "degC"),
    coverage=DAYLIGHT_COVERAGE,
)


class Roof(System):
    # At normal incidence.
    absorptance: float = Field(0.8, gt=0, le=1)
    area_m2: float | None = Field(None, gt=0)
    most_c: float = Field(80.0, gt=0, le=200)

    round_the_clock: ClassVar[bool] = False

    def _absorbed(self, beam: Array, iam: Array, diffuse: Array) -> Array:
        evenly = roofs.for_diffuse(roofs.absorptance_ratio)
        return self.absorptance * (beam * iam + diffuse * evenly)

    @property
    def _ground(self) -> float:
        """The ground area that one m2 of it covers; NaN for a facade."""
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


@detects(TOO_HOT, advice="Check the coating, and shade or wet it.", minutes=60, margin_k=0)
def too_hot(roof: AssetContext[Roof], limits: Limits) -> Detection:
    return beyond(roof["temp_mass"], roof.asset.most_c + limits["margin_k"], 1, "degC")


KIND = Kind(
    {"roof": Roof},
    SAMPLES,
    DAILY,
    plots={
        "absorbed": Plot("Absorbed sunlight", "W/m²", ["absorbed_w_m2", "flat_w_m2"]),
        "temperatures": temperature_plot("temp_mass", "temp_air"),
    },
    rules=[too_hot],
)
