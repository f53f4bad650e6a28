"""sensor_bias: a pyranometer reads too high or too low, by the word of independent witnesses."""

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

# How much better "the sensor is off" must explain the other witnesses than "it is right", as a
# difference of squared standard scores. No one witness counts for more than the cap.
_SUPPORT, _CAP = 4.0, 16.0
# What a witness must show to be believed on its own.
_ALONE, _ALONE_HOURS = 0.22, 4

Seen = Mapping[CrossCheck, Residual]


class BiasEstimate(NamedTuple):
    # The logarithm of the sensor's error; 0 if it is right, NaN if the day cannot tell.
    size: float
    support: float = 0.0
    # Whether it stands without the word of any other pyranometer.
    independent: bool = False


def _support(lead: Residual, other: Residual) -> float:
    spread = math.hypot(lead.sigma, other.sigma, 0.25 * lead.size)
    if_right, if_off = (other.size / other.sigma) ** 2, ((other.size - lead.size) / spread) ** 2
    return min(if_right, _CAP) - min(if_off, _CAP)


def _believed_alone(check: CrossCheck, said: Residual, day: int) -> bool:
    """A plant can fall short and a sky can be smoky, but neither beats its physics."""
    physics = check.baseline.from_physics(day)
    too_good = physics is not None and physics.size > 0.7 * _ALONE
    possible = {CLEAR_SKY: said.size < 0 or too_good, OUTPUT: said.size < 0 and too_good}
    return said.beyond(_ALONE) and said.hours >= _ALONE_HOURS and possible.get(check.role, False)


def _estimate_bias(seen: Seen, day: int, error: float) -> BiasEstimate | None:
    """By the surest witness that says the sensor is off, and that the others bear out."""
    for check, lead in sorted(seen.items(), key=lambda pair: pair[1].sigma):
        if not lead.beyond(error, SIGMAS - 1) or lead.hours < 2 or check.has_improved(day):
            continue
        others = {each: said for each, said in seen.items() if each is not check}
        support = sum(_support(lead, other) for other in others.values())
        if support > _SUPPORT + max(SIGMAS**2 - (lead.size / lead.sigma) ** 2, 0):
            return BiasEstimate(lead.size, support)
        # Dust settles on all of a site's pyranometers alike, and then they agree with each other.
        sky = next((said for each, said in others.items() if each.role == CLEAR_SKY), None)
        dusty = check.role == OUTPUT and lead.size < 0 and lead.beyond(error)
        if dusty and sky and sky.beyond(error, 3) and _support(lead, sky) > _SUPPORT:
            return BiasEstimate(lead.size, independent=True)
        if not others and _believed_alone(check, lead, day):
            return BiasEstimate(lead.size, independent=True)
    return None


class _Pyranometer:
    def __init__(
        self, site: SiteContext, channel: Channel, heard: Sequence[CrossCheck], limits: Limits
    ) -> None:
        self.channel, self.checks = channel, heard
        self._watch, self._error = site, math.log1p(limits["error"])
        self._impossible = cross_checks.beyond_the_sun(site, channel)
        self._open = site.baselines.state(channel.name, SENSOR_BIAS.kind)
        days = len(site.timeline.days)
        self._found, self._words = np.full(days, np.nan), [""] * days
        self.distrusted = np.zeros(days, bool)

    def was_off(self, day: int) -> bool:
        return not math.isnan(self._open.yesterday(day))

    def hear(self, day: int, off: set[str]) -> BiasEstimate:
        """`off` are the pyranometers whose word does not count."""
        heard = (each for each in self.checks if each.partner not in off)
        seen = {each: said for each in heard if (said := each.says(day))}
        estimate = self._weigh(day, seen)
        agree = [each for each in seen if seen[each].size * estimate.size > estimate.size**2 / 2]
        self._words[day] = " and ".join(each.words for each in agree) or "the clear sky"
        # A collector's heat changes by more than its light, so other witnesses tell the size.
        direct = [seen[each] for each in agree if each.role == SENSOR]
        if direct and math.isnan(self._impossible[day]):
            return estimate._replace(size=min(direct, key=lambda said: said.sigma).size)
        return estimate

    def _weigh(self, day: int, seen: Seen) -> BiasEstimate:
        if not math.isnan(self._impossible[day]):
            return BiasEstimate(self._impossible[day], independent=True)
        if estimate := _estimate_bias(seen, day, self._error):
            return estimate
        if not seen:
            return BiasEstimate(math.nan)
        check, before = min(seen, key=lambda each: seen[each].sigma), self._open.yesterday(day)
        said = seen[check]
        if math.isnan(before) or check.has_improved(day):
            return BiasEstimate(0)
        if said.size / before > 0.5:
            return BiasEstimate(said.size if said.beyond(self._error / 2, 2.5) else math.nan, _CAP)
        return BiasEstimate(0 if abs(said.size - before) > 2.5 * said.sigma else math.nan)

    def settle(self, day: int, size: float) -> None:
        now = self._open.yesterday(day) if math.isnan(size) else size or math.nan
        self._open.record(day, now)
        self._found[day], self.distrusted[day] = size, not math.isnan(now)

    def detection(self) -> Detection:
        day, daylight = self._watch.timeline.day_index, self._watch.sky.sun.up
        found = self._found[day]

        def note(at: Minutes) -> str:
            factor = math.exp(found[at[0]])
            size = f"{factor:.1f} times" if factor >= 2 else f"{abs(factor - 1):.0%}"
            way = "high" if factor > 1 else "low"
            return f": about {size} too {way}, going by {self._words[day[at[0]]]}"

        return Detection(daylight & (np.abs(found) > 0), daylight & (found == 0), found, note)


def _judge(sensors: Sequence[_Pyranometer], day: int) -> None:
    """When two disagree, the one with the stronger case against it takes the blame."""
    off = {each.channel.name for each in sensors if each.was_off(day)}
    estimates = {each: each.hear(day, off) for each in sensors}
    blamed: set[str] = set()
    for sensor in sorted(
        sensors, key=lambda s: (not estimates[s].independent, -estimates[s].support)
    ):
        estimate = estimates[sensor]
        if abs(estimate.size) > 0 and not estimate.independent and blamed - off:
            estimate = sensor.hear(day, off | blamed)
        sensor.settle(day, estimate.size)
        blamed |= {sensor.channel.name} if sensor.distrusted[day] else set()
    for sensor in sensors:
        for check in sensor.checks:
            check.baseline.learn(day, not blamed & {sensor.channel.name, check.partner})


def without_biased(
    site: SiteContext,
    sky: Sensors,
    outputs: cross_checks.Outputs,
    channels: Sequence[Channel],
) -> list[Channel]:
    """The pyranometers that are off, masked on the days on which they are."""
    sensors = [
        _Pyranometer(
            site, each, cross_checks.build_checks(site, each, sky, outputs, channels), limits
        )
        for each in channels
        if each.quantity in ("ghi", "poa_global") and each.on_site
        if (limits := site.limits(SENSOR_BIAS, each.asset))
    ]
    for day in range(len(site.timeline.days)):
        _judge(sensors, day)
    for sensor in sensors:
        site.report(SENSOR_BIAS, sensor.channel.name, sensor.detection())
    day_of = site.timeline.day_index
    return [s.channel.without(s.distrusted[day_of], Mark.BIASED, overriding=True) for s in sensors]
