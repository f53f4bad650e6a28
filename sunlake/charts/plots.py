"""How declared columns are shown: by the minute in a plot, or by the day as a figure."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sunlake.charts.chart import Series
from sunlake.lake.schema import Column, Table
from sunlake.wording import typeset, volume

# The factor from a stored unit to another that charts use.
_FACTORS = {
    ("W", "kW"): 0.001,
    ("m3/s", "l/min"): 60_000,
    ("m3/s", "l/h"): 3_600_000,
    ("m3/s", "m³/h"): 3600,
    ("m", "cm"): 100,
    ("fraction", "%"): 100,
}
# Daily values in these units may be added up over a month.
_ADDITIVE = ("kWh", "kWh/m2", "kg", "kg/m2", "m3", "l", "h", "K h")
# The CSV headings of columns that several kinds have.
_HEADINGS = {"poa_global": "poa_w_m2", "clear_sky_poa": "clear_sky_w_m2"}


def _in_unit(column: Column, unit: str, formula: str | None = None) -> str:
    """The SQL for a column's value, or a formula's of the same stored unit, in a unit."""
    factor = 1 if typeset(column.unit) == unit else _FACTORS[column.unit, unit]
    return f"{formula or column.name} * {factor}"


@dataclass(frozen=True)
class Plot:
    """A chart by the minute, of sample columns that can be shown in one unit."""

    title: str
    unit: str
    columns: Sequence[str]
    # By column, its heading in the CSV file. The default is its name and the unit.
    headings: Mapping[str, str] = field(default_factory=dict)
    # An SQL condition for the minutes to show.
    where: str = "true"
    # By column, the SQL to show in its place, which gives the same unit.
    formulas: Mapping[str, str] = field(default_factory=dict)

    def series(self, samples: Table) -> dict[str, Series]:
        """By the SQL that gives each."""
        return {
            f"if({self.where}, {value}, null)": Series(
                self._heading(column.name), column.label, "model" if column.modelled else "line"
            )
            for column in map(samples.column, self.columns)
            for value in [_in_unit(column, self.unit, self.formulas.get(column.name))]
        }

    def _heading(self, column: str) -> str:
        spelled = self.unit.lower().replace("%", "percent").translate(str.maketrans("²³µ", "23u"))
        ending = re.sub(r"[^a-z0-9]+", "_", spelled).strip("_")
        default = column if column.endswith(ending) else f"{column}_{ending}"
        return {**_HEADINGS, **self.headings}.get(column, default)


def output_plot(title: str, column: str, **formulas: str) -> Plot:
    """A power beside the column of the same name with `expected_` before it."""
    headings = {column: "measured_kw", f"expected_{column}": "expected_kw"}
    return Plot(title, "kW", list(headings), headings, formulas=formulas)


def temperature_plot(*columns: str) -> Plot:
    return Plot("Temperatures", "°C", columns)


IRRADIANCE_PLOT = Plot("Irradiance", "W/m²", ["poa_global"])
PLANE_OF_ARRAY_PLOT = Plot("Irradiance on the plane", "W/m²", ["poa_global", "clear_sky_poa"])


@dataclass(frozen=True)
class Figure:
    """A daily column as the pages show it."""

    column: Column

    @property
    def label(self) -> str:
        return self.column.label

    @property
    def unit(self) -> str:
        return "%" if self.column.unit == "fraction" else typeset(self.column.unit)

    @property
    def sql(self) -> str:
        return _in_unit(self.column, self.unit)

    @property
    def heading(self) -> str:
        """In a CSV file."""
        return f"{self.column.name}_percent" if self.unit == "%" else self.column.name

    @property
    def is_count(self) -> bool:
        return self.column.type == "int"

    @property
    def adds_up(self) -> bool:
        return self.is_count or self.column.unit in _ADDITIVE

    @property
    def decimals(self) -> int | None:
        """None leaves them to the size of the number."""
        return 0 if self.is_count else {"": 2, "%": 0}.get(self.unit)

    def readable(self, value: float) -> tuple[float, str]:
        """The value and its unit. Many litres, such as a day's gas, are given in cubic metres."""
        return volume(value) if self.unit == "l" else (value, self.unit)
