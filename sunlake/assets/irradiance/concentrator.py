"""Mirrors in front of a receiver: which irradiance they can use, and their incidence losses."""

from collections.abc import Collection
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sunlake.assets.irradiance.sky import Sky
from sunlake.models import concentrators
from sunlake.settings import Settings, problem
from sunlake.timeline import Array

# Keys that belong to one type, and make sense only together.
_GROUPS = (
    ("trough", ("focal_length_m", "length_m")),
    ("trough", ("receiver_mrad", "errors_mrad")),
    ("cpc", ("acceptance_half_angle",)),
    ("tower", ("receiver_height_m", "heliostats")),
)


class Errors(Settings):
    """Standard deviations. `tracking` joins those of sensor, drive and alignment."""

    slope: float = Field(0.0, ge=0, le=100)
    tracking: float = Field(0.0, ge=0, le=100)
    mirror: float = Field(0.0, ge=0, le=100)


class Concentrator(Settings):
    type: Literal["trough", "dish", "cpc", "tower"]
    focal_length_m: float | None = Field(None, gt=0)
    length_m: float | None = Field(None, gt=0)
    # The receiver's angular width, seen from the mirror.
    receiver_mrad: float | None = Field(None, gt=0)
    errors_mrad: Errors | None = None
    acceptance_half_angle: float | None = Field(None, gt=0, le=90)
    receiver_height_m: float | None = Field(None, gt=0)
    # Metres east and north of the tower. A sample of a large field will do.
    heliostats: tuple[tuple[float, float], ...] | None = Field(None, min_length=1, max_length=500)

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, given: Any) -> Any:
        return {"type": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _keys_fit_the_type(self) -> Self:
        for owner, keys in _GROUPS:
            for key in (key for key in keys if key in self.model_fields_set):
                if owner != self.type:
                    raise problem((key,), f"belongs to a {owner}, and this is a {self.type}.")
                for other in set(keys) - self.model_fields_set:
                    raise problem((key,), f"also needs {other}.")
        return self

    def needs(self, quantities: Collection[str], mounted: bool) -> dict[str, bool]:
        """A beam that is guessed from ghi alone would give a wrong efficiency."""
        split = {"ghi", "dhi"} <= {*quantities}
        needs = {"dni, or ghi with dhi": "dni" in quantities or split}
        if self.type == "tower":
            return needs | {"heliostats and receiver_height_m": bool(self.heliostats)}
        if self.type != "cpc":
            return needs | {"tracking": mounted}
        return needs | {
            "tilt and azimuth": mounted,
            "ghi, dhi or poa_global": bool({"ghi", "dhi", "poa_global"} & {*quantities}),
            "concentration or acceptance_half_angle": bool(self.acceptance_half_angle),
        }

    def field_aoi(self, sky: Sky) -> Array:
        """The angle of incidence whose cosine is the mean over all heliostats."""
        if not (self.heliostats and self.receiver_height_m):
            return sky.timeline.blank()
        sun, total = sky.sun, np.zeros(len(sky.timeline.time))
        for place in self.heliostats:
            total[sun.up] += concentrators.heliostat_cosine(
                sun.zenith[sun.up], sun.azimuth[sun.up], *place, self.receiver_height_m
            )
        return np.degrees(np.arccos(total / len(self.heliostats)))

    def iam(self, aoi: Array) -> Array:
        """The incidence angle modifier from end losses and from the intercept factor."""
        iam = np.ones_like(aoi)
        if self.focal_length_m and self.length_m:
            iam *= concentrators.end_factor(aoi, self.focal_length_m, self.length_m)
        if self.receiver_mrad and self.errors_mrad:
            slant, head_on = (
                concentrators.beam_spread(angle, **dict(self.errors_mrad)) for angle in (aoi, 0.0)
            )
            iam *= concentrators.intercept(self.receiver_mrad, slant)
            iam /= concentrators.intercept(self.receiver_mrad, head_on)
        return iam
