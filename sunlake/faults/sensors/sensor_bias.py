"""sensor_bias: a pyranometer reads too high or too low against independent references."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sunlake.assets.channels import Channel, Sensors
from sunlake.faults.catalogue import SENSOR_BIAS
from sunlake.faults.engine.context import SiteContext
from sunlake.faults.engine.intervals import Detection, Minutes
from sunlake.faults.engine.rule import Limits
from sunlake.faults.performance.baseline import SIGMAS, Residual
from sunlake.faults.sensors import cross_checks
from sunlake.faults.sensors.cross_checks import CLEAR_SKY, OUTPUT, SENSOR, CrossCheck
from sunlake.quality.marks import Mark

# How much better "the sensor is off" must explain the other references than "it is right", as a
# difference of squared standard scores. No one reference counts for more than the cap.
_SUPPORT, _CAP = 4.0, 16.0
# A single reference is believed from this error, as a logarithm, over so many hours.
_ALONE, _ALONE_HOURS = 0.22, 4

Residuals = Mapping[CrossCheck, Residual]


class BiasEstimate(NamedTuple):
    # The logarithm of the sensor's error; 0 if it is right, NaN if the day cannot tell.
    size: float
    support: float = 0.0
    # Whether it holds without the help of any other pyranometer.
    independent: bool = False


def _support(lead: Residual, other: Residual) -> float:
    spread = math.hypot(lead.sigma, other.sigma, 0.25 * lead.size)
    if_right, if_off = (other.size / other.sigma) ** 2, ((other.size - lead.size) / spread) ** 2
    return min(if_right, _CAP) - min(if_off, _CAP)


def _believed_alone(check: CrossCheck, residual: Residual, day: int) -> bool:
    """Whether one reference suffices, because nothing but the sensor could explain it.

    A plant can fall short and a sky can be smoky, but neither can exceed its model by much.
    """
    physics = check.baseline.from_physics(day)
    too_good = physics is not None and physics.size > 0.7 * _ALONE
    possible = {CLEAR_SKY: residual.size < 0 or too_good, OUTPUT: residual.size < 0 and too_good}
    return (
        residual.beyond(_ALONE)
        and residual.hours >= _ALONE_HOURS
        and possible.get(check.role, False)
    )


def _estimate_bias(seen: Residuals, day: int, error: float) -> BiasEstimate | None:
    """The error against the most certain reference, if the other references support it."""
    for check, lead in sorted(seen.items(), key=lambda pair: pair[1].sigma):
        if not lead.beyond(error, SIGMAS - 1) or lead.hours < 2 or check.has_improved(day):
            continue
        others = {other: residual for other, residual in seen.items() if other is not check}
        support = sum(_support(lead, other) for other in others.values())
        if support > _SUPPORT + max(SIGMAS**2 - (lead.size / lead.sigma) ** 2, 0):
            return BiasEstimate(lead.size, support)
        # Dust settles on all of a site's pyranometers alike, and then they agree with each other.
        sky = next(
            (residual for other, residual in others.items() if other.role == CLEAR_SKY), None
        )
        dusty = check.role == OUTPUT and lead.size < 0 and lead.beyond(error)
        if dusty and sky and sky.beyond(error, 3) and _support(lead, sky) > _SUPPORT:
            return BiasEstimate(lead.size, independent=True)
        if not others and _believed_alone(check, lead, day):
            return BiasEstimate(lead.size, independent=True)
    return None


class _Pyranometer:
    def __init__(
        self, site: SiteContext, channel: Channel, usable: Sequence[CrossCheck], limits: Limits
    ) -> None:
        self.channel, self.checks = channel, usable
        self._watch, self._error = site, math.log1p(limits["error"])
        self._impossible = cross_checks.beyond_the_sun(site, channel)
        self._open = site.baselines.state(channel.name, SENSOR_BIAS.kind)
        days = len(site.timeline.days)
        self._found, self._words = np.full(days, np.nan), [""] * days
        self.distrusted = np.zeros(days, bool)

    def was_off(self, day: int) -> bool:
        return not math.isnan(self._open.yesterday(day))

    def estimate(self, day: int, off: set[str]) -> BiasEstimate:
        """Estimates the day's error. `off` are the pyranometers that are known to be wrong."""
        usable = (check for check in self.checks if check.partner not in off)
        seen = {check: residual for check in usable if (residual := check.residual(day))}
        estimate = self._weigh(day, seen)
        agree = [check for check in seen if seen[check].size * estimate.size > estimate.size**2 / 2]
        self._words[day] = " and ".join(check.words for check in agree) or "the clear sky"
        # A collector's heat changes by more than the irradiance does, so the size of the error is
        # taken from other pyranometers.
        direct = [seen[check] for check in agree if check.role == SENSOR]
        if direct and math.isnan(self._impossible[day]):
            return estimate._replace(size=min(direct, key=lambda residual: residual.sigma).size)
        return estimate

    def _weigh(self, day: int, seen: Residuals) -> BiasEstimate:
        if not math.isnan(self._impossible[day]):
            return BiasEstimate(self._impossible[day], independent=True)
        if estimate := _estimate_bias(seen, day, self._error):
            return estimate
        if not seen:
            return BiasEstimate(math.nan)
        check, before = min(seen, key=lambda other: seen[other].sigma), self._open.yesterday(day)
        residual = seen[check]
        if math.isnan(before) or check.has_improved(day):
            return BiasEstimate(0)
        if residual.size / before > 0.5:
            return BiasEstimate(
                residual.size if residual.beyond(self._error / 2, 2.5) else math.nan, _CAP
            )
        return BiasEstimate(0 if abs(residual.size - before) > 2.5 * residual.sigma else math.nan)

    def settle(self, day: int, size: float) -> None:
        now = self._open.yesterday(day) if math.isnan(size) else size or math.nan
        self._open.record(day, now)
        self._found[day], self.distrusted[day] = size, not math.isnan(now)

    def detection(self) -> Detection:
        day, daylight = self._watch.timeline.day_index, self._watch.sky.sun.up
        bias = self._found[day]

        def note(at: Minutes) -> str:
            factor = math.exp(bias[at[0]])
            size = f"{factor:.1f} times" if factor >= 2 else f"{abs(factor - 1):.0%}"
            way = "high" if factor > 1 else "low"
            return f": about {size} too {way}, going by {self._words[day[at[0]]]}"

        return Detection(daylight & (np.abs(bias) > 0), daylight & (bias == 0), bias, note)


