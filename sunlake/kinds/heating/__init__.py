"""A tank that heats water or rooms."""

from sunlake.charts.plots import IRRADIANCE_PLOT, Plot, temperature_plot
from sunlake.kinds.heating import rules, tables
from sunlake.kinds.heating.heater import Heater
from sunlake.kinds.kind import Kind

KIND = Kind(
    {"water_heater": Heater, "space_heating": Heater},
    tables.SAMPLES,
    tables.DAILY,
    plots={
        "heat": Plot("Heat", "kW", ["solar_power", "load_power", "aux_power"]),
        "temperatures": temperature_plot("temp_tank", "temp_tank_top", "load_temp_out", "temp_air"),
        "light": IRRADIANCE_PLOT,
    },
    rules=[
        rules.hot_tank,
        rules.needless_auxiliary,
        rules.cool_supply,
        rules.cool_delivery,
        rules.tank_loss,
        rules.controller_fault,
        rules.low_warming,
    ],
    headline=["solar_kwh", "load_kwh", "aux_kwh", "tank_loss_kwh"],
)
