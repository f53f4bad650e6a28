"""A range in which a temperature or a humidity should stay, and how well it did."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from sunlake.assets.channels import known
from sunlake.assets.metering import meters
from sunlake.settings import Settings
from sunlake.timeline import STEP_S, Array, Timeline


class Band(Settings):
    low: float | None = None
    high: float | None = None

    @model_validator(mode="before")
    @classmethod
    def _as_a_pair(cls, given: Any) -> Any:
        if isinstance(given, list) and len(given) == 2:
            return dict(zip(("low", "high"), given, strict=True))
        if not isinstance(given, dict | Band):
            raise ValueError("should be a range, as in [18, 24] or {high: 15}.")
        return given

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.bottom >= self.top:
            raise ValueError("should give its low end first.")
        return self

    @property
    def bottom(self) -> float:
        return -np.inf if self.low is None else self.low

    @property
    def top(self) -> float:
        return np.inf if self.high is None else self.high

    def below(self, values: Array) -> Array:
        """How far each value lies below the band: 0 inside it, and NaN if there is no band."""
        return np.maximum(self.bottom - values, 0) * (np.nan if self == NO_BAND else 1)

    def above(self, values: Array) -> Array:
        return np.maximum(values - self.top, 0) * (np.nan if self == NO_BAND else 1)

    def kept(self, timeline: Timeline, lowest: Array, highest: Array) -> dict[str, Array]:
        """The daily hours in the band and degree hours outside it, going by the worst probe."""
        below, above = self.below(lowest), self.above(highest)
        seen, outside = known(below, above), below + above > 0
        longest = 0 * timeline.total(below)
        for run in timeline.runs(outside):
            day = timeline.day_index[run.start]
            longest[day] = max(longest[day], (run.stop - run.start) * STEP_S / 3600)
        return {
            "hours_in_band": meters.hours(timeline, ~outside, seen),
            "cold_degree_hours": meters.hours(timeline, below),
            "hot_degree_hours": meters.hours(timeline, above),
            "longest_excursion_h": longest,
        }


NO_BAND = Band()
