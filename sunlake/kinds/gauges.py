"""What each kind of asset is doing at the moment, as the site's overview shows it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Gauge:
    # It is the same in every release, since Home Assistant's entities are named after it.
    key: str
    label: str
    unit: str
    # For a power that flows either way, what a positive and a negative value are called.
    directions: tuple[str, str] | None = None

    @property
    def adds_up(self) -> bool:
        """Whether the site's value is the sum over its assets."""
        return self.unit == "W"


SOLAR_POWER = Gauge("solar_power", "Solar power", "W")
WIND_POWER = Gauge("wind_power", "Wind power", "W")
SOLAR_HEAT = Gauge("heat_power", "Solar heat", "W")
_BACKUP = Gauge("backup_power", "Generator", "W")
_GRID = Gauge("grid_power", "Grid", "W", ("From the grid", "To the grid"))
_STORAGE = Gauge("storage_power", "Storage", "W", ("Out of storage", "Into storage"))
_CHARGE = Gauge("state_of_charge", "Charge", "%")
_TANK = Gauge("tank_temperature", "Tank", "degC")
_OUTLET = Gauge("outlet_temperature", "Collector outlet", "degC")
_INSIDE = Gauge("inside_temperature", "Inside", "degC")
_CHILLED = Gauge("chilled_temperature", "Chilled water", "degC")
# A pump's modules feed it alone, so its power is no part of the site's electricity.
PUMP = Gauge("pump_power", "Pump", "W")
# The powers that add up to what the site consumes.
SUPPLIES = (SOLAR_POWER, WIND_POWER, _BACKUP, _GRID, _STORAGE)
CONSUMPTION = Gauge("consumed_power", "Consumption", "W")
# In the order in which they are shown.
ALL = (
    *(SOLAR_POWER, WIND_POWER, SOLAR_HEAT, PUMP, _BACKUP, _GRID, _STORAGE, _CHARGE),
    *(_TANK, _OUTLET, _INSIDE, _CHILLED),
)

# By the first name of a kind: each gauge, with the SQL that gives it from the kind's samples.
GAUGES = {
    "pv": {SOLAR_POWER: "coalesce(ac_power, dc_power)"},
    "engine": {SOLAR_POWER: "ac_power"},
    "pv_pump": {PUMP: "power"},
    "wind_turbine": {WIND_POWER: "ac_power"},
    "collector": {SOLAR_HEAT: "heat_power", _TANK: "temp_tank", _OUTLET: "temp_out"},
    "water_heater": {SOLAR_HEAT: "solar_power", _TANK: "coalesce(temp_tank_top, temp_tank)"},
    "generator": {_BACKUP: "ac_power"},
    "grid": {_GRID: "grid_power"},
    "storage": {_STORAGE: "storage_power", _CHARGE: "state_of_charge"},
    "building": {_INSIDE: "temp_inside"},
    "dryer": {_INSIDE: "temp_inside"},
    "still": {_TANK: "temp_tank"},
    "chiller": {_CHILLED: "chilled_temp_out"},
}
