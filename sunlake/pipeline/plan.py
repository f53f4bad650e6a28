"""Which of a site's days need computing."""

import hashlib
import json
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

from msgspec import structs

from sunlake.assets.irradiance.sky import Place
from sunlake.config.site import Site
from sunlake.faults.engine.baseline_store import WINDOW_DAYS
from sunlake.lake import rows
from sunlake.lake.manifest import Computed, Manifest, Part
from sunlake.lake.tables import READINGS
from sunlake.lake.transaction import Transaction
from sunlake.quality import align, counters
from sunlake.timeline import local, midnight

# Raise this when a change to the models or rules should reach days that are already computed.
METHOD = 4
# An unfinished day's coverage moves with the clock. This is just under the DAG's interval.
_REFRESH_S = 240
_BATCH_DAYS, _BATCH_READINGS = 93, 3_000_000
_UNDATED = {"changes", "maintenance"}

Eras = tuple[tuple[date, str], ...]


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
        _, end = self.computed.span or (day, day)
        due = set(days_from(computed_to + timedelta(1), min(day + timedelta(WINDOW_DAYS), end)))
        self.days |= due & self.allowed
        pending = {*self.computed.pending, *(due - self.allowed)}
        self.computed = structs.replace(self.computed, pending=tuple(sorted(pending)))


def days_from(first: date, last: date) -> list[date]:
    return [first + timedelta(n) for n in range((last - first).days + 1)]


def reach(site: Site) -> tuple[float, int]:
    """How far a reading's effect goes: so many seconds, and from there so many whole days."""
    has_counter = any(quantity.endswith("_total") for _, quantity in site.channels)
    return (0.0, counters.REACH_DAYS) if has_counter else (align.REACH_S, 0)


def eras(site: Site) -> Eras:
    """A digest of all settings that bear on the figures, from each date on which they change."""
    shared = {*Place.model_fields, "faults"}
    place = site.model_dump(mode="json", include=shared, exclude_defaults=True)
    sources = {
        name: [source.time.marks, source.time.max_gap_s, sorted(source.channels)]
        for name, source in site.sources.items()
    }
    remote = [key for key in site.channels if not site.on_site(key)]
    upkeep = [
        (name, start, end, local(start, site.timezone).date(), local(end, site.timezone).date())
        for name, periods in site.maintained.items()
        for start, end in periods
    ]
    turns = {date.min, *(day for asset in site.assets.values() for day in asset.changes)}
    turns |= {day for _, _, _, first, last in upkeep for day in (first, last, last + timedelta(1))}
    found = []
    for day in sorted(turns):
        assets = [
            (name, asset.model_dump(mode="json", exclude=_UNDATED, exclude_defaults=True))
            for name, asset in site.assets_on(day).items()
        ]
        # Water that is named may freeze, and water that is only assumed may not.
        list_subjects = [
            name for name, a in site.assets_on(day).items() if "fluid" in a.model_fields_set
        ]
        periods = [each[:3] for each in upkeep if each[3] <= day <= each[4]]
        settings = [
            METHOD,
            place,
            assets,
            list_subjects,
            sources,
            remote,
            periods,
            site.renewed(day),
        ]
        text = json.dumps(settings, sort_keys=True, default=str)
        found.append((day, hashlib.sha256(text.encode()).hexdigest()[:16]))
    return tuple(found)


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


def plan(transaction: Transaction, site: Site, now: float, only: tuple[date, date] | None) -> Plan:
    """With `only`, exactly those days, changed or not. The other changed days wait."""
    state, settings, zone = transaction.base, eras(site), site.timezone
    done, parts = state.computed, state.parts(READINGS)
    if not (only or has_work(state, site, now)):
        return Plan(now, structs.replace(done, settings=settings))
    span, clock, latest = None, now, None
    if parts:
        earliest, latest = (
            _reading_times(transaction, parts[0])[0],
            _reading_times(transaction, parts[-1])[1],
        )
        span = local(earliest, zone).date(), local(latest, zone).date()
        clock = max(now, latest)
    days = set(days_from(*span)) if span else set()
    known = set(days_from(*done.span)) if done.span else set()
    due = {*done.pending, *(days - known), *_stale(done, site, now), *_changed(state, site)}
    if settings != done.settings:
        due |= {day for day in days if _digest(settings, day) != _digest(done.settings, day)}
    if span and done.span and span[0] > done.span[0]:
        due |= set(days_from(span[0], span[0] + timedelta(WINDOW_DAYS)))
    due &= days
    allowed = {day for day in days if only[0] <= day <= only[1]} if only else days
    chosen = allowed if only else due
    still_open = {day: at for day, at in done.open_days if day in days - chosen} | {
        day: now for day in chosen if midnight(day + timedelta(1), zone) > clock
    }
    computed = Computed(
        span, settings, tuple(sorted(due - chosen)), tuple(sorted(still_open.items())), latest
    )
    densest = max((part.rows / (part.last - part.first + 1) for part in parts), default=1)
    longest = max(1, min(_BATCH_DAYS, int(_BATCH_READINGS / densest)))
    return Plan(clock, computed, set(chosen), allowed, longest)


def _reading_times(transaction: Transaction, part: Part) -> tuple[float, float]:
    return rows.extremes(transaction.store, transaction.key(READINGS, part), "time")


def _changed(state: Manifest, site: Site) -> Iterator[date]:
    seconds, days = reach(site)
    for _, start, end in state.changed:
        first, last = (local(at, site.timezone).date() for at in (start - seconds, end + seconds))
        yield from days_from(first - timedelta(days), last + timedelta(days))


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
