"""Ties a kind of fault to the function that detects it on one kind of asset."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sunlake.assets.asset import Asset
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.engine.intervals import Detection
from sunlake.faults.engine.rule import Limits, Rule

A = TypeVar("A", bound=Asset)
# It returns None for an asset that it cannot judge.
Detect = Callable[[AssetContext[A], Limits], Detection | None]


@dataclass(frozen=True)
class RuleVariant(Generic[A]):
    # With the advice and the default limits that hold for this kind of asset.
    rule: Rule
    detect: Detect[A]
    # Where a kind has several names in sunlake.yaml, those that it applies to. Empty for all.
    only: Collection[str] = ()


def detects(
    fault: Rule, only: Collection[str] = (), advice: str = "", **limits: float
) -> Callable[[Detect[A]], RuleVariant[A]]:
    """For a fault that several kinds share. Advice and limits replace the fault's own."""
    return lambda detect: RuleVariant(fault.adapted(advice, limits), detect, only)


def rule(only: Collection[str] = (), **about: Any) -> Callable[[Detect[A]], RuleVariant[A]]:
    """Declares a fault of one kind alone, named after the function. `about` are a Rule's fields."""
    return lambda detect: RuleVariant(Rule(detect.__name__, **about), detect, only)
