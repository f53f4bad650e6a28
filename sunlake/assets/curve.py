"""A collector's efficiency curve: its data sheet's, or a typical one."""

from typing import Any, Literal

from pydantic import Field

from sunlake.errors import suggest
from sunlake.models import collector
from sunlake.settings import Settings


class Curve(Settings):
    eta0: float = Field(gt=0, le=1)
    kd: float = Field(1.0, ge=0, le=2)
    a1: float = Field(ge=0)
    a2: float = Field(0.0, ge=0)
    a5: float = Field(0.0, ge=0)
    a8: float = Field(0.0, ge=0)
    reference: Literal["mean", "inlet"] = "mean"

    @property
    def is_typical(self) -> bool:
        return (
            self.reference == "inlet" and (self.eta0, self.a1) in collector.TYPICAL_CURVES.values()
        )


# Stands in for a missing data sheet where a rough answer serves.
ANY_FLAT_PLATE = Curve(eta0=0.75, a1=3.5, a2=0.015, a5=7000)


def by_name(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if given not in collector.TYPICAL_CURVES:
        hint = suggest(given, collector.TYPICAL_CURVES)
        raise ValueError(f'is "{given}", which is not a typical curve. {hint}')
    eta0, a1 = collector.TYPICAL_CURVES[given]
    return {"eta0": eta0, "a1": a1, "kd": 0.9, "reference": "inlet"}
