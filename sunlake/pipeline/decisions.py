"""Joins a site's settings with what people have declared and accepted on its pages."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta

from sunlake.assets.fault_settings import Maintenance
from sunlake.config.site import Site
from sunlake.faults.catalogue import LOW_YIELD, SENSOR_BIAS
from sunlake.faults.engine import likeness
from sunlake.faults.engine.baseline_store import WINDOW_DAYS, Acceptance
from sunlake.lake import decisions
from sunlake.lake.decisions import MAINTENANCE, NOT_A_FAULT, Decision
from sunlake.lake.transaction import Transaction
from sunlake.settings import former_names
from sunlake.timeline import local

# The faults that are a change against a baseline, which can learn the new level.
_LEARNED = {LOW_YIELD.kind, SENSOR_BIAS.kind}


def _period(decision: Decision) -> Maintenance:
    """It was checked when it was declared."""
    start, end = (
        datetime.fromtimestamp(at or 0, UTC) for at in (decision.started_at, decision.ended_at)
    )
    return Maintenance.model_construct(start=start, end=end, relearn=bool(decision.relearn))


def _acceptance(decision: Decision, kind: str, zone: str) -> Acceptance:
    """No baseline looks back further than its window, so earlier days need not be judged again."""
    first, last = (local(at, zone).date() for at in (decision.started_at, decision.seen_until - 1))
    deepest = likeness.deepest_alike(kind, decision.depth or 0)
    lasts = decision.ended_at is None
    return Acceptance(max(first, last - timedelta(WINDOW_DAYS - 1)), last, deepest, lasts)


def with_decisions(snapshot: Transaction, site: Site) -> Site:
    """The very same site if nobody has decided anything."""
    if not (standing := decisions.in_force(decisions.load(snapshot))):
        return site
    # The rows of an asset without readings keep its former name.
    present = former_names(site.assets)
    declared = [
        (present.get(each.asset or "", each.asset), _period(each))
        for each in standing
        if each.action == MAINTENANCE
    ]
    accepted: dict[str, list[Acceptance]] = defaultdict(list)
    for decision in (each for each in standing if each.action == NOT_A_FAULT):
        for kind in decision.kinds & _LEARNED:
            for subject in sorted(decision.subjects):
                accepted[subject].append(_acceptance(decision, kind, site.timezone))
    return site.with_decisions(declared, dict(accepted))
