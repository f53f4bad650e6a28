"""Holds a channel's daily levels against what is possible, and finds the slip that fits."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from sunlake.faults import parameters
from sunlake.faults.engine.context import SiteContext
from sunlake.faults.settings import corrections, verdicts
from sunlake.faults.settings.corrections import Correction, Declared
from sunlake.faults.settings.verdicts import Belief, Evidence
from sunlake.ingest.channels import Channel as ChannelSettings
from sunlake.quantities import QUANTITIES
from sunlake.timeline import Array, Mask

Bounds = tuple[Array | float, Array | float]
# The kinds of slip that a day can rule out: those that make readings too small, and too large.
TOO_SMALL, TOO_LARGE = 1, 2
_MOST_NAMED = 3
_TENTHS = Correction(0.1)


@dataclass(frozen=True)
class Measure:
    """One number a day that follows the channel's readings; NaN where the day cannot tell."""

    level: Array
    # Outside the first bounds something is wrong. A working plant is mostly within the second.
    possible: Bounds
    usual: Bounds
    # With {} for the level, as in "it reaches {} W".
    words: str
    # What the level and the bounds are multiplied by in those words.
    shown: Array | float = 1.0


@dataclass(frozen=True)
class Gauge:
    """All that tells whether one channel is read in the right unit and scale."""

    measures: Sequence[Measure]
    # For each day, how much it counts toward a slip, from 0 to 1. It is 0 unless the readings move
    # as those of a working plant do.
    weight: Callable[[int, Correction, bool], float]
    # The days on which the readings move enough to say anything about their unit.
    alive: Mask
    # Whether the weather moves the level so far that any possible one confirms a gross slip.
    by_weather: bool = False
    # The asset's setting that the bounds grow with, and its value.
    size: tuple[str, float] | None = None
    # Whether a slip may begin on a day although earlier days proved the settings right.
    may_begin: Callable[[int, Correction], bool] = lambda day, correction: correction.is_gross
    # Whether a power of ten can be told. Wide bounds tell only a wrong unit or sign.
    may_scale: Callable[[int, Correction], bool] = lambda day, correction: True
    # Gives what else a day's finding should say.
    remark: Callable[[int, Correction], str] = lambda day, correction: ""
    # Whether the rules can go on with readings that are too large, since they use no size.
    harmless_if_large: bool = False


def number(value: float) -> str:
    """To two or three figures, and without an exponent."""
    rounded = float(f"{value:.3g}" if abs(value) >= 100 else f"{value:.2g}")
    return (
        f"{rounded:,.0f}" if abs(rounded) >= 10 else np.format_float_positional(rounded, trim="-")
    )


