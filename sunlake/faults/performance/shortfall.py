"""Follows an asset from day to day: is it short of its healthy output, and by how much?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from sunlake import windows
from sunlake.assets.asset import Asset
from sunlake.assets.channels import first_known
from sunlake.faults.engine.context import AssetContext
from sunlake.faults.performance.baseline import HOURS, SIGMAS, Baseline
from sunlake.faults.performance.references import Reference
from sunlake.timeline import Array, Mask

_LEAST_HOURS, _RATED_HOURS = 2, 3
# A day this many standard deviations short is doubtful, and such days in a row add up.
_DOUBT_SIGMAS = 2.0
# The seasons can move a baseline by this many times the smallest loss that counts. A smaller
# shortfall is therefore still learned from, or a frozen baseline would keep it open for good.
_SEASONAL = 1.5
# In frost, a sudden loss of this much is taken for snow on part of the array.
_SNOW_LOSS = 0.25


class Day(Enum):
    UNKNOWN = auto()
    WELL = auto()
    DOUBTFUL = auto()
    SHORT = auto()


class _Finding(NamedTuple):
    day: Day
    # The logarithm of the performance index, which is the output over the healthy output.
    size: float = math.nan
    sigmas: float = 0.0
    basis: str = "usual"


class _State(NamedTuple):
    """What one day hands to the next. `size` is a running mean while a shortfall is open."""

    size: float = math.nan
    snow: float = math.nan
    # The index of the reference that showed it.
    seen_by: float = math.nan
    # The sum of the squared standard scores of the doubtful days so far.
    doubt: float = math.nan


@dataclass(frozen=True)
class Assessment:
    # For each day: what it showed, and the asset's output over its healthy output.
    days: Sequence[Day]
    performance_index: Array
    words: Sequence[str]
    # For each day: whether the shortfall is put down to snow.
    snowy: Mask
    # For each minute: healthy output over the model's, and healthy output in W.
    usual: Array
    healthy_w: Array

    def showed(self, what: Day) -> Mask:
        return np.array([day is what for day in self.days])


def _judge(
    reference: Reference, baseline: Baseline, day: int, state: _State, least: float
) -> _Finding:
    # An asset without a past is judged by its best hours, since its shade is not known yet.
    past, physics = (
        baseline.from_past(day, reference.key != "light"),
        baseline.from_physics(day, 0.75),
    )
    past = past if past and past.hours >= _LEAST_HOURS else None
    if physics and baseline.prior:
        sharp = physics.hours >= _RATED_HOURS and physics.sigma <= 1.25 * baseline.prior.sigma
        # If its other hours usually reach the rating, today's low hours are shaded ones.
        top = float(windows.quantile(baseline.usual(day), 0.75)) - math.log(baseline.prior.ratio)
        physics = physics if sharp and not (past and top > physics.size / 2) else None
    if past and reference.bounded:
        # A fall from above the rated output to the rated output is sensor drift or season, not a
        # loss.
        surplus = float(np.clip(windows.quantile(baseline.usual(day), 0.5), 0, least))
        past = None if -least < past.size + surplus and past.size < -least else past
    seen = [residual for residual in (past, physics) if residual]
    for residual in seen:
        if residual.size < 0 and residual.beyond(least):
            return _Finding(
                Day.SHORT, residual.size, basis="usual" if residual is past else "rated"
            )
    if not seen:
        return _Finding(Day.UNKNOWN)
    best, basis = seen[0], "usual" if seen[0] is past else "rated"
    size, sigmas = best.size, -best.size / best.sigma
    if not math.isnan(state.size):
        if size < min(state.size, -least) / 2:
            return _Finding(Day.SHORT, size, 0, basis) if sigmas > 2 else _Finding(Day.UNKNOWN)
        # A small shortfall may never be disproved significantly, so one normal day ends it.
        gone = size - state.size > 2.5 * best.sigma or (sigmas < 1 and state.size > -2.5 * least)
        return _Finding(Day.WELL if gone else Day.UNKNOWN)
    if best is past and size < -least and sigmas > _DOUBT_SIGMAS:
        # Days in a row share their weather, so together they have to show a little more.
        enough = state.doubt + sigmas**2 > (1.1 * SIGMAS) ** 2
        return _Finding(Day.SHORT if enough else Day.DOUBTFUL, size, sigmas)
    return _Finding(Day.WELL)


def _deciding(candidates: Sequence[Reference], findings: Sequence[_Finding], state: _State) -> int:
    """The index of the best reference that can judge the day.

    Neighbouring inverters cannot clear a loss that they may share.
    """
    decisive = [place for place, finding in enumerate(findings) if finding.day is not Day.UNKNOWN]
    if decisive and candidates[decisive[0]].relative and findings[decisive[0]].day is Day.WELL:
        short = [place for place in decisive if findings[place].day is not Day.WELL]
        decisive = short or (decisive[1:] if state.seen_by > decisive[0] else decisive)
    return decisive[0] if decisive else -1


def assess(
    context: AssetContext[Asset], candidates: Sequence[Reference], least: float, frost: Mask
) -> Assessment:
    """`candidates` are the asset's references, the best first.

    `least` is the smallest loss that counts, as a logarithm. A sudden loss on a day of `frost` is
    put down to snow.
    """
    site, timeline = context.site, context.timeline
    baselines = [
        Baseline(site.baselines, (context.name, s.key), s.hourly, s.prior, s.quantile)
        for s in candidates
    ]
    states = site.baselines.state(context.name, "shortfall", len(_State._fields))
    loss_reference = next(
        (place for place, reference in enumerate(candidates) if reference.estimates_losses), None
    )
    days, words, sizes, snowy = [], [], [], []
    usual = np.full((len(timeline.days), HOURS), np.nan)
    for day in range(len(timeline.days)):
        state = _State(*states.past(day)[-1])
        findings = [
            _judge(*pair, day, state, least) for pair in zip(candidates, baselines, strict=True)
        ]
        by = _deciding(candidates, findings, state)
        finding = findings[by] if by >= 0 else _Finding(Day.UNKNOWN)
        if finding.day is Day.SHORT:
            began = math.isnan(state.size) and finding.size < math.log1p(-_SNOW_LOSS)
            size = finding.size if math.isnan(state.size) else (finding.size + 3 * state.size) / 4
            state = _State(size, frost[day] and (began or state.snow == 1), by)
        elif finding.day is Day.DOUBTFUL:
            state = _State(doubt=np.nan_to_num(state.doubt) + finding.sigmas**2)
        elif finding.day is Day.WELL or math.isnan(state.size):
            state = _State()
        states.record(day, np.array(state))
        days.append(finding.day)
        sizes.append(states.past(day)[-1, 0] if finding.day is Day.UNKNOWN else finding.size)
        snowy.append(state.snow == 1)
        less = -math.expm1(finding.size)
        words.append(
            f": {less:.0%} less than {finding.basis} {candidates[by].words}" if less > 0 else ""
        )
        if loss_reference is not None:
            usual[day] = baselines[loss_reference].usual(day)
        healthy = not (state.size < -_SEASONAL * least or finding.day is Day.DOUBTFUL)
        for reference, baseline in zip(candidates, baselines, strict=True):
            baseline.learn(day, healthy, reference.drift)
    typical = windows.quantile(usual, 0.5)[timeline.day_index]
    hour = site.sky.sun.solar_time.astype(np.intp) % HOURS
    factor = np.exp(first_known(usual[timeline.day_index, hour], typical))
    modelled = timeline.blank() if loss_reference is None else candidates[loss_reference].expected
    return Assessment(days, np.exp(sizes), words, np.array(snowy), factor, factor * modelled)
