"""A collector's hourly means, from which the power check and the field's own curve are made."""

from typing import Any

import numpy as np

from sunlake import windows
from sunlake.assets.channels import Sensors, known
from sunlake.assets.irradiance.plane_of_array import PlaneIrradiance
from sunlake.lake.schema import ASSET, DAY, SITE, Column, Table
from sunlake.models import ratio
from sunlake.timeline import STEP_S, Array

# ISO 24194 allows a tenth of an hour to be missing, and readings about ten minutes apart.
_LEAST_MINUTES, _SLOWEST_S = 54, 612
_SLOPE_STEPS, _LEAST_W_M2 = 3, 300.0

HOURS = Table(
    "collector_hours",
    "A collector's means over each bright hour that has all its inputs.",
    (
        *(SITE, ASSET, DAY),
        Column("hour_end", "The end of the hour.", type="time"),
        Column("heat_w_m2", "Useful heat over area_m2.", "W/m2"),
        Column("poa_global", "Irradiance on the plane.", "W/m2"),
        Column("beam", "Its beam part.", "W/m2"),
        Column("modifier", "The incidence angle modifier of the beam."),
        Column("temp_air", "Air temperature.", "degC"),
        Column("temp_in", "Inlet temperature.", "degC"),
        Column("temp_mean", "Mean of the inlet and outlet temperatures.", "degC"),
        Column("warming_k_h", "How fast that mean rose.", "K/h"),
        Column("wind_speed", "Wind speed.", "m/s"),
        Column("running", "The part of the hour in which fluid moved.", "fraction"),
        Column("most_incidence", "The largest angle of incidence.", "deg"),
        Column("shaded", "Whether the rows shaded each other at any time.", type="bool"),
        Column("beam_measured", "Whether the beam comes from DNI or DHI.", type="bool"),
    ),
    ("asset", "hour_end"),
    "day",
    "Y",
    view=None,
)


def means(
    sensors: Sensors, irradiance: PlaneIrradiance, iam: Array, heat_w_m2: Array, running: Array
) -> dict[str, Any]:
    """The columns of `collector_hours`, for the bright hours that have all their inputs."""
    timeline, air = sensors.timeline, sensors["temp_air"]
    fluid = (sensors["temp_in"] + sensors["temp_out"]) / 2
    valid = known(heat_w_m2, irradiance.poa, fluid, air)
    for quantity in {"temp_in", "temp_out"} & sensors.channels.keys():
        valid &= sensors.channels[quantity].aligned.cadence <= _SLOWEST_S

    def by_hour(values: Array) -> Array:
        # An hour runs from just after its start to its end. A day has 25 at most.
        table = np.full((len(timeline.days), 25 * 60 + 1), np.nan)
        table[timeline.day_index, timeline.minute] = np.where(valid, values, np.nan)
        return table[:, 1:].reshape(-1, 60)

    poa = by_hour(irradiance.poa)
    counted = (~np.isnan(poa)).sum(axis=1)
    kept = np.flatnonzero(
        (counted >= _LEAST_MINUTES) & (np.nansum(poa, 1) >= _LEAST_W_M2 * counted)
    )

    def mean(values: Array) -> Array:
        table = by_hour(values)[kept]
        return ratio(np.nansum(table, axis=1), (~np.isnan(table)).sum(axis=1))

    rise = timeline.shifted(fluid, _SLOPE_STEPS) - timeline.shifted(fluid, -_SLOPE_STEPS)
    split = ~np.isnan(sensors["dni"]) | known(sensors["dhi"], sensors["ghi"])
    day, hour = np.divmod(kept, 25)
    return {
        "day": np.array(timeline.days, "datetime64[D]")[day],
        "hour_end": (timeline.edges[day] + 3600 * (hour + 1)).astype(np.int64) * 1_000_000,
        "heat_w_m2": mean(heat_w_m2),
        "poa_global": mean(irradiance.poa),
        "beam": mean(irradiance.beam),
        "modifier": mean(iam),
        "temp_air": mean(air),
        "temp_in": mean(sensors["temp_in"]),
        "temp_mean": mean(fluid),
        "warming_k_h": mean(rise) * 3600 / (2 * _SLOPE_STEPS * STEP_S),
        "wind_speed": mean(sensors["wind_speed"]),
        "running": mean(running),
        "most_incidence": windows.quantile(by_hour(irradiance.aoi)[kept], 1),
        "shaded": windows.quantile(by_hour(irradiance.shaded_share)[kept], 1) > 0,
        "beam_measured": mean(split.astype(np.float64)) >= 0.9,
    }