def _judge(sensors: Sequence[_Pyranometer], day: int) -> None:
    """Judges one day. Of two pyranometers that disagree, the less supported one is wrong."""
    off = {sensor.channel.name for sensor in sensors if sensor.was_off(day)}
    estimates = {sensor: sensor.estimate(day, off) for sensor in sensors}
    biased: set[str] = set()
    for sensor in sorted(
        sensors, key=lambda s: (not estimates[s].independent, -estimates[s].support)
    ):
        estimate = estimates[sensor]
        if abs(estimate.size) > 0 and not estimate.independent and biased - off:
            estimate = sensor.estimate(day, off | biased)
        sensor.settle(day, estimate.size)
        biased |= {sensor.channel.name} if sensor.distrusted[day] else set()
    for sensor in sensors:
        for check in sensor.checks:
            check.baseline.learn(day, not biased & {sensor.channel.name, check.partner})


def without_biased(
    site: SiteContext,
    sky: Sensors,
    outputs: cross_checks.Outputs,
    channels: Sequence[Channel],
) -> list[Channel]:
    """The pyranometers that are off, masked on the days on which they are."""
    sensors = [
        _Pyranometer(
            site, channel, cross_checks.build_checks(site, channel, sky, outputs, channels), limits
        )
        for channel in channels
        if channel.quantity in ("ghi", "poa_global") and channel.on_site
        if (limits := site.limits(SENSOR_BIAS, channel.asset))
    ]
    for day in range(len(site.timeline.days)):
        _judge(sensors, day)
    for sensor in sensors:
        site.report(SENSOR_BIAS, sensor.channel.name, sensor.detection())
    day_of = site.timeline.day_index
    return [s.channel.without(s.distrusted[day_of], Mark.BIASED, overriding=True) for s in sensors]
