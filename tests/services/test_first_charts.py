"""The first readings are computed without Airflow, and nothing depends on that."""

import threading

import pytest

from sunlake.config.loading import load
from sunlake.services import stack
from sunlake.services.first_charts import FirstCharts
from support.brokers import Talker
from support.plants import site

NAME = "-Müller & Söhne"


@pytest.mark.parametrize(
    ("is_broken", "words"),
    [
        (False, "is at http://pages/site?site=-M%C3%BCller+%26+S%C3%B6hne"),
        (True, "The first readings were not computed"),
    ],
)
def test_a_source_that_delivers_is_computed_at_once(install, mosquitto, is_broken, words):
    sites = {NAME: site("roof.ac_power", topic="roof")["site"]}
    home, said = install(sites, mqtt=mosquitto.settings), []
    config = load(home.path)
    with (
        Talker(mosquitto.port, [("roof", "612.4")]),
        stack.supervised(home.folder, threading.Event()) as processes,
    ):
        charts = FirstCharts(config, processes, said.append)
        charts.dashboard_url = "http://pages"
        stack.start_ingestor(config, processes)
        log = processes.log(stack.INGESTOR)
        processes.wait_for(lambda: "delivering" in log.read_text(), "a reading", 300)
        if is_broken:
            home.path.write_text("sites: [")
        for line in log.read_text().splitlines():
            charts.note(line)
        processes.meanwhile = charts.tick
        processes.wait_for(lambda: any(words in line for line in said), words, 300)
    if not is_broken:
        assert home.column("select distinct ac_power from pv_samples") == [pytest.approx(612.4)]
