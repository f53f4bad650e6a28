"""How far a day departs from a signal's own healthy past, by solar hour and light level.

Since each hour has its own usual value in sun and under cloud, a shadow that returns every day, a
tilt that is a little off and a weakness in low light are all part of the baseline.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sunlake.assets.channels import first_known, known
from sunlake.faults import parameters
from sunlake.faults.engine.baseline_store import BaselineStore, DailyState
from sunlake.faults.performance.references import Reference, Role
from sunlake.timeline import Array, Mask
from sunlake.windows import quantile


class Residual(NamedTuple):
    """One day against one reference. Sizes are logarithms of the ratio over its usual value."""

    size: float
    sigma: float
    # The size in each hour that could be judged. It is the day's, unless the hour clearly differs.
    by_hour: Array
    hours: int
    # The irradiation of the bright ones, as a fraction of a sunny day's.
    brightness: float
    # The irradiance of the brightest, in W/m2.
    light: float
    # False while it is held against the prior, for want of a past.
    learned: bool = True
    # The size against the prior; NaN without one.
    from_prior: float = math.nan
    # The part of the move that `size` leaves out, because it leads toward a firm prior.
    excused: float = 0.0

    @property
    def sigmas(self) -> float:
        return abs(self.size) / self.sigma


def _median(values: Array) -> float:
    return float(quantile(values, 0.5))


def _scatter(values: Array) -> float:
    return parameters.MAD_TO_SIGMA * _median(np.abs(values - _median(values)))


def daily_scatter(levels: Array) -> float:
    """The change from one day to the next shows the levels' scatter, and hardly any drift."""
    return _scatter(np.diff(levels)) / math.sqrt(2)


