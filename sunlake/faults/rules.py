"""What counts as a fault of a plant or a sensor. docs/faults.md gives the limits in words."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunlake.faults.episodes import Episode, period, runs
from sunlake.faults.spells import Spell, Verdict
from sunlake.quality.align import Aligned
from sunlake.quantities import QUANTITIES

# The `on` of a rule that looks at each channel, not at a kind of asset.
CHANNEL = "channel"
Samples = Mapping[str, Any]
Judge = Callable[[Any], Verdict]


@dataclass(frozen=True)
class Rule:
    kind: str
    on: str
    judge: Judge
    severity: str
    lasting_minutes: float
    what: str
    level: str
    advice: str

    def episodes(self, subject: str, spells: Iterable[Spell], zone: str) -> Iterator[Episode]:
        asset, _, quantity = subject.partition(".")
        for faulty, is_open in runs(spells, self.lasting_minutes):
            start, end = faulty[0].start, math.inf if is_open else faulty[-1].end
            evidence = f"{self.what.format(subject)} {period(start, end, zone)}"
            level = max(faulty, key=lambda spell: spell.minutes).level
            if level is not None:
                unit = QUANTITIES[quantity].unit if quantity else ""
                evidence += self.level.format(level, unit)
            losses = [spell.lost_kwh for spell in faulty if spell.lost_kwh is not None]
            lost = sum(losses) if losses else None
            if lost is not None:
                evidence += f"; about {float(f'{lost:.2g}'):,.10g} kWh lost"
            yield Episode(
                self.kind,
                self.severity,
                asset,
                frozenset([subject]),
                start,
                end,
                lost,
                f"{evidence}.",
                self.advice,
            )


RULES: dict[str, Rule] = {}


def rule(on: str, **about: Any) -> Callable[[Judge], Judge]:
    def register(judge: Judge) -> Judge:
        RULES[judge.__name__] = Rule(judge.__name__, on, judge, **about)
        return judge

    return register


@rule(
    CHANNEL,
    severity="warning",
    lasting_minutes=5,
    what="{} gave impossible readings",
    level=", such as {:.6g} {}",
    advice="Check the sensor and its wiring, and the channel's unit in sunlake.yaml.",
)
def sensor_range(channel: Aligned) -> Verdict:
    """The sensor reports what cannot be, as an open thermocouple does."""
    refused = ~np.isnan(channel.refused)
    return Verdict(refused, channel.present & ~refused, channel.refused)


@rule(
    "collector",
    severity="critical",
    lasting_minutes=15,
    what="No flow through {}",
    level=" in {:.0f} W/m2",
    advice="Check the pump, its fuse and relay, the valves, and the loop for air.",
)
def no_flow(field: Samples) -> Verdict:
    """The fluid stands still though the sun is strong or the pump is switched on."""
    stopped = field["running"] == 0
    return Verdict(
        faulty=stopped & (field["should_run"] | (field["pump"] > 0)),
        healthy=field["running"] == 1,
        level=field["poa_global"],
        lost_w=np.where(stopped, field["heat_if_started"], np.nan),
    )


@rule(
    "pv",
    severity="critical",
    lasting_minutes=30,
    what="No power from {}",
    level=" in {:.0f} W/m2",
    advice="Check the inverter's display, its breakers and the grid, and look for snow.",
)
def outage(array: Samples) -> Verdict:
    """The inverter gives next to nothing in good light, or nothing at all under a high sun."""
    power, light, rating = array["measured_power"], array["light"], array["rating_w"]
    in_this_light = rating * light / 1000
    unmeasured = np.isnan(light)
    bright = np.where(unmeasured, array["zenith"] < 75, light >= 200)
    # Without a rating, or a pyranometer, only a few watts can be told from poor weather.
    nothing = np.fmax(0.03 * in_this_light, np.fmax(0.001 * rating, 5))
    return Verdict(
        faulty=bright & (power <= nothing),
        healthy=power > np.fmax(3 * nothing, 0.02 * rating),
        level=light,
        lost_w=np.maximum(array["expected_ac_power"] - power, 0),
    )
