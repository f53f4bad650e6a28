"""Which of a site's days need computing."""

import hashlib
import json
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from msgspec import structs

from sunlake.assets.irradiance.sky import Place
from sunlake.config.site import Site
from sunlake.faults.engine.baseline_store import WINDOW_DAYS
from sunlake.lake import parquet
from sunlake.lake.manifest import Computed, Manifest, Part
from sunlake.lake.tables import READINGS
from sunlake.lake.transaction import Transaction
from sunlake.pipeline import gaps
from sunlake.pipeline.on_change import OnChangeSource
from sunlake.quality import align, spans
from sunlake.quantities import AMOUNTS
from sunlake.timeline import local, midnight

# Raise this when a change to the models or rules should reach days that are already computed.
METHOD = 8
# An unfinished day's coverage moves with the clock. This is just under the DAG's interval.
_REFRESH_S = 240
_BATCH_DAYS, _BATCH_READINGS = 93, 3_000_000
_UNDATED = {"changes", "maintenance"}

Eras = tuple[tuple[date, str], ...]
# A first and a last day.
Span = tuple[date, date]


@dataclass
class Plan:
    # The run's time, or the last reading's if that is later.
    now: float
    # The state to record once the batches are published.
    computed: Computed
    days: set[date] = field(default_factory=set)
    # The days that this run may compute.
    allowed: set[date] = field(default_factory=set)
    longest: int = 1
    # Every day that has figures once all is computed, and those that had some and now have none.
    all_days: set[date] = field(default_factory=set)
    dropped: set[date] = field(default_factory=set)

    def batches(self) -> Iterator[tuple[date, date]]:
        """Runs of consecutive days under the same settings, each small enough for memory."""
        waiting = sorted(self.days)
        while waiting:
            first, last = next(_batches(waiting, self.computed.settings, self.longest))
            yield first, last
            waiting = sorted(day for day in self.days if day > last)

    def has_days_after(self, day: date) -> bool:
        return self.computed.span is not None and day < self.computed.span[1]

    def learned_anew(self, day: date, computed_to: date) -> None:
        """The days whose baselines look back on `day` are due as well."""
        due = self.all_days & set(
            days_from(computed_to + timedelta(1), day + timedelta(WINDOW_DAYS))
        )
        self.days |= due & self.allowed
        pending = {*self.computed.pending, *(due - self.allowed)}
        self.computed = structs.replace(self.computed, pending=tuple(sorted(pending)))


def days_from(first: date, last: date) -> list[date]:
    return [first + timedelta(n) for n in range((last - first).days + 1)]


def _days_of(span: Span | None, skipped: Collection[Span]) -> set[date]:
    if span is None:
        return set()
    firsts = [span[0], *(last + timedelta(1) for _, last in skipped)]
    lasts = [*(first - timedelta(1) for first, _ in skipped), span[1]]
    return {day for ends in zip(firsts, lasts, strict=True) for day in days_from(*ends)}


def _marks_end_of_amounts(site: Site) -> bool:
    """Whether a reading at midnight may hold the energy of the day before."""
    return any(
        source.time.marks == "end"
        for (_, quantity), sources in site.channels.items()
        for source in sources
        if quantity in AMOUNTS and quantity not in ("energy_total", "volume_total")
    )


def eras(site: Site) -> Eras:
    """A digest of all settings that bear on the figures, from each date on which they change."""
    shared = {*Place.model_fields, "faults", "expectations"}
    place = site.model_dump(mode="json", include=shared, exclude_defaults=True)
    sources = {
        name: [source.time.marks, source.time.max_gap_s, source.on_change, sorted(source.channels)]
        for name, source in site.sources.items()
    }
    remote = [key for key in site.channels if not site.on_site(key)]
    maintenance = [
        (name, start, end, local(start, site.timezone).date(), local(end, site.timezone).date())
        for name, periods in site.maintained.items()
        for start, end in periods
    ]
    turns = {date.min, *(day for asset in site.assets.values() for day in asset.changes)}
    turns |= {
        day for _, _, _, first, last in maintenance for day in (first, last, last + timedelta(1))
    }
    accepted = [(name, each) for name, listed in site.accepted.items() for each in listed]
    turns |= {each.first for _, each in accepted}
    digests = []
    for day in sorted(turns):
        assets = [
            (name, asset.model_dump(mode="json", exclude=_UNDATED, exclude_defaults=True))
            for name, asset in site.assets_on(day).items()
        ]
        # Water that is named may freeze, and water that is only assumed may not.
        list_subjects = [
            name for name, a in site.assets_on(day).items() if "fluid" in a.model_fields_set
        ]
        periods = [period[:3] for period in maintenance if period[3] <= day <= period[4]]
        settings = [
            METHOD,
            place,
            assets,
            list_subjects,
            sources,
            remote,
            bool(site.weather),
            periods,
            site.renewed(day),
            [(name, each) for name, each in accepted if each.first <= day],
        ]
        text = json.dumps(settings, sort_keys=True, default=str)
        digests.append((day, hashlib.sha256(text.encode()).hexdigest()[:16]))
    return tuple(digests)


