"""A kind of fault: its words, its default limits, and how sunlake.yaml may change those."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sunlake.assets.asset import Asset
from sunlake.errors import suggest
from sunlake.settings import problem

Limits = Mapping[str, float]
INFO, WARNING, CRITICAL = SEVERITIES = ("info", "warning", "critical")
# Limits that are fractions of 1, which people are apt to give in percent.
_FRACTIONS = ("loss", "error")
_SWITCH = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


@dataclass(frozen=True)
class Rule:
    kind: str
    # The highest that an episode can have. Weak evidence or a small loss gives a lower one.
    severity: str
    # The fault in plain words, for someone who does not know its key.
    title: str
    # The start of the evidence, with {} for the asset or the channels.
    what: str
    # For someone on site. What needs a settings key is one last sentence that begins with
    # "In sunlake.yaml", which an owner's report leaves out.
    advice: str
    # The defaults. A fault opens once it has lasted `minutes`; without them, at once.
    limits: Limits
    # Whether a return within 24 hours continues the same episode.
    recurs: bool = False
    # Whether channels that show it over the same time make one episode.
    shared: bool = False
    # The kinds of fault that it causes, which are then not listed beside it.
    explains: tuple[str, ...] = ()
    # Whether it was there before it could be told, and stands in for what was seen meanwhile.
    stands_in: bool = False
    # Whether it rests while the asset's azimuth is known to be wrong.
    needs_mount: bool = False

    def adapted(self, advice: str, limits: Limits) -> "Rule":
        """The same fault with other advice and defaults, for a further kind of asset."""
        if unknown := limits.keys() - self.limits.keys():
            raise ValueError(f"{self.kind} has no limit {', '.join(unknown)}.")
        return replace(self, advice=advice or self.advice, limits={**self.limits, **limits})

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
            if key in _FRACTIONS and not 0 < number < 1:
                raise problem((*place, key), f'should be between 0 and 1, not "{value}".')
            if not 0 <= number < math.inf:
                raise problem((*place, key), f'should be a number from 0 up, not "{value}".')

    def tightens(self, key: str, value: float) -> bool:
        """Whether a limit of this value would raise more faults than the default does."""
        return value > self.limits[key] if key.startswith("least_") else value < self.limits[key]

    def limits_for(self, asset: Asset, site: Mapping[str, Any]) -> Limits | None:
        """The defaults as changed by the site's `faults` block, then the asset's. None if off."""
        limits, active = dict(self.limits), True
        for given in (block[self.kind] for block in (site, asset.faults) if self.kind in block):
            active = isinstance(given, dict) or _SWITCH[str(given).lower()]
            limits |= {k: float(v) for k, v in given.items()} if isinstance(given, dict) else {}
        return limits if active else None
