from collections import defaultdict

import pandas as pd
import pytest

from sunlake.demo.show import SIMULATED
from support.plants import DEMO_FAULTS


@pytest.mark.parametrize("now", ["2026-06-23T03:00Z", "2026-12-19T14:00Z", "2026-12-24T19:35Z"])
def test_the_simulated_sites_show_their_faults_in_any_season(install, now):
    plants = [site.plant(pd.Timestamp(now).timestamp()) for site in SIMULATED]
    home = install({plant.name: plant.settings for plant in plants})
    by_topic = defaultdict(list)
    for topic, body in (message for plant in plants for message in plant.history):
        by_topic[topic].append(body)
    for topic, bodies in by_topic.items():
        home.load(pd.DataFrame(bodies).set_index("time"), topic.replace("/", "."))
    home.run("--now", now)
    found = home.rows("select site, list(distinct kind) as kinds from faults group by site")
    assert {row["site"]: set(row["kinds"]) for row in found} == DEMO_FAULTS
