"""Follows a signal from day to day: an asset's output, or a pyranometer's reading."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sunlake.faults import parameters
from sunlake.faults.engine.baseline_store import BaselineStore, DailyState
from sunlake.faults.engine.rule import INFO, WARNING
from sunlake.faults.performance import attribution
from sunlake.faults.performance.acceptance import Learner
from sunlake.faults.performance.attribution import Pattern, Residuals
from sunlake.faults.performance.baseline import Baseline
from sunlake.faults.performance.references import Reference, Role
from sunlake.timeline import Array


class Change(NamedTuple):
    """What one day hands to the next. All is NaN while the signal is healthy."""

    # A running mean of the days' sizes, and the largest that one has had.
    size: float = math.nan
    worst: float = math.nan
    # The sum of the days' squared standard scores, as a fraction of what is enough.
    evidence: float = math.nan
    # The sum of the days' errors, in sunny days' output, as a fraction of what is worth a warning.
    stake: float = math.nan
    # The irradiance in W/m2 in which it last showed.
    light: float = math.nan
    # The places of the reference and the pattern that showed it.
    reference: float = math.nan
    pattern: float = math.nan

    @property
    def is_open(self) -> bool:
        return self.evidence >= 1


@dataclass
class Finding:
    """What one day showed."""

    change: Change = field(default_factory=Change)
    # If the day was faulty: the references that showed that, the leading one first.
    shown_by: Residuals = field(default_factory=dict)
    healthy: bool = False
    severity: str = INFO
    deepens: bool = False
    # Whether the signal has itself stepped toward what physics expects, as after a cleaning.
    renewed: bool = False
    # Whether the baselines stood still.
    frozen: bool = False
    # By reference: the logarithm of the usual ratio in each hour.
    usual: dict[Reference, Array] = field(default_factory=dict)

    @property
    def is_proven(self) -> bool:
        return bool(self.shown_by) and self.change.is_open


def _after_acceptance(learner: Learner, day: int, finding: Finding) -> Finding:
    """The day on which an accepted change is learned is the first healthy one at the new level."""
    is_changed, lead = (
        not math.isnan(finding.change.size),
        next(iter(finding.shown_by.items()), None),
    )
    is_worse, is_learned = learner.judge(day, is_changed, finding.deepens, lead)
    if is_learned:
        return Finding(healthy=True)
    return replace(finding, deepens=finding.deepens or is_worse)


@dataclass(frozen=True)
class Monitor:
    references: Sequence[Reference]
    patterns: Sequence[Pattern]
    # The smallest change that counts, as a logarithm.
    least: float

    def follow(
        self, store: BaselineStore, subject: str, renewals: DailyState | None = None
    ) -> list[Finding]:
        """`renewals` are those of the pyranometer that the signal is held against."""
        baselines = [Baseline(store, subject, reference, renewals) for reference in self.references]
        changes = store.state(subject, "change", len(Change._fields), renewals)
        is_accepted = subject in store.accepted
        learner = Learner(store, subject, baselines, renewals, self.least) if is_accepted else None
        findings = []
        for day in range(store.days):
            for baseline in baselines:
                baseline.look_back(day)
            residuals = {b.reference: residual for b in baselines if (residual := b.residual())}
            before = Change(*changes.past(day)[-1])
            finding = (self._while_open if before.is_open else self._while_well)(before, residuals)
            if learner:
                finding = _after_acceptance(learner, day, finding)
            changes.record(day, np.array(finding.change))
            small = abs(finding.change.size) < parameters.SEASONAL * self.least
            finding.frozen = not (math.isnan(finding.change.size) or (small and before.is_open))
            for baseline in baselines:
                finding.usual[baseline.reference] = baseline.usual
                if finding.frozen:
                    baseline.learn(baseline.reference.season)
                else:
                    misleading = self._is_misleading(baseline.reference, residuals)
                    baseline.learn(parameters.SEASON if misleading else None)
            findings.append(finding)
        return findings

    def _is_misleading(self, reference: Reference, residuals: Residuals) -> bool:
        """Whether a healthy signal's ratio has moved in a way that must not become usual.

        Its reference is another device that has itself changed, or it is too good to be true.
        """
        if not (residual := residuals.get(reference)) or not residual.learned:
            return False
        moved = abs(residual.size) > self.least and residual.sigmas > parameters.SURE_SIGMAS
        device = reference.role in (Role.PEERS, Role.SENSOR, Role.OUTPUT)
        return moved and (device or attribution.is_implausible(residual))

    def _is_renewed(self, residuals: Residuals) -> bool:
        whole = {ref: r._replace(size=r.size + r.excused) for ref, r in residuals.items()}
        found = attribution.attribute(self.patterns, whole, self.least)
        return found is not None and attribution.evidence(found[1], whole) >= 1

    def _while_well(self, before: Change, residuals: Residuals) -> Finding:
        if not (found := attribution.attribute(self.patterns, residuals, self.least)):
            # Doubtful days are kept in mind through one that is too unsure to disprove them.
            apart = (abs(r.size - before.size) / r.sigma for r in residuals.values())
            evidence = before.evidence - parameters.ALLOWANCE
            if evidence > 0 and max(apart, default=0) < parameters.GONE_SIGMAS:
                return Finding(before._replace(evidence=evidence))
            return Finding(healthy=bool(residuals), renewed=self._is_renewed(residuals))
        pattern, lead = found
        if not before.size * residuals[lead].size > 0:
            before = Change()
        finding = self._faulty(before, pattern, lead, residuals)
        # The error of a prior is the same every day, so more such days prove no more.
        if not (residuals[lead].learned or residuals[lead].sigmas > parameters.SURE_SIGMAS):
            return Finding(healthy=True)
        return finding

    def _while_open(self, before: Change, residuals: Residuals) -> Finding:
        """The reference that showed a change judges it best. Peers may share it, and cannot."""
        pattern = self.patterns[int(before.pattern)]
        first = [ref for ref in residuals if self.references.index(ref) == before.reference]
        able = (
            [reference for reference in residuals if reference.role in pattern.without]
            or first
            or [reference for reference in residuals if reference.role is not Role.PEERS]
        )
        if not able:
            return Finding(before)
        lead = min(able, key=lambda reference: residuals[reference].sigma)
        residual = residuals[lead]
        remaining = residual.size * math.copysign(1, before.size)
        enough = min(abs(before.size) / 2, parameters.FURTHER_STEP * self.least)
        if remaining > max(enough, self.least / 2):
            if attribution.contradicted(pattern, lead, residuals):
                # Thin cloud can hide a known error for a day, but one from the start is refuted.
                return Finding(before) if residual.learned else Finding(healthy=True)
            shows = residual.sigmas > 1
            return self._faulty(before, pattern, lead, residuals) if shows else Finding(before)
        gone = abs(before.size) - remaining > parameters.GONE_SIGMAS * residual.sigma
        # A small change may never be disproved significantly, so one ordinary day ends it.
        small = abs(before.size) < parameters.FURTHER_STEP * self.least
        gone |= small and remaining < parameters.NEGLIGIBLE * abs(before.size) and lead in first
        # A loss to shade shows only in the sun, so a much duller day proves nothing.
        duller = math.log(before.light / residual.light) > parameters.ALIKE_LIGHT
        if gone and not (duller and lead.role is Role.MODEL):
            return Finding(healthy=True)
        return Finding(before._replace(light=before.light * parameters.FADING_LIGHT))

    def _faulty(
        self, before: Change, pattern: Pattern, lead: Reference, residuals: Residuals
    ) -> Finding:
        residual = residuals[lead]
        size, further = (
            residual.size,
            abs(math.expm1(residual.size)) - abs(math.expm1(before.worst)),
        )
        deepens = before.is_open and further > max(
            parameters.FURTHER_STEP * self.least, parameters.SURE_SIGMAS * residual.sigma
        )
        evidence = np.fmax(before.evidence - parameters.ALLOWANCE, 0)
        evidence += attribution.evidence(lead, residuals)
        # The error lasts through all the sun that references of its role saw, not only the lead's.
        brightness = max(
            residuals[other].brightness for other in residuals if other.role is lead.role
        )
        stake = min(abs(math.expm1(size)), 1) * brightness / pattern.stake
        mean = parameters.DAY_WEIGHT * size + (1 - parameters.DAY_WEIGHT) * before.size
        change = Change(
            size if deepens or math.isnan(before.size) else mean,
            before.worst if abs(before.worst) > abs(size) else size,
            1 if before.is_open else min(evidence, 1),
            min(np.nan_to_num(before.stake) + stake, 1),
            residual.light,
            before.reference if before.is_open else self.references.index(lead),
            self.patterns.index(pattern),
        )
        shown_by = {r: residuals[r] for r in (lead, *attribution.showing_alike(lead, residuals))}
        severity = WARNING if change.stake >= 1 else INFO
        return Finding(change, shown_by, severity=severity, deepens=deepens)
