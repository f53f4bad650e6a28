"""Where a tracker turns its plane."""

import numpy as np

from sunlake.models import Array, Values, cosd, sind
from sunlake.models.plane import Plane


def rotation(
    zenith: Array,
    azimuth: Array,
    axis: Plane,
    max_angle: float,
    ground_cover: float | None = None,
) -> Array:
    """About an axis that descends toward its azimuth; positive toward that azimuth plus 90.

    With `ground_cover`, the rows' width over their spacing, it backtracks. At night it is 0.
    """
    from pvlib import tracking

    turned = tracking.singleaxis(
        zenith, azimuth, *axis, max_angle, bool(ground_cover), ground_cover or 1
    )
    return np.asarray(np.nan_to_num(turned["tracker_theta"]))


def pose(rotation: Values, axis: Plane, offset: float = 0.0) -> Plane:
    """The plane at a rotation, if its normal leans by `offset` toward the axis's low end."""
    at_rest, along = cosd(offset) * cosd(rotation), sind(offset)
    up = at_rest * cosd(axis.tilt) - along * sind(axis.tilt)
    ahead = at_rest * sind(axis.tilt) + along * cosd(axis.tilt)
    aside = np.degrees(np.arctan2(cosd(offset) * sind(rotation), ahead))
    return Plane(np.degrees(np.arccos(np.clip(up, -1, 1))), (axis.azimuth + aside) % 360)
