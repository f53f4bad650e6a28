"""The tables of water heaters and space heating."""

from sunlake.assets.irradiance.columns import poa_global
from sunlake.lake.schema import (
    DAY_COVERAGE,
    NOT_NEGATIVE,
    Column,
    daily_table,
    quantity,
    samples_table,
)

SAMPLES = samples_table(
    "heating_samples",
    "One row for each water heater or space heating and minute with a reading.",
    poa_global("Irradiance on its collector."),
    quantity("temp_air", "Outdoor air temperature.", label="Air"),
    quantity("temp_tank", "Tank temperature, low in the tank.", label="Tank"),
    quantity("temp_tank_top", "Tank temperature at the top.", label="Top of the tank"),
    quantity("load_flow", "Flow to the load."),
    quantity("load_temp_in", "Mains or return temperature."),
    quantity("load_temp_out", "Delivery temperature.", label="Delivery"),
    Column(
        "solar_power",
        "The sun's heat: the collector's, or from the tank's temperature rise.",
        "W",
        label="From the sun",
    ),
    quantity("load_power", "Heat to the load.", label="To the load"),
    quantity("aux_power", "Auxiliary heat.", label="Auxiliary"),
)
DAILY = daily_table(
    "daily_heating",
    "One row for each water heater or space heating and day.",
    Column(
        "irradiation_kwh_m2",
        "Irradiation on its collector over the valid samples.",
        "kWh/m2",
        plausible=NOT_NEGATIVE,
    ),
    Column(
        "solar_kwh",
        "The sun's heat: the collector's, or from the tank's temperature rise, which is net of"
        " the tank's loss by day.",
        "kWh",
        label="Solar heat",
    ),
    Column("load_kwh", "Heat delivered.", "kWh", label="Load"),
    Column("aux_kwh", "Auxiliary heat.", "kWh", label="Auxiliary heat"),
    Column(
        "design_load_kwh",
        "The load by the demand settings and the day's mean air temperature.",
        "kWh",
    ),
    Column(
        "solar_fraction",
        "1 minus auxiliary heat over load. The tank's losses can take it below 0.",
        "fraction",
        label="Solar fraction",
    ),
    Column("solar_share", "The sun's heat over that and the auxiliary heat together.", "fraction"),
    Column(
        "efficiency",
        "For a thermosiphon or integral heater: the sun's heat over irradiation times area.",
        "fraction",
        label="Efficiency",
        plausible=(-1, 1),
    ),
    Column(
        "tank_cooling_per_h",
        "The share of its excess over its surroundings that the tank lost an hour, at rest"
        " before dawn. NULL with under two such hours.",
        "1/h",
    ),
    Column("tank_loss_w_k", "That rate times the tank's heat capacity.", "W/K"),
    Column(
        "tank_loss_kwh", "That coefficient over the day's temperatures.", "kWh", label="Tank loss"
    ),
    coverage=DAY_COVERAGE,
)
