"""The aligned channels that one asset can draw on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pyarrow as pa

from sunlake.quality import intervals, spans, spikes
from sunlake.quality.align import LONGEST_BRIDGE_S, Aligned, Readings, align, merged
from sunlake.quality.limits import impossible
from sunlake.quality.marks import DOUBTS, Mark, Marks
from sunlake.quantities import AMOUNTS, QUANTITIES
from sunlake.timeline import STEP_S, Array, Mask, Timeline


@dataclass(frozen=True)
class Channel:
    asset: str
    quantity: str
    aligned: Aligned
    # The readings that were not refused, at their own times. They reach beyond the timeline.
    readings: Readings
    # Each minute's value as the sensor gave it, and the mark that masks it in `aligned`, if any.
    raw: Array
    marks: Marks
    # False for satellite data.
    on_site: bool

    @classmethod
    def from_readings(
        cls,
        key: tuple[str, str],
        readings: Readings,
        limits: tuple[float, float],
        timeline: Timeline,
        on_site: bool,
    ) -> "Channel":
        """Aligns the readings, and masks those that are out of range or are spikes."""
        quantity = QUANTITIES[key[1]]
        refuse = impossible(readings, key[1], limits)
        out_of_range = readings.value[refuse]
        if quantity.unit == "degC":
            refuse[~refuse] = spikes.of_temperature(readings.only(~refuse), key[1])
        aligned = align(readings, refuse, timeline, quantity.stepwise)
        if key[1] in AMOUNTS:
            aligned = _at_its_own_pace(aligned, readings, timeline)
        if not refuse.any():
            marks = np.zeros(len(aligned.values), np.int8)
            return cls(*key, aligned, readings, aligned.values, marks, on_site)
        why = np.where(np.isin(aligned.refused, out_of_range), Mark.OUT_OF_RANGE, Mark.SPIKE)
        marks = np.where(np.isnan(aligned.refused), Mark.NONE, why).astype(np.int8)
        raw = first_known(aligned.refused, aligned.values)
        return cls(*key, aligned, readings.only(~refuse), raw, marks, on_site)

    @property
    def name(self) -> str:
        return f"{self.asset}.{self.quantity}"

    @cached_property
    def doubted(self) -> Mask:
        """The masked minutes that are only in doubt, and were not found impossible or stuck."""
        return self.marked(*DOUBTS)

    def marked(self, *marks: Mark) -> Mask:
        return np.asarray(np.logical_or.reduce([self.marks == np.int8(mark) for mark in marks]))

    def without(self, where: Mask, mark: Mark) -> "Channel":
        """Masks more samples. One that has a mark keeps it."""
        if not where.any():
            return self
        new = where & self.aligned.present & (self.marks == Mark.NONE)
        aligned = replace(self.aligned, values=np.where(where, np.nan, self.aligned.values))
        return replace(self, aligned=aligned, marks=np.where(new, mark, self.marks).astype(np.int8))

    def with_doubted(self, where: Mask) -> "Channel":
        """Takes back its doubted readings of those minutes. They keep their marks."""
        back = self.doubted & where
        if not back.any():
            return self
        values = np.where(back, self.raw, self.aligned.values)
        return replace(self, aligned=replace(self.aligned, values=values))


def _at_its_own_pace(aligned: Aligned, readings: Readings, timeline: Timeline) -> Aligned:
    """A meter that is read once a day loses nothing in between, so that is its usual interval."""
    nearest = intervals.nearest_s(readings.time, spans.midnights(timeline))
    if not (alone := (nearest > LONGEST_BRIDGE_S) & np.isfinite(nearest)).any():
        return aligned
    halfway = (readings.time[1:] + readings.time[:-1]) / 2
    at = np.searchsorted(halfway, timeline.time)
    return replace(aligned, cadence=np.where(alone[at], nearest[at], aligned.cadence))


def joined_by_day(
    quantity: str, by_days: Sequence[tuple[Channel, Mask]], timeline: Timeline
) -> Channel:
    """One channel from several of an asset's, each on its own days."""
    channels, minutes = [c for c, _ in by_days], [days[timeline.day_index] for _, days in by_days]

    def chosen(arrays: list[Any], otherwise: Any = np.nan) -> Any:
        return np.select(minutes, arrays, otherwise)

    parts = [
        c.readings.only(np.append(d, False)[timeline.day_of(c.readings.time)]) for c, d in by_days
    ]
    aligned = Aligned(
        chosen([c.aligned.values for c in channels]),
        chosen([c.aligned.present for c in channels], False),
        chosen([c.aligned.refused for c in channels]),
        chosen([c.aligned.cadence for c in channels], STEP_S),
    )
    raw, marks = chosen([c.raw for c in channels]), chosen([c.marks for c in channels], 0)
    return Channel(channels[0].asset, quantity, aligned, merged(parts), raw, marks, on_site=True)