class _Judge:
    def __init__(
        self, site: SiteContext, name: str, gauge: Gauge, sources: Mapping[str, ChannelSettings]
    ) -> None:
        self.name, self.gauge, days = name, gauge, site.timeline.days
        self.is_temperature = QUANTITIES[name.rpartition(".")[2]].unit == "degC"
        self.declared = [corrections.declared_on(sources, day) for day in days]
        # Each is a table with a row for each day and a column for each measure.
        self.level, self.low, self.high, self.usual_low, self.usual_high, self.shown = (
            np.column_stack([np.broadcast_to(part, len(days)) for part in parts])
            for parts in zip(
                *((m.level, *m.possible, *m.usual, m.shown) for m in gauge.measures), strict=True
            )
        )
        self.level = np.where(np.isnan(self.low) | np.isnan(self.high), np.nan, self.level)
        self.judged = ~np.isnan(self.level).all(axis=1)
        self.fits = self.judged & self._possible(slice(None), self.level)

    def slips(self, day: int) -> list[Correction]:
        return list(corrections.cures(self.name, self.declared[day]))

    def slip(self, day: int, place: int | None) -> Correction | None:
        return None if place is None else dict(enumerate(self.slips(day))).get(place)

    def _admitted(self, day: int) -> list[Correction]:
        plain = corrections.by_unit_or_sign(self.name, self.declared[day])
        return [c for c in self.slips(day) if c in plain or self.gauge.may_scale(day, c)]

    def _ruled_out(self, day: int) -> int:
        """The kinds of slip of which every one would make this day impossible."""
        level = self.level[day]
        left = [
            c(level) for c in self._admitted(day) if c.factor > 0 and self._possible(day, c(level))
        ]
        small, large = (any((way * (other - level) > 0).any() for other in left) for way in (1, -1))
        return TOO_SMALL * (not small) + TOO_LARGE * (not large)

    def _possible(self, day: int | slice, level: Array) -> Mask:
        return np.asarray(~((level < self.low[day]) | (level > self.high[day])).any(axis=-1))

    def _usual(self, day: int, level: Array) -> bool:
        return not ((level < self.usual_low[day]) | (level > self.usual_high[day])).any()

    def _oddness(self, day: int, level: Array) -> float:
        """How far the levels are from the middle of their usual bounds, in widths of those."""
        low, high = self.usual_low[day], self.usual_high[day]
        with np.errstate(all="ignore"):
            by_ratio = np.log(level / np.sqrt(low * high)) / np.log(high / low)
            by_difference = (level - (low + high) / 2) / (high - low)
        return float(
            np.nansum(np.where((low > 0) & (not self.is_temperature), by_ratio, by_difference) ** 2)
        )

    def _rarity(self, day: int, slip: Correction) -> float:
        """A wrong unit is more common than a wrong power of ten, but for a digit in a size."""
        cure = corrections.cures(self.name, self.declared[day])[slip]
        if slip in corrections.by_unit_or_sign(self.name, self.declared[day]):
            return float(any(f"{unit}`" in cure for unit in corrections.RARE_UNITS))
        return 0.5 if self.gauge.size and slip.factor in (10, 0.1) else 2

    def _explaining(self, day: int, slips: Sequence[Correction]) -> list[Correction]:
        """The likeliest comes first."""
        level = self.level[day]
        tenfold = _TENTHS in self._admitted(day) and self._possible(day, _TENTHS(level))
        if self.gauge.by_weather and not tenfold:
            gross = [c for c in slips if c.is_gross and self._possible(day, c(level))]
            if gross:
                return sorted(gross, key=lambda c: self._oddness(day, c(level)))[:1]
        oddness = {c: self._oddness(day, c(level)) for c in slips if self._usual(day, c(level))}
        for slip in oddness:
            oddness[slip] += parameters.AS_LIKELY * self._rarity(day, slip)
        most = min(oddness.values(), default=0) + parameters.AS_LIKELY
        return sorted((c for c in oddness if oddness[c] <= most), key=lambda c: oddness[c])

    def __call__(self, day: int, belief: Belief) -> Evidence:
        if not self.judged[day]:
            return Evidence()
        gauge, level, slips = self.gauge, self.level[day], self.slips(day)
        suspected = self.slip(day, belief.slip)
        alive = bool(gauge.alive[day])
        refutes = alive and suspected is not None and not self._possible(day, suspected(level))
        if self.fits[day]:
            settled = belief.ruled_out == TOO_SMALL + TOO_LARGE or not alive
            return Evidence(
                fits=True, refutes=refutes, rules_out=0 if settled else self._ruled_out(day)
            )
        too_large = bool((level > self.high[day]).any())
        proven = bool(belief.ruled_out & (TOO_LARGE if too_large else TOO_SMALL))
        open_slips = [
            c
            for c in self._admitted(day)
            if not proven or c == suspected or gauge.may_begin(day, c)
        ]
        named = self._explaining(day, open_slips)
        weight = gauge.weight(day, named[0], proven) if named else 0.0
        if suspected in named and belief.stands:
            named.sort(key=lambda c: c != suspected)
        doubtful = weight >= parameters.DOUBTFUL_WEIGHT or (
            not proven and alive and (too_large or (bool(named) and named[0].is_gross))
        )
        # A standing slip gives way only once it is disproved, and to one that is as sure.
        if not weight or (belief.stands and named[0] != suspected and (weight < 1 or not refutes)):
            return Evidence(doubtful=doubtful, refutes=refutes and not belief.stands)
        return Evidence(slips.index(named[0]), weight, self._note(day, named, proven), doubtful)

    def _note(self, day: int, named: Sequence[Correction], proven: bool) -> str:
        gauge, level, declared = self.gauge, self.level[day], self.declared[day]
        odd = int(((level < self.low[day]) | (level > self.high[day])).argmax())
        seen, low, high = (
            number(part[day, odd] * self.shown[day, odd])
            for part in (self.level, np.fmax(self.low, self.usual_low), self.usual_high)
        )
        cures = [corrections.cures(self.name, declared)[c] for c in named[:_MOST_NAMED]]
        # A size that was right before has not changed by itself.
        for correction in named if gauge.size and not proven else ():
            if gauge.size and (cure := _resized(self.name, *gauge.size, correction)):
                cures.insert(0 if correction is named[0] else len(cures), cure)
        words = f"{self.name} {gauge.measures[odd].words.format(seen)}"
        usual = f"at most {high}" if level[odd] > self.high[day, odd] else f"at least {low}"
        words += f", where {usual} is usual, but would fit with {' or with '.join(cures)}"
        if proven:
            words += " from then on, as after a change to the device"
        if any(corrections.already_made(self.name, declared, c) for c in named[:_MOST_NAMED]):
            words += (
                ", unless these readings were stored before its present unit and scale were set"
            )
        return words + gauge.remark(day, named[0])


def _resized(name: str, key: str, size: float, correction: Correction) -> str | None:
    """The size that would do as well as the correction, if there are plants of that size."""
    if correction.factor < 0 or abs(math.log10(correction.factor) % 1) > 1e-9:
        return None
    least, most = parameters.REAL_SIZES[key.rpartition("_")[2]]
    fitting = size / correction.factor
    cure = f"`{key}: {fitting:.6g}` for {name.partition('.')[0]}"
    return cure if least <= fitting <= most else None


@cache
def _digest(declared: tuple[Declared, ...]) -> int:
    """0 for the defaults, and small enough to be stored exactly."""
    settings = [(d.unit, d.scale, d.has_own_unit) for d in declared]
    return 0 if {*settings} == {(None, 1.0, True)} else zlib.crc32(repr(settings).encode()) >> 9


def read(
    site: SiteContext, name: str, gauge: Gauge, sources: Mapping[str, ChannelSettings]
) -> tuple[verdicts.Verdict, list[Correction | None]]:
    """The verdict on a channel, and for each day the correction that stands, if any.

    `sources` has its settings, by the sources that feed it.
    """
    judge = _Judge(site, name, gauge, sources)
    verdict = verdicts.follow(site, name, "unit", judge, lambda day: _digest(judge.declared[day]))
    return verdict, [judge.slip(day, slip) for day, slip in enumerate(verdict.slips)]
