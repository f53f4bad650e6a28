"""Which of a site's days need computing."""

import hashlib
import json
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from sunlake.assets.sky import Place
from sunlake.config.site import Site
from sunlake.lake import rows
from sunlake.lake.manifest import Computed, Manifest
from sunlake.lake.tables import READINGS
from sunlake.lake.transaction import Transaction
from sunlake.quality import align, counters
from sunlake.timeline import local, midnight

# Raise this when a change to the models or rules should reach days that are already computed.
METHOD = 1
# An unfinished day's coverage moves with the clock. This is just under the DAG's interval.
_REFRESH_S = 240
_BATCH_DAYS, _BATCH_READINGS = 92, 3_000_000

Eras = tuple[tuple[date, str], ...]


@dataclass(frozen=True)
class Plan:
    # Runs of consecutive days under the same settings, each small enough to hold in memory.
    batches: list[tuple[date, date]]
    # The run's time, or the last reading's if that is later.
    now: float
    # The state to record once the batches are published.
    computed: Computed


def days_from(first: date, last: date) -> list[date]:
    return [first + timedelta(n) for n in range((last - first).days + 1)]


def reach(site: Site) -> tuple[float, int]:
    """How far a reading's effect goes: so many seconds, and from there so many whole days."""
    has_counter = any(quantity == "energy_total" for _, quantity in site.channels)
    return (0.0, counters.REACH_DAYS) if has_counter else (align.REACH_S, 0)


def eras(site: Site) -> Eras:
    """A digest of all settings that bear on the figures, from each date on which they change."""
    place = site.model_dump(mode="json", include=set(Place.model_fields), exclude_defaults=True)
    sources = {
        name: [source.time.marks, source.time.max_gap_s, sorted(source.channels)]
        for name, source in site.sources.items()
    }
    found = []
    for day in sorted({date.min, *(day for a in site.assets.values() for day in a.changes)}):
        assets = [
            (name, asset.model_dump(mode="json", exclude={"changes"}, exclude_defaults=True))
            for name, asset in site.assets_on(day).items()
        ]
        text = json.dumps([METHOD, place, assets, sources], sort_keys=True)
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
        return Plan([], now, Computed(done.span, settings, (), done.open_days))
    span, clock = None, now
    if parts:
        ends = transaction.load(READINGS, dict.fromkeys([parts[0], parts[-1]]))
        times = rows.integers(ends, "time") / 1e6
        span = local(times.min(), zone).date(), local(times.max(), zone).date()
        clock = max(now, times.max())
    days = set(days_from(*span)) if span else set()
    known = set(days_from(*done.span)) if done.span else set()
    due = {*done.pending, *(days - known), *_stale(done, site, now), *_changed(state, site)}
    if settings != done.settings:
        due |= {day for day in days if _digest(settings, day) != _digest(done.settings, day)}
    due &= days
    chosen = {day for day in days if only[0] <= day <= only[1]} if only else due
    still_open = {day: at for day, at in done.open_days if day in days - chosen} | {
        day: now for day in chosen if midnight(day + timedelta(1), zone) > clock
    }
    computed = Computed(
        span, settings, tuple(sorted(due - chosen)), tuple(sorted(still_open.items()))
    )
    densest = max((part.rows / (part.last - part.first + 1) for part in parts), default=1)
    longest = max(1, min(_BATCH_DAYS, int(_BATCH_READINGS / densest)))
    return Plan(list(_batches(sorted(chosen), settings, longest)), clock, computed)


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
            or day - run[-1] != timedelta(1)
            or _digest(settings, day) != _digest(settings, run[0])
        ):
            yield run[0], run[-1]
            run = []
        run.append(day)
    if run:
        yield run[0], run[-1]