@dataclass(frozen=True)
class Sensors:
    timeline: Timeline
    channels: Mapping[str, Channel]
    # The samples of the collector whose heat the asset takes.
    feed: Mapping[str, Any] = field(default_factory=dict)

    def __contains__(self, quantity: str) -> bool:
        return quantity in self.channels

    def __getitem__(self, quantity: str) -> Array:
        """NaN where there is no valid sample, and throughout if there is no sensor."""
        if quantity not in self.channels:
            return self.timeline.blank()
        return self.channels[quantity].aligned.values

    def get(self, quantity: str, otherwise: Array | float) -> Array:
        """`otherwise` stands in for a sensor that is not there, not for one that fails."""
        return self[quantity] if quantity in self else np.full(len(self.timeline.time), otherwise)

    def unchanged_from(self, earlier: "Sensors") -> bool:
        """Whether no channel has been masked, and the feeding collector not computed again."""
        same = (self.channels[name] is channel for name, channel in earlier.channels.items())
        return self.feed is earlier.feed and all(same)

    def fed(self, column: str) -> Array:
        return np.broadcast_to(self.feed.get(column, np.nan), self.timeline.time.shape)

    def own(self, asset: str) -> list[Array]:
        own = [
            channel.aligned.values for channel in self.channels.values() if channel.asset == asset
        ]
        return own or [self.timeline.blank()]

    def positive(self, quantity: str) -> Array:
        """For irradiance and PV power, whose small negative readings at night count as 0."""
        return np.maximum(self[quantity], 0)

    def present(self, asset: str | None = None) -> Mask:
        """Minutes with any reading, or any of one asset's own."""
        masks = [c.aligned.present for c in self.channels.values() if asset in (None, c.asset)]
        return np.asarray(np.any([np.zeros(len(self.timeline.time), bool), *masks], axis=0))

    def on_site(self, quantity: str) -> bool:
        return quantity in self.channels and self.channels[quantity].on_site

    def quality(
        self, complete: Mask, clipped: Mask | bool = False, power: str = "ac_power"
    ) -> dict[str, Any]:
        """The `quality` and `marks` columns. `power` is the channel that was `clipped`."""
        names = [*self.channels, power]
        table = np.zeros((len(names), len(complete)), np.int8)
        table[:-1] = np.reshape([c.marks for c in self.channels.values()], table[:-1].shape)
        table[-1] = clipped * Mark.CLIPPED
        noted, index = table.any(axis=0), np.zeros(len(complete), np.int32)
        # Marks come in stretches, so only the first of each is looked at.
        marked_ones = table[:, noted]
        turns = np.append(True, (marked_ones[:, 1:] != marked_ones[:, :-1]).any(axis=0))[
            : noted.sum()
        ]
        patterns, kinds = np.unique(marked_ones[:, turns].T, axis=0, return_inverse=True)
        index[noted] = kinds[np.cumsum(turns) - 1]
        texts = [
            ",".join(
                f"{name}:{Mark(n).name.lower()}" for name, n in zip(names, p, strict=True) if n
            )
            for p in patterns
        ]
        state = np.where(table[:-1].any(axis=0), 2, np.where(complete, 0, 1)).astype(np.int32)
        marked = pa.array(index, mask=~noted)
        return {
            "quality": pa.DictionaryArray.from_arrays(state, ["ok", "incomplete", "masked"]),
            "marks": pa.DictionaryArray.from_arrays(marked, pa.array(texts, pa.string())),
        }


def known(*arrays: Array) -> Mask:
    """Where all have a value."""
    return np.asarray(~reduce(np.logical_or, map(np.isnan, arrays)))


def first_known(*arrays: Array | float) -> Array:
    result = np.asarray(arrays[0], np.float64)
    for other in arrays[1:]:
        result = np.where(np.isnan(result), other, result)
    return result
