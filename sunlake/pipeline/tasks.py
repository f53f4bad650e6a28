"""The steps as Airflow tasks call them: plain lists and text in and out, settings from the file."""

import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from sunlake import views
from sunlake.alerts import alarms, sending
from sunlake.config.loading import load
from sunlake.config.operations import load_operations
from sunlake.errors import SunlakeError
from sunlake.pipeline import outputs, preparing, steps, weather
from sunlake.pipeline.site_run import Outcome

log = logging.getLogger(__name__)


def _held_back(outcomes: Iterable[Outcome]) -> list[str]:
    problems = []
    for outcome in outcomes:
        for warning in outcome.warnings:
            log.warning("%s", warning)
        if outcome.held_back:
            problems.append(f"{outcome.site} is held back: {outcome.held_back}")
            log.error("%s", problems[-1])
        else:
            log.info("%s: %d days computed", outcome.site, outcome.days)
    return list(dict.fromkeys(problems))


def collect() -> list[str]:
    config = load()
    store = config.store()
    problems = _held_back(steps.collect(store, time.time()))
    for warning in preparing.unmatched_sites(store, config.sites):
        log.warning("%s", warning)
    return problems


def site_batches() -> list[list[str]]:
    return steps.batches(list(load().sites))


def update(names: list[str], only: tuple[date, date] | None = None) -> list[str]:
    config = load()
    # A site may have left the file since the batches were made.
    sites = {name: config.sites[name] for name in names if name in config.sites}
    return _held_back(steps.compute(config.store(), sites, time.time(), only))


def close(names: list[str], day: date | None) -> list[str]:
    """Compute one day again, changed or not, then all else that is due, then compact."""
    problems = (update(names, (day, day)) if day else []) + update(names)
    config = load()
    problems += _held_back(steps.compact(config.store(), names, time.time(), config.retention))
    return list(dict.fromkeys(problems))


def publish(problems: Iterable[list[str] | None]) -> list[str]:
    """Write views.sql. Returns the earlier tasks' problems."""
    views.publish(load().store())
    return list(dict.fromkeys(problem for of_task in problems for problem in of_task or []))


def refresh_outputs() -> list[str]:
    """Returns the errors. A broker that is away is only logged."""
    report = outputs.refresh(load(), time.time())
    for warning in report.warnings:
        log.warning("%s", warning)
    alarms.note_database_file(load_operations(), report.errors, time.time())
    return report.errors


def fetch_weather() -> list[str]:
    """Returns why the weather is stale, if it has long been. One failed request is only logged."""
    return weather.keep_current(load())


def alert(dag: str, failed: bool) -> list[str]:
    """Note how the run went, and send what is due. Returns what could not be delivered."""
    settings, now = load_operations(), time.time()
    alarms.note_dag(settings, dag, failed, now)
    # With no output left, no other task would end the alert about the file.
    with suppress(SunlakeError):
        if not outputs.are_wanted():
            alarms.note_database_file(settings, [], now)
    outcome = sending.send(settings, now)
    for route, title in outcome.sent:
        log.info("Sent to %s: %s", route, title)
    return outcome.problems
