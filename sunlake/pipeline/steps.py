"""The steps of a run. Each is safe to repeat, and to run beside any other."""

import logging
import math
import multiprocessing
import os
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from datetime import date

from sunlake.config.loading import Config
from sunlake.config.site import Site
from sunlake.errors import SunlakeError
from sunlake.lake import compaction, intake, manifest, views
from sunlake.lake.store import Store
from sunlake.pipeline.plan import has_work
from sunlake.pipeline.site_run import Outcome, hold_back, run_site

log = logging.getLogger(__name__)

# A task spends seconds on imports, and Airflow maps over 1,024 items at most.
_SITES_A_BATCH, _MOST_BATCHES = 25, 256


def batches(names: Sequence[str]) -> list[list[str]]:
    size = max(_SITES_A_BATCH, math.ceil(len(names) / _MOST_BATCHES))
    return [list(names[start : start + size]) for start in range(0, len(names), size)]


def collect(store: Store, now: float) -> list[Outcome]:
    """File what has landed. Returns the sites that could not take it."""
    return [hold_back(store, site, why, now) for site, why in intake.absorb(store).items()]


def _is_due(store: Store, name: str, site: Site, now: float) -> bool:
    try:
        state = manifest.load(store, manifest.manifest_key(name), manifest.Manifest)
    except SunlakeError:
        return False
    return has_work(state, site, now)


def compute(
    store: Store,
    sites: Mapping[str, Site],
    now: float,
    only: tuple[date, date] | None = None,
    jobs: int | None = 1,
) -> Iterator[Outcome]:
    """Without a number of jobs, one for each core. Sites with nothing new need no worker."""
    due = [name for name, site in sites.items() if only or _is_due(store, name, site, now)]
    workers = min(jobs or os.cpu_count() or 1, len(due))
    pooled = set(due) if workers > 1 else set()
    for name in (name for name in sites if name not in pooled):
        yield run_site(store, name, sites[name], now, only)
    if pooled:
        # A forked child could inherit a lock that one of pyarrow's threads holds.
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            running = [pool.submit(run_site, store, name, sites[name], now, only) for name in due]
            try:
                yield from (future.result() for future in as_completed(running))
            finally:
                pool.shutdown(cancel_futures=True)


def compact(store: Store, names: Sequence[str], now: float) -> Iterator[Outcome]:
    """Yields the sites that could not be compacted."""
    for name in names:
        try:
            compaction.compact(store, name, now)
        except SunlakeError as error:
            yield hold_back(store, name, str(error), now)


def run(
    config: Config,
    names: Sequence[str],
    now: float,
    only: tuple[date, date] | None = None,
    jobs: int | None = None,
) -> Iterator[Outcome]:
    """All steps, for one machine."""
    store, sites = config.store(), {name: config.site(name) for name in names}
    stuck = [outcome for outcome in collect(store, now) if outcome.site in sites]
    yield from stuck
    for outcome in stuck:
        del sites[outcome.site]
    yield from compute(store, sites, now, only, jobs)
    yield from compact(store, list(sites), now)
    views.publish(store)
