"""The aligned channels that one asset can draw on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from sunlake.quality.align import Aligned, Readings
from sunlake.timeline import Array, Mask, Timeline


@dataclass(frozen=True)
class Channel:
    asset: str
    aligned: Aligned
    # The possible readings, at their own times and reaching beyond the timeline.
    readings: Readings


@dataclass(frozen=True)
class Sensors:
    timeline: Timeline
    channels: Mapping[str, Channel]

    def __contains__(self, quantity: str) -> bool:
        return quantity in self.channels

    def __getitem__(self, quantity: str) -> Array:
        """NaN where there is no valid sample, and throughout if there is no sensor."""
        if quantity not in self.channels:
            return self.timeline.blank()
        return self.channels[quantity].aligned.values

    def positive(self, quantity: str) -> Array:
        """For irradiance and PV power, whose small negative readings at night count as 0."""
        return np.maximum(self[quantity], 0)

    def present(self, asset: str | None = None) -> Mask:
        """Minutes with any reading, or any of one asset's own."""
        ours = [c.aligned.present for c in self.channels.values() if asset in (None, c.asset)]
        return np.asarray(np.any([np.zeros(len(self.timeline.time), bool), *ours], axis=0))

    def quality(self, complete: Mask) -> dict[str, Any]:
        """The `quality` and `marks` columns."""
        names = list(self.channels)
        bits = np.zeros(len(complete), np.int64)
        for place, name in enumerate(names):
            bits |= (~np.isnan(self.channels[name].aligned.refused)).astype(np.int64) << place
        patterns, index = np.unique(bits, return_inverse=True)
        texts = [
            ",".join(f"{name}:out_of_range" for at, name in enumerate(names) if pattern >> at & 1)
            for pattern in patterns
        ]
        state = np.where(bits > 0, 2, np.where(complete, 0, 1)).astype(np.int32)
        marked = pa.array(index.astype(np.int32), mask=bits == 0)
        return {
            "quality": pa.DictionaryArray.from_arrays(state, ["ok", "incomplete", "masked"]),
            "marks": pa.DictionaryArray.from_arrays(marked, texts),
        }


def known(*arrays: Array) -> Mask:
    """Where all have a value."""
    return np.asarray(~np.isnan(arrays).any(axis=0))


def first_known(*arrays: Array | float) -> Array:
    result = np.asarray(arrays[0], np.float64)
    for other in arrays[1:]:
        result = np.where(np.isnan(result), other, result)
    return result
