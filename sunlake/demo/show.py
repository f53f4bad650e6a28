"""Runs the demo from start to end."""

import contextlib
import threading
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from iotcore import Broker

from sunlake import views
from sunlake.config.loading import Config
from sunlake.demo import Plant, ending, home, recordings, settings, sites, systems, weather
from sunlake.demo.publisher import Publisher
from sunlake.services import stack
from sunlake.services.airflow import DAILY, UPDATE, Airflow
from sunlake.services.processes import Processes, free_port
from sunlake.views.queries import open_views
from sunlake.weather.hours import HOUR_S

SIMULATED = (*sites.SITES, *systems.SITES, home.HOME)


def run(folder: Path, serve: bool, stop: threading.Event, say: stack.Say) -> None:
    settings.refuse_other_installation(folder)
    now, port, recorded = time.time(), free_port(), recordings.installed()
    if not recorded:
        say(
            "The recordings are not installed (the `demo` extra has them): all sites are simulated."
        )
    plants = [*recorded, *(site.plant(now) for site in SIMULATED)]
    for plant in plants:
        say("\n".join(ending.wrapped(f"{plant.name}, {plant.label}.")))
    say("")
    with (
        Broker(port=port, listen="127.0.0.1"),
        contextlib.closing(Publisher(port)) as publisher,
        stack.supervised(folder, stop) as processes,
    ):
        config = settings.write(folder, plants, port, replaying=True)
        say(f"1/4 Started an MQTT broker on 127.0.0.1:{port}. Starting the ingestor.")
        airflow = Airflow(config, processes, 0)
        airflow.prepare()
        _replay(config, plants, publisher, processes, say)
        config = settings.write(folder, plants, port, replaying=False)
        weather.supply(config, now)
        say("3/4 Starting Airflow.")
        airflow.start()
        say(f"4/4 Running the DAG {UPDATE}.")
        airflow.run_now(UPDATE)
        if serve:
            say("The simulated sites go on publishing.")
        with open_views(config.store(), ending.VIEWS, None) as lake:
            print("", *ending.lines(lake, plants, config.path, serve), sep="\n", flush=True)
        if serve:
            stack.start_dashboard(config, processes, None, say)
            stack.serve(airflow, processes, say, _Live(config, publisher, now))
        else:
            for dag in (UPDATE, DAILY):
                airflow.set_paused(dag, True)


def _replay(
    config: Config,
    plants: Sequence[Plant],
    publisher: Publisher,
    processes: Processes,
    say: stack.Say,
) -> None:
    began = datetime.now(UTC).isoformat()
    stack.start_ingestor(config, processes)
    log = processes.log(stack.INGESTOR)
    processes.wait_for(lambda: "subscribed" in log.read_text(), "the ingestor to subscribe", 120)
    sent = sum(publisher.publish(plant.history) for plant in plants)

    def all_stored() -> bool:
        time.sleep(1)
        with views.connect(config.store()) as lake:
            query = "select count(*) from messages where received_at >= ?::timestamptz"
            return bool(lake.execute(query, [began]).fetchall()[0][0] >= sent)

    processes.wait_for(all_stored, f"{sent:,} messages to reach the lake", 300)
    say(f"2/4 Published {sent:,} messages, and all are in Parquet under {config.lake}.")


class _Live:
    def __init__(self, config: Config, publisher: Publisher, since: float) -> None:
        self._config, self._publisher, self._since = config, publisher, since

    def __call__(self) -> None:
        now = time.time()
        for site in SIMULATED:
            self._publisher.publish(site.messages(self._since, now))
        if now // HOUR_S > self._since // HOUR_S:
            weather.supply(self._config, now)
        self._since = now
