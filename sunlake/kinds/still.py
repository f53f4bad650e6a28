"""A solar still: the water that it distils from the light, or from metered heat."""

from collections.abc import Collection

import numpy as np
from pydantic import Field

from sunlake.assets.asset import Needs, lacking
from sunlake.assets.channels import Sensors
from sunlake.assets.irradiance.columns import poa_global
from sunlake.assets.irradiance.mounts import Fixed, Mount
from sunlake.assets.irradiance.plane_of_array import irradiance_needs, irradiance_on
from sunlake.assets.irradiance.sky import LEAST_KWH_M2, Sky
from sunlake.assets.metering import meters
from sunlake.assets.metering.fluid import Fluid
from sunlake.assets.system import Figures, System
from sunlake.charts.plots import IRRADIANCE_PLOT, Plot
from sunlake.faults.catalogue import DRY_RUNNING, LOW_YIELD
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection
from sunlake.faults.engine.rule import Limits
from sunlake.faults.engine.thresholds import beyond
from sunlake.faults.engine.variants import detects, rule
from sunlake.faults.performance import daily_yield
from sunlake.kinds.kind import Kind
from sunlake.lake.schema import (
    DAY_COVERAGE,
    NOT_NEGATIVE,
    Column,
    daily_table,
    quantity,
    samples_table,
)

_LATENT_J_M3 = 2.43e9

SAMPLES = samples_table(
    "still_samples",
    "One row for each still and minute with a reading.",
    poa_global("Irradiance on its plane."),
    quantity("temp_air", "Outdoor air temperature."),
    quantity("temp_tank", "Basin temperature."),
    quantity("flow", "Distillate.", label="Distillate"),
    quantity("level", "Depth of the brine.", label="Brine"),
    quantity("conductivity", "The distillate's conductivity.", label="Distillate"),
    quantity("aux_power", "Metered heat."),
)
DAILY = daily_table(
    "daily_still",
    "One row for each still and day.",
    Column(
        "irradiation_kwh_m2",
        "Irradiation on its plane over the valid samples.",
        "kWh/m2",
        plausible=NOT_NEGATIVE,
    ),
    Column("water_kg", "Distillate.", "kg", label="Distillate"),
    Column("yield_kg_m2", "Distillate for each m2.", "kg/m2", label="Yield"),
    Column(
        "efficiency",
        "Its latent heat, at 2.43 MJ/kg, over irradiation times area. Above 1, rain or the"
        " meter is at fault.",
        "fraction",
        label="Efficiency",
        plausible=(0, 1),
    ),
    Column(
        "gain_ratio",
        "Its latent heat over the metered heat. A plant of several stages exceeds 1.",
        label="Gain ratio",
    ),
    coverage=DAY_COVERAGE,
)


class Still(System):
    area_m2: float | None = Field(None, gt=0)
    # On a sunny day, when it is in good order.
    efficiency: float | None = Field(None, gt=0, le=1)
    fluid: Fluid = Fluid()

    @property
    def mount(self) -> Mount | None:
        """A basin is level."""
        return super().mount or (Fixed(0.0, 180.0) if self.tilt is None else None)

    def figures(self, sensors: Sensors, sky: Sky) -> Figures:
        timeline, area = sky.timeline, self.area_m2 or np.nan
        litres, irradiance = meters.litres(sensors, sky), irradiance_on(self, sensors, sky).poa
        flow = litres.rate / meters.M3_S
        heat = meters.heat_meter(sensors, self.fluid.properties(sky.place.elevation_m), "aux")[1]
        latent = flow * _LATENT_J_M3
        daily = {
            "irradiation_kwh_m2": timeline.kwh(irradiance),
            "water_kg": litres.daily,
            "yield_kg_m2": litres.daily / area,
            "efficiency": meters.daily_ratio(timeline, latent / area, irradiance, LEAST_KWH_M2),
            "gain_ratio": meters.daily_ratio(timeline, latent, heat, 0.1),
        }
        samples = {
            "poa_global": irradiance,
            "flow": flow,
            "aux_power": heat,
            "latent_power": latent,
        }
        return Figures(samples, daily, [], water=litres)

    def needs(self, quantities: Collection[str]) -> Needs:
        water, area = (
            self.has(quantities, wanted) for wanted in ("flow or volume_total", "area_m2")
        )
        irradiance = irradiance_needs(self, quantities)
        return {
            "yield": lacking({**water, **area}),
            "efficiency": lacking({**water, **area, **irradiance}),
            "low_yield faults": lacking({**water, **irradiance}),
            "dry_running faults": lacking(self.has(quantities, "level")),
            "salty_water faults": lacking(self.has(quantities, "conductivity")),
        }


@detects(DRY_RUNNING, advice="Refill the basin, and clear it of salt.", minutes=60)
def dry_basin(still: AssetContext[Still], limits: Limits) -> Detection:
    return beyond(100 * still["level"], 100 * limits["least_m"], -0.5, "cm")


@detects(
    LOW_YIELD, advice="Clean the glass, mend leaks in its seal, and clear the basin.", loss=0.3
)
def low_distillate(still: AssetContext[Still], limits: Limits) -> Detection:
    asset, latent, irradiance = still.asset, still["latent_power"], still["poa_global"]
    rated = asset.efficiency and asset.area_m2 and asset.efficiency * asset.area_m2
    days, loss = daily_yield.sunny_days(still), limits["loss"]
    return daily_yield.short_days(
        still, latent, irradiance, days, loss, "in this light", rated, output_in_w=False
    )


@rule(
    severity="critical",
    title="The distillate is salty",
    what="The water from {} was salty",
    advice="Do not use it. Look for brine that splashes or leaks into the gutter.",
    limits={"minutes": 30, "most_us_cm": 500},
)
def salty_water(still: AssetContext[Still], limits: Limits) -> Detection:
    most = limits["most_us_cm"]
    return beyond(still["conductivity"], most, 0.1 * most + 1, "uS/cm")


KIND = Kind(
    {"still": Still},
    SAMPLES,
    DAILY,
    plots={
        "water": Plot("Distillate", "l/h", ["flow"]),
        "light": IRRADIANCE_PLOT,
        "level": Plot("Brine level", "cm", ["level"]),
        "salt": Plot("Conductivity", "µS/cm", ["conductivity"]),
    },
    rules=[dry_basin, low_distillate, salty_water],
)
