"""The steps of a run. Each is safe to repeat, and to run beside any other."""

import logging
import math
import multiprocessing
import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from typing import Any, ClassVar

from sunlake import tuning, views
from sunlake.config.loading import Config
from sunlake.config.site import Site
from sunlake.errors import SunlakeError
from sunlake.lake import compaction, intake
from sunlake.lake.compaction import Retention
from sunlake.lake.store import Store
from sunlake.lake.transaction import Transaction
from sunlake.pipeline.decisions import with_decisions
from sunlake.pipeline.plan import has_work
from sunlake.pipeline.site_run import Advance, Days, Outcome, hold_back, run_sites, unwatched
from sunlake.views.catalogue import TABLES

log = logging.getLogger(__name__)

# A process spends seconds on imports, and Airflow maps over 1,024 items at most.
_FEWEST_SITES, _MOST_SITES, _MOST_BATCHES = 25, 500, 256
# What a process of a pool takes at a time.
_SITES_A_TURN = 100
# Stands where a site's name would, for a landed file whose sites are not known.
_LANDING = "_landing"


def _split(names: Sequence[str], count: int) -> list[list[str]]:
    size = max(math.ceil(len(names) / max(count, 1)), 1)
    return [list(names[start : start + size]) for start in range(0, len(names), size)]


def batches(names: Sequence[str]) -> list[list[str]]:
    """One for each core, unless that makes them very small or very large."""
    by_cores = min(max(os.cpu_count() or 1, 2), math.ceil(len(names) / _FEWEST_SITES))
    return _split(names, min(max(by_cores, math.ceil(len(names) / _MOST_SITES)), _MOST_BATCHES))


def collect(store: Store, now: float) -> list[Outcome]:
    """File what has landed. Returns the sites that could not take it, and any unreadable files."""
    outcomes = [hold_back(store, site, why, now) for site, why in intake.absorb(store).items()]
    if why := intake.unreadable(store):
        outcomes.append(Outcome(_LANDING, held_back=why))
    return outcomes


def _is_due(store: Store, name: str, site: Site, now: float) -> bool:
    try:
        snapshot = Transaction(store, name)
        state, site = snapshot.base, with_decisions(snapshot, site)
    except (SunlakeError, OSError):
        return False
    return has_work(state, site, now) or bool(site.renamed_from and not state.version)


def compute(
    store: Store,
    sites: Mapping[str, Site],
    now: float,
    only: Days | None = None,
    jobs: int | None = 1,
    advance: Advance = unwatched,
) -> Iterator[Outcome]:
    """Without a number of jobs, one for each core. Sites with nothing new need no worker."""
    due = [name for name, site in sites.items() if only or _is_due(store, name, site, now)]
    workers = min(jobs or os.cpu_count() or 1, len(due))
    if workers <= 1:
        yield from run_sites(store, sites, now, only, advance)
        return
    # Several turns for each worker even out sites of different sizes.
    turns = _split(due, max(3 * workers, math.ceil(len(due) / _SITES_A_TURN)))
    # A forked child could inherit a lock that one of pyarrow's threads holds.
    context = multiprocessing.get_context("spawn")
    done, shown = context.Value("d"), 0.0
    with ProcessPoolExecutor(workers, context, _Worker.start, (done,)) as pool:
        try:
            running = {
                pool.submit(_Worker.turn, store, {n: sites[n] for n in t}, now, only) for t in turns
            }
            rest = sites.keys() - due
            others = {name: site for name, site in sites.items() if name in rest}
            yield from run_sites(store, others, now, only, advance)
            while running:
                ended, running = wait(running, 0.2, FIRST_COMPLETED)
                yield from (outcome for future in ended for outcome in future.result())
                step = done.get_obj().value - shown
                advance(step)
                shown += step
        finally:
            pool.shutdown(cancel_futures=True)


class _Worker:
    # How many sites the pool has done.
    _done: ClassVar[Any]

    @classmethod
    def start(cls, done: Any) -> None:
        tuning.for_this_process()
        cls._done = done

    @classmethod
    def _advance(cls, fraction: float) -> None:
        with cls._done.get_lock():
            cls._done.value += fraction

    @classmethod
    def turn(
        cls, store: Store, sites: Mapping[str, Site], now: float, only: Days | None
    ) -> list[Outcome]:
        return list(run_sites(store, sites, now, only, cls._advance))


def compact(
    store: Store, names: Sequence[str], now: float, retention: Retention
) -> Iterator[Outcome]:
    """Yields the sites that could not be compacted."""
    for name in names:
        try:
            compaction.compact(store, name, TABLES, now, retention)
        except (SunlakeError, OSError) as error:
            yield hold_back(store, name, str(error), now)


def run(
    config: Config,
    names: Sequence[str],
    now: float,
    only: Days | None = None,
    jobs: int | None = None,
    advance: Advance = unwatched,
) -> Iterator[Outcome]:
    """All steps, for one machine."""
    store, sites = config.store(), {name: config.site(name) for name in names}
    stuck = [outcome for outcome in collect(store, now) if outcome.site in (*sites, _LANDING)]
    yield from stuck
    for outcome in stuck:
        sites.pop(outcome.site, None)
    yield from compute(store, sites, now, only, jobs, advance)
    yield from compact(store, list(sites), now, config.retention)
    views.publish(store)
