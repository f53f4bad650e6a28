"""What every kind of asset has: a mount, limits for its readings, and a comparison to make."""

import math
from collections.abc import Collection
from typing import ClassVar, Self

from pydantic import Field, model_validator

from sunlake.assets.sensors import Sensors
from sunlake.assets.sky import Comparison, Sky
from sunlake.assets.upkeep import Upkeep
from sunlake.quantities import QUANTITIES
from sunlake.settings import Dated, Settings, problem
from sunlake.timeline import Mask

# A figure, and what it still needs. Nothing needed means that it is computed.
Needs = dict[str, list[str]]


class Tracking(Settings):
    axis_tilt: float = Field(0.0, ge=0, le=90)
    axis_azimuth: float = Field(180.0, ge=0, le=360)
    max_angle: float = Field(90.0, gt=0, le=180)


class Rows(Settings):
    count: int = Field(ge=1)
    spacing_m: float = Field(gt=0)
    length_m: float = Field(gt=0)


class Asset(Dated, Upkeep):
    kind: str
    tilt: float | None = Field(None, ge=0, le=180)
    azimuth: float | None = Field(None, ge=0, le=360)
    tracking: Tracking | None = None
    rows: Rows | None = None

    # Whether its devices may stop reporting between dusk and dawn.
    sleeps_at_night: ClassVar[bool] = False

    @model_validator(mode="after")
    def _one_mount(self) -> Self:
        if self.tracking and (self.tilt is not None or self.azimuth is not None):
            raise problem(("tracking",), "replaces tilt and azimuth. Give one or the other.")
        return self

    @property
    def mount(self) -> Tracking | tuple[float, float] | None:
        """A tracker, or tilt and azimuth. None if they are not known."""
        if self.tracking:
            return self.tracking
        if self.tilt == 0:
            return 0.0, 180.0
        return (
            None if self.tilt is None or self.azimuth is None else (self.tilt, self.azimuth % 360)
        )

    def limits(self, quantity: str) -> tuple[float, float]:
        return QUANTITIES[quantity].low, QUANTITIES[quantity].high

    def rating_w(self, quantity: str) -> float:
        """The most that a power channel sustains; NaN if that is not known."""
        return math.nan

    def cap_w(self, quantity: str) -> float:
        """Where a power channel is held by design; NaN if nowhere."""
        return math.nan

    def moves(self, quantity: str, sensors: Sensors, sky: Sky) -> Mask | None:
        """When a live sensor of that quantity cannot stand still. None for always."""
        return sky.sun.up if quantity in ("temp_absorber", "temp_module") else None

    def compare(self, name: str, sensors: Sensors, sky: Sky) -> Comparison | None:
        """None for a kind that has no figures of its own."""
        return None

    def needs(self, quantities: Collection[str]) -> Needs:
        return {}

    def assumptions(self, quantities: Collection[str]) -> list[str]:
        """Defaults that move a figure, for `sunlake check` to point out."""
        return []


def lacking(requirements: dict[str, object]) -> list[str]:
    return [name for name, met in requirements.items() if not met]
