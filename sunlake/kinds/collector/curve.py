"""A collector's efficiency curve: its data sheet's, or a typical one."""

from typing import Any, Literal

from pydantic import Field, model_validator

from sunlake.errors import suggest
from sunlake.models import Array, Values, collector
from sunlake.settings import Settings


class Curve(Settings):
    eta0: float = Field(gt=0, le=1)
    kd: float = Field(1.0, ge=0, le=2)
    # A constant loss in W/m2, for a receiver that is held at one temperature.
    a0: float = Field(0.0, ge=0)
    a1: float = Field(ge=0)
    a2: float = Field(0.0, ge=0)
    a5: float = Field(0.0, ge=0)
    a8: float = Field(0.0, ge=0)
    reference: Literal["mean", "inlet"] = "mean"

    @model_validator(mode="before")
    @classmethod
    def _constant_loss_alone(cls, given: Any) -> Any:
        return {"a1": 0, **given} if isinstance(given, dict) and given.get("a0") else given

    @property
    def is_typical(self) -> bool:
        return any(self == Curve(**by_name(name)) for name in collector.TYPICAL_CURVES)

    @property
    def needs_temperatures(self) -> bool:
        return bool(self.a1 or self.a2 or self.a8)

    def output(self, effective: Array, above_air: Array, warming_k_s: Values = 0.0) -> Array:
        """W/m2."""
        difference = above_air if self.needs_temperatures else 0.0
        terms = (self.eta0, self.a1, self.a2, self.a5, warming_k_s, self.a8)
        return collector.output(effective, difference, *terms) - self.a0


# Stands in for a missing data sheet where a rough answer serves.
ANY_FLAT_PLATE = Curve(eta0=0.75, a1=3.5, a2=0.015, a5=7000)


def by_name(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if given not in collector.TYPICAL_CURVES:
        hint = suggest(given, collector.TYPICAL_CURVES)
        raise ValueError(f'is "{given}", which is not a typical curve. {hint}')
    eta0, a1 = collector.TYPICAL_CURVES[given]
    if given == "cpc":
        return {"eta0": eta0, "a1": a1}
    return {"eta0": eta0, "a1": a1, "kd": 0.9, "reference": "inlet"}
