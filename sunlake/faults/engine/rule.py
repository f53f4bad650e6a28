"""What a kind of fault is, and the register of all kinds. docs/faults.md describes each."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sunlake.assets.asset import Asset
from sunlake.errors import suggest
from sunlake.faults.engine.intervals import Detection
from sunlake.settings import problem

Limits = Mapping[str, float]
Detect = Callable[[Any, Limits], Detection | None]
# Limits that are shares of 1, which people are apt to give in percent.
_SHARES = ("loss", "error")
_SWITCH = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


@dataclass(frozen=True)
class RuleVariant:
    """How a rule is applied to one kind of asset."""

    detect: Detect
    advice: str
    limits: Limits


@dataclass(frozen=True)
class Rule:
    kind: str
    severity: str
    # The start of the evidence, with a place for the subject.
    what: str
    advice: str
    # The defaults. A fault opens once it has lasted `minutes`; without them, at once.
    limits: Limits
    # It tends to come back each day or night, and is then the same episode.
    recurs: bool = False
    # Subjects that show it over the same time share a cause, and an episode.
    shared: bool = False
    # The kinds of fault that it causes, which are then not listed beside it.
    explains: tuple[str, ...] = ()
    # By kind of asset. A rule without any is called by the screening.
    on: dict[str, RuleVariant] = field(default_factory=dict)

    def also(self, *kinds: str, advice: str = "", **limits: float) -> Callable[[Detect], Detect]:
        """Registers a function that judges further kinds, with advice and defaults of their own."""

        def add(detect: Detect) -> Detect:
            way = RuleVariant(detect, advice or self.advice, {**self.limits, **limits})
            self.on.update(dict.fromkeys(kinds, way))
            return detect

        return add

    def check(self, given: Any, place: tuple[str, ...]) -> None:
        if not isinstance(given, dict):
            if str(given).lower() not in _SWITCH:
                example = f", or limits such as {next(iter(self.limits))}" if self.limits else ""
                raise problem(place, f"should be on or off{example}.")
            return
        for key, value in given.items():
            if key not in self.limits:
                hint = suggest(key, self.limits) if self.limits else "It can be on or off."
                raise problem((*place, key), f"is not a limit of {self.kind}. {hint}")
            try:
                number = float(value)
            except (TypeError, ValueError):
                number = math.nan
            if key in _SHARES and not 0 < number < 1:
                raise problem((*place, key), f'should be between 0 and 1, not "{value}".')
            if not 0 <= number < math.inf:
                raise problem((*place, key), f'should be a number from 0 up, not "{value}".')

    def limits_for(self, asset: Asset, site: Mapping[str, Any]) -> Limits | None:
        """The defaults under the site's `faults` block and the asset's. None if it is off."""
        limits, active = dict(self.on.get(asset.kind, self).limits), True
        for given in (each[self.kind] for each in (site, asset.faults) if self.kind in each):
            active = isinstance(given, dict) or _SWITCH[str(given).lower()]
            limits |= {k: float(v) for k, v in given.items()} if isinstance(given, dict) else {}
        return limits if active else None


REGISTER: dict[str, Rule] = {}


def register(kind: str, **about: Any) -> Rule:
    REGISTER[kind] = Rule(kind, **about)
    return REGISTER[kind]


def rule(*on: str, **about: Any) -> Callable[[Any], Rule]:
    """Registers a function that judges an asset, under the function's name."""

    def add(detect: Detect) -> Rule:
        made = register(detect.__name__, **about)
        made.also(*on)(detect)
        return made

    return add
