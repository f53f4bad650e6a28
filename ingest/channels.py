"""A channel's settings: where its value stands, and how that becomes the stored quantity."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from sunlake.models import thermocouples
from sunlake.quantities import QUANTITIES, VOLTAGE, conversion
from sunlake.settings import Dated, Text, listed, problem
from sunlake.timeline import Array

Number = TypeVar("Number", float, Array)


def spelled_out(given: Any) -> Any:
    """A channel may be written as its field alone."""
    return {"field": given} if isinstance(given, str) else given


class Channel(Dated):
    field: Text
    unit: str | None = None
    # A field of the same message that states the unit.
    unit_field: Text | None = None
    where: dict[str, str] = Field(default_factory=dict)
    origin: Literal["site", "satellite"] = "site"
    missing: Annotated[tuple[float, ...], BeforeValidator(listed)] = ()
    scale: float = 1.0
    offset: float = 0.0
    sensitivity_uv: float | None = Field(None, gt=0)
    thermocouple: Literal["K", "J", "T"] | None = None
    cold_junction: Text | None = None
    cold_junction_unit: str | None = None
    cold_junction_c: float | None = Field(None, ge=-60, le=150)
    # Other fields that carry the same value, each with its own settings.
    also: tuple[Annotated["Channel", BeforeValidator(spelled_out)], ...] = ()

    @model_validator(mode="after")
    def _one_cold_junction(self) -> Self:
        given = (self.cold_junction is not None) + (self.cold_junction_c is not None)
        if self.thermocouple and given != 1:
            text = "needs either cold_junction (a field) or cold_junction_c (a fixed temperature)."
            raise problem(("thermocouple",), text)
        if given and not self.thermocouple:
            raise ValueError("has a cold junction but no `thermocouple` type.")
        return self

    def variants(self) -> Iterator["Channel"]:
        yield self
        for other in self.also:
            yield from other.variants()

    @property
    def names(self) -> list[str]:
        """The fields that a record needs to give this channel a reading."""
        return [self.field, *self.where, *filter(None, [self.cold_junction])]

    def check(self, quantity: str) -> None:
        """Raises a ValueError if these settings cannot give the quantity."""
        unit = QUANTITIES[quantity].unit
        if self.sensitivity_uv and unit != "W/m2":
            raise ValueError("has a sensitivity_uv, but is not an irradiance.")
        if self.thermocouple and unit != "degC":
            raise ValueError("has a thermocouple type, but is not a temperature.")
        self.stored(quantity, 0.0, 0.0)

    def stored(self, quantity: str, raw: Number, cold: Number, unit: str | None = None) -> Number:
        """NaN for no value. `cold` is the cold junction's field, and `unit` the record's own."""
        by_voltage = self.sensitivity_uv or self.thermocouple
        factor, offset = conversion(VOLTAGE if by_voltage else quantity, unit or self.unit)
        value: Any = (raw * self.scale + self.offset) * factor + offset
        if self.sensitivity_uv:
            value = value * 1000 / self.sensitivity_uv
        elif self.thermocouple:
            factor, offset = conversion(quantity, self.cold_junction_unit)
            junction = cold * factor + offset if self.cold_junction else self.cold_junction_c or 0
            value = thermocouples.temperature(self.thermocouple, value, junction)
        if self.missing:
            value = np.where(np.isin(raw, self.missing), np.nan, value)
        return float(value) if isinstance(raw, float) else np.asarray(value)