class Baseline:
    def __init__(
        self,
        baselines: BaselineStore,
        subject: str,
        reference: Reference,
        renewals: DailyState | None,
    ) -> None:
        self.reference, self._hours = reference, reference.ratios.log.shape[1]
        # A day's row holds its ratios, then 1 if it was healthy, then its light levels.
        self._state = baselines.state(subject, reference.key, 2 * self._hours + 1, renewals)
        self._prior = math.log(reference.prior[0]) if reference.prior else math.nan
        # Gives the rows of the 30 days before a day. An accepted change puts its own days there.
        self.past: Callable[[int], Array] = self._state.past

    def look_back(self, day: int) -> None:
        """Finds the day's usual values. It comes before all else that concerns that day."""
        self._day, past = day, self.past(day)
        self._log, self._noise, self._light = (table[day] for table in self.reference.ratios)
        logs, light = past[:, : self._hours], np.log(past[:, self._hours + 1 :])
        like = np.where(abs(light - np.log(self._light)) <= parameters.ALIKE_LIGHT, logs, np.nan)
        self.usual, at_this_hour = quantile(np.array([like.T, logs.T]), 0.5, parameters.LEAST_DAYS)
        self._in_baseline = known(like) & known(self.usual)
        self._like = np.where(self._in_baseline & (past[:, [self._hours]] == 1), like, np.nan)
        # An hour that has seldom had this light lies between its own past and that of other hours
        # in this light, and is as uncertain as the two differ.
        in_this_light = np.full(self._hours, np.nan)
        for hour in np.flatnonzero(known(self._log) & ~known(self.usual)):
            others = abs(light - math.log(self._light[hour])) <= parameters.ALIKE_LIGHT
            if others.any(axis=1).sum() >= parameters.LEAST_DAYS:
                in_this_light[hour] = _median(logs[others])
        between, apart = (at_this_hour + in_this_light) / 2, (at_this_hour - in_this_light) / 2
        self._noise = np.hypot(self._noise, np.nan_to_num(apart))
        self.usual = first_known(self.usual, between, at_this_hour)

    def residual(self) -> Residual | None:
        """None if the day cannot be judged."""
        reference, best = self.reference, self._best(known(self._log))
        # It takes more hours to tell the best ones than to take a median.
        least, for_the_best = np.minimum(
            [parameters.LEAST_HOURS, parameters.HOURS_FOR_THE_BEST], self._hours
        )
        if known(self._log).sum() < least:
            return None
        level = parameters.BEST_HOURS if reference.expected is not None else 0.5
        from_prior = float(quantile(self._log[best], level)) - self._prior
        used = self._best(known(self._log, self.usual))
        if used.sum() >= (max(least, reference.least_hours)):
            return self._against_past(used, from_prior)
        if not reference.prior or best.sum() < for_the_best:
            return None
        sigma = math.hypot(self._prior_error(best), reference.prior[1])
        by_hour = from_prior + 0 * self._log
        return self._residual(by_hour, sigma, best)._replace(learned=False, from_prior=from_prior)

    def _best(self, hours: Mask) -> Mask:
        least = self._noise[hours].min(initial=np.inf)
        return np.asarray(hours & (self._noise <= parameters.WORST_HOUR * least))

    def _prior_error(self, hours: Mask) -> float:
        return float(
            self._noise[hours].mean() * (parameters.SHARED_VARIANCE + 1 / hours.sum()) ** 0.5
        )

    def _residual(self, by_hour: Array, sigma: float, used: Mask) -> Residual:
        """The day's size is that of its energy."""
        light = self._light + 0 * by_hour
        size = math.log(np.nansum(light * np.exp(by_hour)) / np.nansum(light))
        counted = light * np.interp(light, parameters.DULL_TO_SUNNY_W_M2, [0, 1])
        brightness = min(np.nansum(counted) / parameters.SUNNY_DAY_WH_M2, 1)
        return Residual(size, sigma, by_hour, int(used.sum()), brightness, np.nanmax(light))

    def _against_past(self, used: Mask, from_prior: float) -> Residual:
        apart, level = self._log - self.usual, self.reference.quantile
        # The same hours of the earlier days that had a like light show what is usual scatter.
        like = (self._like - self.usual)[:, used]
        earlier = quantile(like, level, (used.sum() + 1) // 2)
        earlier = earlier[known(earlier)]
        sigma, size = self._sigma(used, like, earlier), float(quantile(apart[used], level))
        # A step leaves the latest days behind too, which the creep of the seasons does not.
        creep = np.nan_to_num(
            quantile(earlier[-parameters.LATEST_DAYS :], 0.5, parameters.LEAST_DAYS)
        )
        creep = np.clip(abs(creep) - sigma / 2, 0, parameters.MOST_CREEP) * np.sign(creep)
        # A day that is back at the baseline is no step, however far the latest days had crept.
        size -= float(np.clip(creep, -abs(size), abs(size)))
        counted = self._beyond_prior(size, from_prior)
        residual = self._residual(counted + 0 * apart, sigma, used)
        if (short := self._short_hours(apart)).any():
            others = np.minimum(np.nan_to_num(quantile(apart[used & ~short], 0.5)), 0)
            # Noisy hours that are about as low as the short ones belong with them.
            short |= apart < (_median(apart[short]) + others) / 2
            residual = self._residual(np.where(short, apart, others + 0 * apart), sigma, used)
            # Each short hour is sure by itself, however much the day's hours differ.
            sure = abs(residual.size) / (parameters.SURE_SIGMAS + 1)
            residual = residual._replace(sigma=min(sigma, sure))
        return residual._replace(from_prior=from_prior, excused=size - counted)

    def _sigma(self, used: Mask, like: Array, earlier: Array) -> float:
        """The day's error: the prior one, or more if its like have scattered more.

        `like` are the residuals of the earlier days' hours, and `earlier` those of whole days.
        """
        sigma, level = self._prior_error(used), self.reference.quantile
        if len(earlier) >= parameters.LEAST_DAYS:
            # A drift widens the scatter about the median, and a single odd day spoils two changes.
            by_day = min(_scatter(earlier), daily_scatter(earlier))
            measured = max(by_day, _scatter(like.ravel()) / math.sqrt(used.sum()))
            weights = parameters.PRIOR_DAYS, len(earlier)
            sigma = max(sigma, math.sqrt(np.average([sigma**2, measured**2], weights=weights)))
        # A baseline of few days has an error of its own. The days on which it stood still count.
        days = (2 * self._in_baseline[:, used].sum(axis=1) >= used.sum()).sum()
        sigma *= 1 + 1 / max(int(days), 1)
        # A real change shows alike in all the hours that stand for the day.
        speaking = np.sort((self._log - self.usual)[used])[int((2 * level - 1) * used.sum()) :]
        return max(sigma, float(speaking.std()) / math.sqrt(len(speaking)))

    def _beyond_prior(self, size: float, from_prior: float) -> float:
        """Against a firm prior, a move counts only as far as it leaves what physics allows for."""
        if not (self.reference.firm_prior and self.reference.prior):
            return size
        slack = parameters.DOUBT_SIGMAS * self.reference.prior[1]
        size = float(np.clip(size, min(from_prior - slack, 0), max(from_prior + slack, 0)))
        return size if abs(from_prior) > parameters.FROM_PRIOR * abs(size) else 0

    def _short_hours(self, apart: Array) -> Mask:
        """The hours in a row that are far below their like, whatever the rest of the day does."""
        short = apart < -np.maximum(
            parameters.PART_OF_DAY_LOSS, parameters.SURE_SIGMAS * self._noise
        )
        if self.reference.role not in (Role.MODEL, Role.PEERS) or short.sum() < 2:
            return np.zeros(self._hours, bool)
        lowest = quantile(self._like.T, parameters.LOWEST_LIKE, parameters.LEAST_DAYS)
        short &= self._log < lowest - parameters.PART_OF_DAY_LOSS
        return np.asarray(short & (np.roll(short, 1) | np.roll(short, -1)))

    def learn(self, most: float | None) -> None:
        """A day that is not healthy repeats the usual values, or moves them by `most` at most."""
        values, healthy = self._log, 1.0
        if most is not None:
            values = self.usual + np.nan_to_num(np.clip(values - self.usual, -most, most))
            healthy = math.nan
        self._state.record(self._day, np.concatenate([values, [healthy], self._light]))
