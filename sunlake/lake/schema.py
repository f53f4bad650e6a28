"""How a table and its columns are declared.

The stored schema, the Great Expectations suite, the view with its comments, the dictionary and
the labels on charts all follow from these declarations. Nothing is inferred from data.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Literal

from sunlake.quantities import QUANTITIES

# A `label` is text with few distinct values.
Type = Literal["label", "text", "bytes", "time", "date", "double", "float", "int", "bool"]
NOT_NEGATIVE = (0, math.inf)


class Consequence(Enum):
    """What follows when a value lies outside its column's plausible range."""

    SUSPECT_ROW = auto()
    # The sample is physically impossible, so the totals of its day are in doubt as well.
    SUSPECT_DAY = auto()
    # Only a bug in sunlake can cause it. No reading may ever lead here.
    HOLD_BACK = auto()


@dataclass(frozen=True)
class Column:
    name: str
    description: str
    # A ratio in "fraction" is shown in percent. One without a unit is shown as it is.
    unit: str = ""
    type: Type = "double"
    # Its name on charts. The pages show every daily column that has one.
    label: str = ""
    # Charts draw a modelled value as a thin grey line.
    modelled: bool = False
    plausible: tuple[float, float] | None = None
    if_implausible: Consequence = Consequence.SUSPECT_ROW
    # A column that is never NULL is written and read in half the time. A column that is added to
    # a released table cannot be required, since the older files lack it.
    required: bool = False
    # Its name in the table's view, if that differs; None leaves it out of the view.
    in_view: str | None = ""

    @property
    def comment(self) -> str:
        return f"{self.description} Unit: {self.unit}." if self.unit else self.description


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    # What one row stands for.
    description: str
    columns: tuple[Column, ...]
    # The columns that identify a row within a site. Files are sorted by them.
    key: tuple[str, ...]
    # The column whose day decides the file. Without one, a site has a single file.
    dated_by: str | None = None
    # The longest calendar period that one file may cover, as a numpy date unit.
    period: Literal["D", "M", "Y"] = "M"
    # The name of its view, if that differs; None for a table that only sunlake reads.
    view: str | None = ""
    # Whether a run can compute it again from the readings.
    derived: bool = True

    def __post_init__(self) -> None:
        if len(self.types) < len(self.columns):
            raise ValueError(f"The table {self.name} declares a column twice.")

    @cached_property
    def types(self) -> dict[str, Type]:
        """By the columns' names, in order."""
        return {column.name: column.type for column in self.columns}

    def column(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]


SITE = Column("site", "The site's name in sunlake.yaml.", type="label")
ASSET = Column("asset", "The asset's name in sunlake.yaml.", type="label")
DAY = Column("day", "The calendar day in the site's time zone.", type="date")

DAYLIGHT_COVERAGE = "Share of the day's elapsed daylight with valid inputs, 0 to 1."
DAY_COVERAGE = "Share of the elapsed day, night included, with valid inputs, 0 to 1."


def quantity(name: str, description: str, label: str = "") -> Column:
    """A sample column that takes its unit and range from the quantity of the same name.

    Unless its kind computes it, it holds the sensor's readings.
    """
    measured = QUANTITIES[name]
    return Column(
        name,
        description,
        measured.unit,
        label=label,
        plausible=(measured.low, measured.high),
        if_implausible=Consequence.SUSPECT_DAY,
    )


def _owner(of_site: bool) -> tuple[Column, ...]:
    return SITE, replace(ASSET, in_view=None) if of_site else ASSET, DAY


def samples_table(name: str, description: str, *columns: Column, of_site: bool = False) -> Table:
    """A row for each asset and minute, or for each site and minute. Numbers take 32 bits."""
    shared = (
        Column(
            "quality",
            "ok; incomplete when an input is missing; masked when a marked reading was left out;"
            " suspect when a doubted reading went into it, or a validation found it odd.",
            type="label",
        ),
        Column(
            "marks",
            "Which inputs are marked and why, such as temp_out:out_of_range. Readings marked"
            " out_of_range, spike, stuck, interpolated or above_limit are in no figure. Those"
            " marked closure, biased, swapped or saturated are doubted, and are used where nothing"
            " trusted can stand in. Clipped ones are true. NULL when there is no mark.",
            type="label",
        ),
    )
    time = Column("time", "The middle of the minute that the sample stands for.", type="time")
    own = [replace(c, type="float") if c.type == "double" else c for c in columns]
    return Table(
        name, description, (*_owner(of_site), time, *own, *shared), ("asset", "time"), "day"
    )


def daily_table(
    name: str, description: str, *columns: Column, coverage: str, of_site: bool = False
) -> Table:
    """A row for each asset and day, or for each site and day. `coverage` describes that column."""
    shared = (
        Column("coverage", coverage, plausible=(0, 1), if_implausible=Consequence.HOLD_BACK),
        Column(
            "quality",
            "suspect when doubted readings went into the figures, a clock or a setting was wrong"
            " (see faults) or they failed an expectation (see validations); else partial when over"
            " 5 % of the day is missing or masked, by the clear sky for totals that follow the sun;"
            " else ok.",
            type="label",
        ),
        Column(
            "closed",
            "Whether the day had ended when it was computed. Late readings still change a closed"
            " day.",
            type="bool",
        ),
    )
    return Table(
        name, description, (*_owner(of_site), *columns, *shared), ("asset", "day"), "day", "Y"
    )
