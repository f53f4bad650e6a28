"""The ingestor, Airflow and the dashboard, started and stopped together."""

import contextlib
import math
import re
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from sunlake.config import questions
from sunlake.config.explain import warnings
from sunlake.config.loading import WORK, Config
from sunlake.ingest.spool import exclusive
from sunlake.services.airflow import DAGS, USER, Airflow
from sunlake.services.first_charts import FirstCharts
from sunlake.services.processes import Processes, Stopped, free_port

INGESTOR, _DASHBOARD = "ingest", "dashboard"
_AIRFLOW_PORT = 8080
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


def _usual_or_any(port: int) -> int:
    try:
        return free_port(port)
    except OSError:
        return 0


def start_dashboard(config: Config, processes: Processes, port: int | None, say: Say) -> str:
    """Returns its address. If no port was chosen and the usual one is taken, any other serves."""
    if port is None and "port" not in config.dashboard.model_fields_set:
        port = _usual_or_any(config.dashboard.port)
    chosen = [] if port is None else ["--port", str(port)]
    processes.start(_DASHBOARD, ["sunlake", "dashboard", "--config", str(config.path), *chosen])

    def announced() -> list[str]:
        return re.findall(r"The dashboard is at (\S+)\n", processes.log(_DASHBOARD).read_text())

    processes.wait_for(announced, "the dashboard", 120)
    say(f"The dashboard is at {announced()[0]}")
    return announced()[0]


def serve(
    airflow: Airflow,
    processes: Processes,
    say: Say,
    tick: Callable[[], object] = lambda: None,
    last_words: str | None = None,
) -> None:
    """Let the DAGs run until stopped. `tick` is called a few times a second."""
    for dag in DAGS:
        airflow.set_paused(dag, False)
    say(f"Airflow is running at {airflow.url} (user {USER}, password in {airflow.passwords}).")
    say(f"Logs are in {processes.logs}. Press Ctrl-C to stop.")
    if last_words:
        say(last_words)
    try:
        processes.wait_for(lambda: tick() and False, "Ctrl-C", math.inf)
    finally:
        say("Stopping.")


class _Echo:
    """Repeats the ingestor's log, so that an unreachable broker is seen on the terminal."""

    def __init__(self, processes: Processes, say: Say, charts: FirstCharts) -> None:
        self._log, self._say, self._position = processes.log(INGESTOR), say, 0
        self._charts = charts

    def __call__(self) -> None:
        with self._log.open("rb") as log:
            log.seek(self._position if self._position <= self._log.stat().st_size else 0)
            self._position = log.tell()
            # A line that is still being written waits for the next call.
            for line in (line for line in log if line.endswith(b"\n")):
                self._position += len(line)
                text = line.decode(errors="replace").rstrip()
                self._say(text)
                self._charts.note(text)
        self._charts.tick()


def up(
    config: Config,
    airflow_port: int | None,
    dashboard_port: int | None,
    metrics_port: int | None,
    stop: threading.Event,
    say: Say,
) -> None:
    config.store()
    unplaced = {name: site for name, site in config.sites.items() if not site.is_located}
    of_places = (q for name, site in unplaced.items() for q in questions.about_place(name, site))
    for warning in (*warnings(config), *of_places):
        say(f"warning: {warning}")
    if not config.feeds():
        say(f"warning: {config.path.name} has no source. `sunlake discover --write` adds yours.")
    with supervised(config.path.parent, stop) as processes:
        port = _usual_or_any(_AIRFLOW_PORT) if airflow_port is None else airflow_port
        airflow, charts = Airflow(config, processes, port), FirstCharts(config, processes, say)
        live = bool(config.mqtt and config.live_feeds())
        if live:
            start_ingestor(config, processes, metrics_port)
            processes.meanwhile = _Echo(processes, say, charts)
        say("Starting Airflow" + (" and the ingestor." if live else "; no source is live."))
        airflow.prepare()
        charts.dashboard_url = start_dashboard(config, processes, dashboard_port, say)
        airflow.start()
        serve(airflow, processes, say, last_words=charts.where_to_look())
