"""The ingestor and Airflow, started and stopped together."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from sunlake.config.explain import warnings
from sunlake.config.loading import WORK, Config
from sunlake.ingest.spool import exclusive
from sunlake.services.airflow import DAILY, UPDATE, USER, Airflow
from sunlake.services.processes import Processes, Stopped

INGESTOR = "ingest"
Say = Callable[[str], None]


@contextlib.contextmanager
def supervised(folder: Path, stop: threading.Event) -> Iterator[Processes]:
    """Processes that all end with the block. Being stopped ends the block without an error."""
    with (
        exclusive(folder / WORK, "sunlake up or demo"),
        contextlib.closing(Processes(folder / WORK / "logs", stop)) as processes,
        contextlib.suppress(Stopped),
    ):
        yield processes


def start_ingestor(config: Config, processes: Processes, metrics_port: int | None = None) -> None:
    metrics = ["--metrics-port", str(metrics_port)] if metrics_port else []
    processes.start(INGESTOR, ["sunlake", "ingest", "--config", str(config.path), *metrics])


def serve(airflow: Airflow, processes: Processes, say: Say, tick: Callable[[], object]) -> None:
    """Let both DAGs run until stopped. `tick` is called a few times a second."""
    for dag in (UPDATE, DAILY):
        airflow.set_paused(dag, False)
    say(f"Airflow is running at {airflow.url} (user {USER}, password in {airflow.passwords}).")
    say(f"Logs are in {processes.logs}. Press Ctrl-C to stop.")
    try:
        processes.wait_for(lambda: tick() and False, "Ctrl-C", math.inf)
    finally:
        say("Stopping.")


class _Echo:
    """Repeats the ingestor's log, so that an unreachable broker is seen on the terminal."""

    def __init__(self, processes: Processes, say: Say) -> None:
        self._log, self._say, self._position = processes.log(INGESTOR), say, 0

    def __call__(self) -> None:
        with self._log.open("rb") as log:
            log.seek(self._position if self._position <= self._log.stat().st_size else 0)
            for line in log:
                self._say(line.decode(errors="replace").rstrip())
            self._position = log.tell()


def up(
    config: Config, airflow_port: int, metrics_port: int | None, stop: threading.Event, say: Say
) -> None:
    config.store()
    for warning in warnings(config):
        say(f"warning: {warning}")
    with supervised(config.path.parent, stop) as processes:
        airflow = Airflow(config, processes, airflow_port)
        live = bool(config.mqtt and config.live_feeds())
        if live:
            start_ingestor(config, processes, metrics_port)
        say("Starting Airflow" + (" and the ingestor." if live else "; no source is live."))
        airflow.prepare()
        airflow.start()
        serve(airflow, processes, say, _Echo(processes, say) if live else lambda: None)
