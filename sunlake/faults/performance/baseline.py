"""How far a day departs from an asset's own healthy past, hour by hour of solar time.

Ratios are kept as logarithms. Since each hour has its own usual value, a shadow that returns every
day, or a tilt that is a little off, is part of the baseline.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sunlake import windows
from sunlake.assets.irradiance.sky import Sky
from sunlake.faults.engine.baseline_store import BaselineStore
from sunlake.timeline import Array, Mask

HOURS = 24
# A departure counts from this many standard deviations.
SIGMAS = 4.0
_LEAST_DAYS, _ALIKE_DAYS, _LATELY_DAYS, _LEAST_MINUTES = 3, 6, 7, 20
# This share of a normal distribution lies within 1 / 2.2 standard deviations of its middle.
_CLOSEST, _CLOSEST_TO_SIGMA = 0.35, 2.2
# Hours that are this much less certain than the day's best are left out.
_WORSE = 2.0
# Nothing is learned from an hour that is less certain than this.
_LEARNABLE = 0.12


@dataclass(frozen=True)
class Hourly:
    """A quantile of a ratio for each day and hour, and its expected error."""

    log: Array
    noise: Array

    @classmethod
    def from_samples(
        cls, sky: Sky, ratio: Array, where: Mask, noise: Array | float, quantile: float = 0.5
    ) -> "Hourly":
        known, errors = where & ~np.isnan(ratio), np.broadcast_to(noise, ratio.shape)
        ratios, errors = windows.by_hour(sky.timeline, sky.sun.solar_time, known, ratio, errors)
        typical = windows.quantile(ratios, quantile, _LEAST_MINUTES)
        return cls(np.log(np.maximum(typical, 0.01)), windows.quantile(errors, 0.5, _LEAST_MINUTES))


class Prior(NamedTuple):
    """What physics expects of a ratio before anything has been learned, and how surely."""

    ratio: float
    sigma: float


class Residual(NamedTuple):
    size: float
    sigma: float
    hours: int

    def beyond(self, least: float, sigmas: float = SIGMAS) -> bool:
        return abs(self.size) > max(least, sigmas * self.sigma)


class Baseline:
    def __init__(
        self,
        baselines: BaselineStore,
        key: tuple[str, str],
        hourly: Hourly,
        prior: Prior | None,
        quantile: float = 0.5,
    ) -> None:
        """`share` is the quantile of a day's hours that speaks for the day."""
        # The last slot holds the expected error of the day's best hour.
        self._state = baselines.state(*key, HOURS + 1)
        self._hourly, self.prior, self._share = hourly, prior, quantile
        self._best_noise = windows.quantile(hourly.noise, 0)
        self._usual = -1, np.empty(0)

    def usual(self, day: int) -> Array:
        if self._usual[0] != day:
            self._usual = (
                day,
                windows.quantile(self._state.past(day)[:, :HOURS].T, 0.5, _LEAST_DAYS),
            )
        return self._usual[1]

    def _against(self, day: int, usual: Array | float, quantile: float) -> Residual | None:
        apart, noise = self._hourly.log[day] - usual, self._hourly.noise[day]
        used = ~np.isnan(apart)
        if not used.any():
            return None
        used &= noise <= _WORSE * noise[used].min()
        hours, apart = int(used.sum()), np.sort(apart[used])
        # Part of the error is the whole day's, and does not average out.
        sigma = noise[used].sum() / hours * math.sqrt(0.3 + 1 / hours)
        # A real change shows alike in all the hours that speak for the day.
        speaking = apart[int((2 * quantile - 1) * hours) :]
        spread = speaking - speaking.sum() / len(speaking)
        sigma = max(sigma, math.sqrt(spread @ spread) / len(speaking))
        return Residual(float(windows.quantile(apart, quantile)), sigma, hours)

    def from_past(self, day: int, seasonal: bool = False) -> Residual | None:
        """A `seasonal` ratio may be sinking, so a day has to fall below the latest ones too."""
        if np.isnan(self._best_noise[day]):
            return None
        usual = self.usual(day)
        if not (today := self._against(day, usual, self._share)):
            return None
        past = self._state.past(day)
        earlier = windows.quantile(past[:, :HOURS] - usual, self._share)
        lately = float(windows.quantile(earlier[~np.isnan(earlier)][-_LATELY_DAYS:], 0.5))
        # Dull days scatter more, and should not blunt the judgement of a bright one.
        alike = ~np.isnan(earlier) & (past[:, HOURS] <= 1.5 * self._best_noise[day])
        earlier = earlier[alike if alike.sum() >= _ALIKE_DAYS else ~np.isnan(earlier)]
        centre = float(windows.quantile(earlier, 0.5))
        # Faults that went unseen widen the past's scatter. So it is taken from the closest days,
        # and trusted only halfway where it exceeds the models' error by much.
        scatter = _CLOSEST_TO_SIGMA * float(windows.quantile(np.abs(earlier - centre), _CLOSEST))
        scatter = math.sqrt(scatter * min(scatter, 1.25 * today.sigma))
        sigma = max(scatter, today.sigma) * (1 + 2 / len(earlier))
        return Residual(
            today.size - (min(centre, lately) if seasonal else centre), sigma, today.hours
        )

    def from_physics(self, day: int, quantile: float = 0.5) -> Residual | None:
        if np.isnan(self._best_noise[day]):
            return None
        if self.prior and (today := self._against(day, math.log(self.prior.ratio), quantile)):
            return today._replace(sigma=math.hypot(today.sigma, self.prior.sigma))
        return None

    def learn(self, day: int, healthy: bool, drift: float = 0.0) -> None:
        """A faulty day repeats the usual values, or moves them by `drift` at most."""
        values = np.where(self._hourly.noise[day] <= _LEARNABLE, self._hourly.log[day], np.nan)
        if not healthy:
            usual = self.usual(day)
            values = usual + np.nan_to_num(np.clip(values - usual, -drift, drift))
        self._state.record(day, np.append(values, self._best_noise[day] if healthy else np.nan))
