"""How an asset faces the sky: fixed, on a tracker, or over a pitched or domed roof."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sunlake.assets.irradiance.sky import Sky
from sunlake.models import cosd, plane, roofs, trackers
from sunlake.models.plane import Plane
from sunlake.models.roofs import Modifier
from sunlake.settings import Settings, problem
from sunlake.timeline import Array

_KEYS = {
    "given": {"axis_tilt", "axis_azimuth", "max_angle", "offset", "ground_cover"},
    "polar": {"max_angle", "offset", "ground_cover"},
    "vertical": {"axis_azimuth", "max_angle", "tilt"},
    "two": set(),
}


@dataclass(frozen=True)
class Fixed:
    tilt: float
    azimuth: float

    def plane(self, sky: Sky) -> Plane:
        return Plane(self.tilt, self.azimuth)


class Tracking(Settings):
    axis: Literal["given", "polar", "vertical", "two"] = "given"
    axis_tilt: float = Field(0.0, ge=0, le=90)
    axis_azimuth: float = Field(180.0, ge=0, le=360)
    max_angle: float = Field(90.0, gt=0, le=180)
    offset: float = Field(0.0, ge=-90, le=90)
    # The rows' width over their spacing, for a tracker that backtracks.
    ground_cover: float | None = Field(None, gt=0, le=1)
    # Of the plane that turns about a vertical axis.
    tilt: float | None = Field(None, gt=0, le=90)

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, given: Any) -> Any:
        given = {"axis": given} if isinstance(given, str) else given
        upright = isinstance(given, dict) and given.get("axis") == "vertical"
        return {"max_angle": 180, **given} if upright else given

    @model_validator(mode="after")
    def _keys_fit_the_axis(self) -> Self:
        for key in sorted(self.model_fields_set - _KEYS[self.axis] - {"axis"}):
            fitting = " or ".join(axis for axis, keys in _KEYS.items() if key in keys)
            raise problem((key,), f"goes with axis: {fitting}, and the axis here is {self.axis}.")
        if self.axis == "vertical" and self.tilt is None:
            raise ValueError("needs the plane's tilt, as in {axis: vertical, tilt: 40}.")
        return self

    def _axis(self, sky: Sky) -> Plane:
        if self.axis == "polar":
            return Plane(abs(sky.place.latitude), 180.0 * (sky.place.latitude >= 0))
        return Plane(90.0 if self.axis == "vertical" else self.axis_tilt, self.axis_azimuth)

    def at(self, rotation: Array, sky: Sky) -> Plane:
        """The plane at a rotation about its one axis."""
        offset = self.offset if self.tilt is None else self.tilt - 90
        return trackers.pose(rotation, self._axis(sky), offset)

    def plane(self, sky: Sky) -> Plane:
        sun = sky.sun
        if self.axis == "two":
            return Plane(np.where(sun.up, sun.zenith, 0), sun.azimuth)
        limits = self.max_angle, self.ground_cover
        return self.at(trackers.rotation(sun.zenith, sun.azimuth, self._axis(sky), *limits), sky)


@dataclass(frozen=True)
class Pitched:
    """Two equal faces, back to back."""

    slope: float
    azimuth: float

    def beam(self, sky: Sky, iam: Modifier) -> Array:
        """The mean over its surface of the cosine of incidence times a modifier."""
        faces = (Plane(self.slope, self.azimuth + turn) for turn in (0, 180))
        angles = (plane.incidence(face, sky.sun.zenith, sky.sun.azimuth) for face in faces)
        return np.asarray(sum(np.maximum(cosd(at), 0) * iam(at) for at in angles) / 2)


class Dome(Settings):
    """A cap of a sphere; 90 degrees make a hemisphere."""

    half_angle: float = Field(90.0, gt=0, le=90)

    @property
    def slope(self) -> float:
        return roofs.dome_slope(self.half_angle)

    def beam(self, sky: Sky, iam: Modifier) -> Array:
        return roofs.dome_beam(sky.sun.zenith, self.half_angle, iam)


# A pyranometer can lie in one of the first, but not in one of the second.
Flat = Fixed | Tracking
Shaped = Pitched | Dome
Mount = Flat | Shaped
