"""What the pages show of each kind of asset: its charts by the minute, and its daily figures."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sunlake.dashboards.charts import Series

# From the stored unit, for the units that differ from it.
_SCALES = {"kW": 0.001, "l/min": 60_000, "l/h": 3_600_000, "m³/h": 3600, "cm": 100, "%": 100}
_ADD_UP = ("kWh", "kWh/m²", "kg", "kg/m²", "m³", "h", "K h")


class Plot(NamedTuple):
    title: str
    unit: str
    # By the SQL that gives each.
    series: Mapping[str, Series]


class Figure(NamedTuple):
    column: str
    label: str
    unit: str

    @property
    def sql(self) -> str:
        return f"{self.column} * {_SCALES.get(self.unit, 1)}"

    @property
    def heading(self) -> str:
        """In a CSV file."""
        return f"{self.column}_percent" if self.unit == "%" else self.column

    @property
    def adds_up(self) -> bool:
        return self.unit in _ADD_UP


@dataclass(frozen=True)
class Panel:
    name: str
    plots: Mapping[str, Plot]
    # Collectors and PV have none here, since the pages show more of them.
    figures: list[Figure] = field(default_factory=list)

    @property
    def samples(self) -> str:
        return f"{self.name}_samples"

    @property
    def daily(self) -> str:
        return f"daily_{self.name}"


def _plot(title: str, unit: str, *models: str, **names: str) -> Plot:
    """From columns and their names. `models` are the columns that are not measurements."""
    plain = unit.lower().replace("%", "percent").replace("²", "2").replace("³", "3")
    ending = re.sub(r"[^a-z0-9]+", "_", plain.replace("µ", "u")).strip("_")
    series = {}
    for column, name in names.items():
        scale = 1 if column.startswith("humidity") else _SCALES.get(unit, 1)
        heading = column if column.endswith(ending) else f"{column}_{ending}"
        series[f"{column} * {scale}"] = Series(
            heading, name, "model" if column in models else "line"
        )
    return Plot(title, unit, series)


def _output(title: str, column: str) -> Plot:
    measured, expected = (
        Series("measured_kw", "Measured"),
        Series("expected_kw", "Expected", "model"),
    )
    return Plot(title, "kW", {f"{column} / 1000": measured, f"expected_{column} / 1000": expected})


def _temperatures(**names: str) -> Plot:
    return _plot("Temperatures", "°C", **names)


def _figures(**figures: str) -> list[Figure]:
    """Each as "Label, unit"."""
    return [Figure(column, *text.partition(", ")[::2]) for column, text in figures.items()]


_POA, _CLEAR = (
    Series("poa_w_m2", "Measured, or from the horizontal"),
    Series("clear_sky_w_m2", "Clear sky", "model"),
)
_LIGHT = Plot("Irradiance on the plane", "W/m²", {"poa_global": _POA, "clear_sky_poa": _CLEAR})
_SUN = Plot("Irradiance", "W/m²", {"poa_global": _POA})

SKY = Panel(
    "sky",
    {
        "sky": Plot(
            "Horizontal irradiance",
            "W/m²",
            {
                "ghi": Series("ghi_w_m2", "Measured"),
                "clear_sky_ghi": _CLEAR,
                "half_sine_ghi": Series("half_sine_w_m2", "Half-sine", "model"),
            },
        )
    },
)
_COLLECTOR = Panel(
    "collector",
    {
        "output": _output("Heat", "heat_power"),
        "light": _LIGHT,
        "temperatures": _temperatures(
            temp_out="Outlet",
            temp_in="Inlet",
            temp_absorber="Absorber",
            temp_tank="Tank",
            temp_air="Air",
        ),
        "flow": _plot("Flow", "l/min", flow="Flow"),
        "mass": Plot(
            "Mass flow", "kg/s", {"if(flow is null, mass_flow, null)": Series("kg_s", "Flow")}
        ),
        "pump": _plot("Pump signal", "%", pump="Pump"),
        "pressure": _plot("Pressure", "bar", pressure="Pressure"),
    },
)
_PV = Panel(
    "pv",
    {
        "output": _output("Power", "ac_power"),
        "light": _LIGHT,
        "temperatures": _plot("Cell temperature", "°C", temp_cell="Cell"),
    },
)
_HEATING = Panel(
    "heating",
    {
        "heat": _plot(
            "Heat",
            "kW",
            solar_power="From the sun",
            load_power="To the load",
            aux_power="Auxiliary",
        ),
        "temperatures": _temperatures(
            temp_tank="Tank",
            temp_tank_top="Top of the tank",
            load_temp_out="Delivery",
            temp_air="Air",
        ),
        "light": _SUN,
    },
    _figures(
        solar_kwh="Solar heat, kWh",
        load_kwh="Load, kWh",
        aux_kwh="Auxiliary heat, kWh",
        tank_loss_kwh="Tank loss, kWh",
        solar_fraction="Solar fraction, %",
        efficiency="Efficiency, %",
    ),
)
_CHILLER = Panel(
    "chiller",
    {
        "heat": _plot(
            "Heat", "kW", chilled_power="Cooling", heat_power="Generator", cooling_power="Rejected"
        ),
        "temperatures": _temperatures(
            temp_in="Generator inlet",
            cooling_temp_in="Cooling water",
            chilled_temp_out="Chilled water",
        ),
    },
    _figures(
        chilled_kwh="Cooling, kWh",
        generator_kwh="Generator heat, kWh",
        cop="COP",
        solar_share="Solar share, %",
        balance_residual="Balance residual, %",
        running_hours="Running, h",
    ),
)
_CLIMATE = Panel(
    "climate",
    {
        "temperatures": _temperatures(
            temp_warmest="Warmest inside",
            temp_coldest="Coldest inside",
            temp_air="Outside",
            temp_supply="Supply air",
            temp_mass="Mass",
        ),
        "humidity": _plot("Relative humidity", "%", humidity_inside="Inside"),
        "vent": _plot("Vents", "%", vent="Open"),
        "flow": _plot("Airflow", "m³/h", flow="Air"),
        "heat": _plot("Auxiliary heat", "kW", aux_power="Auxiliary"),
    },
    _figures(
        hours_in_band="In band, h",
        cooling_hours_missed="Cooling missed, h",
        hot_degree_hours="Too hot, K h",
        cold_degree_hours="Too cold, K h",
        swing_k="Swing, K",
        damping="Swing over outside, %",
        solar_fraction="Solar fraction, %",
        night_cooling_kwh="Night cooling, kWh",
    ),
)
_DRYER = Panel(
    "dryer",
    {
        "water": _plot("Water removed", "kg/h", drying_kg_h="Water"),
        "temperatures": _temperatures(
            temp_in="Inlet", temp_out="Exhaust", temp_inside="Crop", temp_air="Outside"
        ),
        "humidity": _plot("Relative humidity", "%", humidity_in="Inlet", humidity_out="Exhaust"),
        "flow": _plot("Airflow", "m³/h", flow="Air"),
        "light": _SUN,
    },
    _figures(
        water_kg="Water removed, kg",
        efficiency="Efficiency, %",
        temp_max_c="Hottest, °C",
        hot_degree_hours="Too hot, K h",
    ),
)
_STILL = Panel(
    "still",
    {
        "water": _plot("Distillate", "l/h", flow="Distillate"),
        "light": _SUN,
        "level": _plot("Brine level", "cm", level="Brine"),
        "salt": _plot("Conductivity", "µS/cm", conductivity="Distillate"),
    },
    _figures(
        water_kg="Distillate, kg",
        yield_kg_m2="Yield, kg/m²",
        efficiency="Efficiency, %",
        gain_ratio="Gain ratio",
    ),
)
_PUMP = Panel(
    "pump",
    {
        "water": _plot("Water", "m³/h", flow="Water"),
        "power": _plot("Power", "kW", power="Electric", hydraulic_power="In the water"),
        "light": _SUN,
        "level": _plot("Tank level", "m", level="Tank"),
    },
    _figures(
        water_m3="Water, m³",
        energy_kwh="Electricity, kWh",
        performance_ratio="Performance ratio, %",
        pump_efficiency="Pump efficiency, %",
    ),
)
_ENGINE = Panel(
    "engine",
    {
        "power": _plot(
            "Power",
            "kW",
            "carnot_power",
            ac_power="Electric",
            heat_power="Heat",
            carnot_power="Carnot's limit",
        ),
        "light": _SUN,
        "temperatures": _temperatures(temp_hot="Hot side", temp_cold="Cold side"),
    },
    _figures(
        energy_kwh="Electricity, kWh",
        heat_kwh="Heat, kWh",
        efficiency="Efficiency, %",
        share_of_carnot="Of Carnot's limit, %",
        solar_efficiency="Of the sunlight, %",
    ),
)
_WIND = Panel(
    "wind",
    {
        "output": _output("Power", "ac_power"),
        "wind": _plot("Wind at the hub", "m/s", wind_speed="Wind"),
    },
    _figures(
        energy_kwh="Electricity, kWh",
        energy_over_expected="Of expected, %",
        capacity_factor="Capacity factor, %",
        wind_speed_m_s="Mean wind, m/s",
    ),
)
_ROOF = Panel(
    "roof",
    {
        "absorbed": _plot(
            "Absorbed sunlight",
            "W/m²",
            "flat_w_m2",
            absorbed_w_m2="Its surface",
            flat_w_m2="A flat roof",
        ),
        "temperatures": _temperatures(temp_mass="Surface", temp_air="Air"),
    },
    _figures(
        absorbed_kwh_m2="Absorbed, kWh/m²",
        flat_kwh_m2="A flat roof, kWh/m²",
        over_flat="Of a flat roof on its ground, %",
    ),
)

PANELS = {
    "collector": _COLLECTOR,
    "pv": _PV,
    **dict.fromkeys(["water_heater", "space_heating"], _HEATING),
    "chiller": _CHILLER,
    **dict.fromkeys(["building", "greenhouse", "cold_store", "silo"], _CLIMATE),
    "dryer": _DRYER,
    "still": _STILL,
    "pv_pump": _PUMP,
    "engine": _ENGINE,
    "wind_turbine": _WIND,
    "roof": _ROOF,
}