def _digest(settings: Eras, day: date) -> str | None:
    return settings[bisect_right(settings, (day, "~")) - 1][1] if settings else None


def _stale(done: Computed, site: Site, now: float) -> set[date]:
    return {
        day
        for day, at in done.open_days
        if abs(now - at) >= _REFRESH_S or now >= midnight(day + timedelta(1), site.timezone)
    }


def has_work(state: Manifest, site: Site, now: float) -> bool:
    done = state.computed
    return bool(state.changed or done.pending or _stale(done, site, now)) or (
        done.settings != eras(site) and bool(state.parts(READINGS))
    )


def plan(
    transaction: Transaction, site: Site, now: float, only: Span | None, lost: set[date]
) -> Plan:
    """With `only`, exactly those days, changed or not. The other changed days wait.

    The figures of the `lost` days were in damaged files, and are computed in any case.
    """
    state, settings, zone = transaction.base, eras(site), site.timezone
    done, parts = state.computed, state.parts(READINGS)
    if not (only or lost or has_work(state, site, now)):
        return Plan(now, structs.replace(done, settings=settings))

    def times(part: Part) -> tuple[float, float]:
        """Those of the file's first and last reading."""
        return parquet.extremes(transaction.store, transaction.key(READINGS, part), "time")

    on_change = OnChangeSource.all_of(transaction, site)
    span, skipped, clock, latest = None, tuple[Span, ...](), now, None
    if parts:
        latest = times(parts[-1])[1]
        back_s = 1 if _marks_end_of_amounts(site) else 0
        held = (min(now, source.held_until()) for source in on_change)
        ends = times(parts[0])[0] - back_s, max([latest - back_s, *held])
        span = local(ends[0], zone).date(), local(ends[1], zone).date()
        skipped = tuple(
            (
                local(times(before)[1], zone).date() + timedelta(1),
                local(times(after)[0], zone).date() - timedelta(1),
            )
            for before, after in gaps.too_long(parts)
        )
        clock = max(now, latest)
    days, known = _days_of(span, skipped), _days_of(done.span, done.skipped)
    due = {*done.pending, *(days - known), *_stale(done, site, now), *lost}
    due.update(_changed(state, site, on_change))
    if settings != done.settings:
        due |= {day for day in days if _digest(settings, day) != _digest(done.settings, day)}
    # The days that follow dropped ones lose part of their baselines.
    dropped = known - days
    for first in (day + timedelta(1) for day in dropped if day + timedelta(1) in days):
        due |= set(days_from(first, first + timedelta(WINDOW_DAYS)))
    due &= days
    allowed = {day for day in days if only[0] <= day <= only[1] or day in lost} if only else days
    chosen = allowed if only else due
    still_open = {day: at for day, at in done.open_days if day in days and day not in chosen} | {
        day: now for day in chosen if midnight(day + timedelta(1), zone) > clock
    }
    pending, open_days = tuple(sorted(due - chosen)), tuple(sorted(still_open.items()))
    computed = Computed(span, settings, pending, open_days, latest, skipped)
    densest = max((part.rows / (part.last - part.first + 1) for part in parts), default=1)
    longest = max(1, min(_BATCH_DAYS, int(_BATCH_READINGS / densest)))
    return Plan(clock, computed, set(chosen), allowed, longest, days, dropped)


def _changed(state: Manifest, site: Site, on_change: list[OnChangeSource]) -> Iterator[date]:
    """The days that the changed readings can bear on."""
    counts = any(quantity in AMOUNTS for _, quantity in site.channels)
    for _, *changed in state.changed:
        moments = [*changed, *(at for source in on_change for at in source.affected(*changed))]
        ends = min(moments), max(moments)
        first, last = (local(at, site.timezone).date() for at in ends)
        if counts:
            first, last = first - timedelta(spans.DAYS_AFTER), last + timedelta(spans.DAYS_BEFORE)
        else:
            reach = ends[0] - align.REACH_S, ends[1] + align.REACH_S
            first, last = (local(at, site.timezone).date() for at in reach)
        yield from days_from(first, last)


def _batches(days: Iterable[date], settings: Eras, longest: int) -> Iterator[tuple[date, date]]:
    run: list[date] = []
    for day in days:
        if run and (
            len(run) == longest
            # A month's file is best written whole.
            or (day.day == 1 and longest >= 31 and len(run) + 31 > longest)
            or day - run[-1] != timedelta(1)
            or _digest(settings, day) != _digest(settings, run[0])
        ):
            yield run[0], run[-1]
            run = []
        run.append(day)
    if run:
        yield run[0], run[-1]
