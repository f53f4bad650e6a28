"""Buildings, greenhouses and stores, which the sun and the night air keep in a band."""

from sunlake.charts.plots import Plot, temperature_plot
from sunlake.kinds.climate import rules, tables
from sunlake.kinds.climate.rooms import Building, ColdStore, Greenhouse, Silo
from sunlake.kinds.kind import Kind

KIND = Kind(
    {"building": Building, "greenhouse": Greenhouse, "cold_store": ColdStore, "silo": Silo},
    tables.SAMPLES,
    tables.DAILY,
    plots={
        "temperatures": temperature_plot(
            "temp_warmest", "temp_coldest", "temp_air", "temp_supply", "temp_mass"
        ),
        "humidity": Plot("Relative humidity", "%", ["humidity_inside"]),
        "vent": Plot("Vents", "%", ["vent"]),
        "flow": Plot("Airflow", "m³/h", ["flow"]),
        "heat": Plot("Auxiliary heat", "kW", ["aux_power"]),
    },
    rules=[
        rules.too_hot,
        rules.too_cold,
        rules.frost,
        rules.too_humid,
        rules.too_dry,
        rules.hot_spot,
        rules.missed_night_cooling,
        rules.wrong_venting,
        rules.needless_auxiliary,
    ],
    headline=[
        "hours_in_band",
        "cooling_hours_missed",
        "hot_degree_hours",
        "cold_degree_hours",
        "swing_k",
        "damping",
        "solar_fraction",
    ],
)
