"""sensor_bias: a pyranometer reads too high or too low, by the word of independent witnesses."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sunlake.assets.channels import Channel, Sensors
from sunlake.faults.engine.context import Case, Watch
from sunlake.faults.engine.intervals import Minutes, Verdict
from sunlake.faults.engine.rule import Limits, register
from sunlake.faults.performance.baseline import SIGMAS, Departure
from sunlake.faults.sensors import cross_checks
from sunlake.faults.sensors.cross_checks import CLEAR_SKY, OUTPUT, SENSOR, Witness
from sunlake.quality.marks import Mark

BIAS = register(
    "sensor_bias",
    severity="warning",
    what="{} read wrongly",
    advice="Clean and level the pyranometer, look for shade on it, and check its sensitivity in"
    " sunlake.yaml. If it was replaced, declare maintenance with relearn: true.",
    limits={"error": 0.07},
    shared=True,
)

# How much better "the sensor is off" must explain the other witnesses than "it is right", as a
# difference of squared standard scores. No one witness counts for more than the cap.
_SUPPORT, _CAP = 4.0, 16.0
# What a witness must show to be believed on its own.
_ALONE, _ALONE_HOURS = 0.22, 4

Seen = Mapping[Witness, Departure]


class _Charge(NamedTuple):
    # The logarithm of the sensor's error; 0 if it is right, NaN if the day cannot tell.
    size: float
    support: float = 0.0
    # Whether it stands without the word of any other pyranometer.
    independent: bool = False


def _support(lead: Departure, other: Departure) -> float:
    spread = math.hypot(lead.sigma, other.sigma, 0.25 * lead.size)
    if_right, if_off = (other.size / other.sigma) ** 2, ((other.size - lead.size) / spread) ** 2
    return min(if_right, _CAP) - min(if_off, _CAP)


def _believed_alone(witness: Witness, said: Departure, day: int) -> bool:
    """A plant can fall short and a sky can be smoky, but neither beats its physics."""
    physics = witness.baseline.from_physics(day)
    too_good = physics is not None and physics.size > 0.7 * _ALONE
    possible = {CLEAR_SKY: said.size < 0 or too_good, OUTPUT: said.size < 0 and too_good}
    return said.beyond(_ALONE) and said.hours >= _ALONE_HOURS and possible.get(witness.role, False)


def _charge(seen: Seen, day: int, error: float) -> _Charge | None:
    """By the surest witness that says the sensor is off, and that the others bear out."""
    for witness, lead in sorted(seen.items(), key=lambda pair: pair[1].sigma):
        if not lead.beyond(error, SIGMAS - 1) or lead.hours < 2 or witness.has_improved(day):
            continue
        others = {each: said for each, said in seen.items() if each is not witness}
        support = sum(_support(lead, other) for other in others.values())
        if support > _SUPPORT + max(SIGMAS**2 - (lead.size / lead.sigma) ** 2, 0):
            return _Charge(lead.size, support)
        # Dust settles on all of a site's pyranometers alike, and then they agree with each other.
        sky = next((said for each, said in others.items() if each.role == CLEAR_SKY), None)
        dusty = witness.role == OUTPUT and lead.size < 0 and lead.beyond(error)
        if dusty and sky and sky.beyond(error, 3) and _support(lead, sky) > _SUPPORT:
            return _Charge(lead.size, independent=True)
        if not others and _believed_alone(witness, lead, day):
            return _Charge(lead.size, independent=True)
    return None


class _Pyranometer:
    def __init__(
        self, watch: Watch, channel: Channel, heard: Sequence[Witness], limits: Limits
    ) -> None:
        self.channel, self.witnesses = channel, heard
        self._watch, self._error = watch, math.log1p(limits["error"])
        self._impossible = cross_checks.beyond_the_sun(watch, channel)
        self._open = watch.memory.trait(channel.name, BIAS.kind)
        days = len(watch.timeline.days)
        self._found, self._words = np.full(days, np.nan), [""] * days
        self.distrusted = np.zeros(days, bool)

    def was_off(self, day: int) -> bool:
        return not math.isnan(self._open.yesterday(day))

    def hear(self, day: int, off: set[str]) -> _Charge:
        """`off` are the pyranometers whose word does not count."""
        heard = (each for each in self.witnesses if each.partner not in off)
        seen = {each: said for each in heard if (said := each.says(day))}
        charge = self._weigh(day, seen)
        agree = [each for each in seen if seen[each].size * charge.size > charge.size**2 / 2]
        self._words[day] = " and ".join(each.words for each in agree) or "the clear sky"
        # A collector's heat changes by more than its light, so other witnesses tell the size.
        direct = [seen[each] for each in agree if each.role == SENSOR]
        if direct and math.isnan(self._impossible[day]):
            return charge._replace(size=min(direct, key=lambda said: said.sigma).size)
        return charge

    def _weigh(self, day: int, seen: Seen) -> _Charge:
        if not math.isnan(self._impossible[day]):
            return _Charge(self._impossible[day], independent=True)
        if charge := _charge(seen, day, self._error):
            return charge
        if not seen:
            return _Charge(math.nan)
        witness, before = min(seen, key=lambda each: seen[each].sigma), self._open.yesterday(day)
        said = seen[witness]
        if math.isnan(before) or witness.has_improved(day):
            return _Charge(0)
        if said.size / before > 0.5:
            return _Charge(said.size if said.beyond(self._error / 2, 2.5) else math.nan, _CAP)
        return _Charge(0 if abs(said.size - before) > 2.5 * said.sigma else math.nan)

    def settle(self, day: int, size: float) -> None:
        now = self._open.yesterday(day) if math.isnan(size) else size or math.nan
        self._open.note(day, now)
        self._found[day], self.distrusted[day] = size, not math.isnan(now)

    def verdict(self) -> Verdict:
        day, daylight = self._watch.timeline.day_index, self._watch.sky.sun.up
        found = self._found[day]

        def note(at: Minutes) -> str:
            factor = math.exp(found[at[0]])
            size = f"{factor:.1f} times" if factor >= 2 else f"{abs(factor - 1):.0%}"
            way = "high" if factor > 1 else "low"
            return f": about {size} too {way}, going by {self._words[day[at[0]]]}"

        return Verdict(daylight & (np.abs(found) > 0), daylight & (found == 0), found, note)


def _judge(sensors: Sequence[_Pyranometer], day: int) -> None:
    """When two disagree, the one with the stronger case against it takes the blame."""
    off = {each.channel.name for each in sensors if each.was_off(day)}
    charges = {each: each.hear(day, off) for each in sensors}
    blamed: set[str] = set()
    for sensor in sorted(sensors, key=lambda s: (not charges[s].independent, -charges[s].support)):
        charge = charges[sensor]
        if abs(charge.size) > 0 and not charge.independent and blamed - off:
            charge = sensor.hear(day, off | blamed)
        sensor.settle(day, charge.size)
        blamed |= {sensor.channel.name} if sensor.distrusted[day] else set()
    for sensor in sensors:
        for witness in sensor.witnesses:
            witness.baseline.learn(day, not blamed & {sensor.channel.name, witness.partner})


def without_biased(
    watch: Watch, sky: Sensors, cases: Mapping[str, Case], channels: Sequence[Channel]
) -> list[Channel]:
    """The pyranometers that are off, masked on the days on which they are."""
    sensors = [
        _Pyranometer(watch, each, cross_checks.of(watch, each, sky, cases, channels), limits)
        for each in channels
        if each.quantity in ("ghi", "poa_global") and each.on_site
        if (limits := watch.limits(BIAS, each.asset))
    ]
    for day in range(len(watch.timeline.days)):
        _judge(sensors, day)
    for sensor in sensors:
        watch.report(BIAS, sensor.channel.name, sensor.verdict())
    day_of = watch.timeline.day_index
    return [s.channel.without(s.distrusted[day_of], Mark.BIASED, overriding=True) for s in sensors]
