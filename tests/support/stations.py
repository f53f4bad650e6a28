"""A live station that sends numbered messages, so that any loss or doubling shows."""

import json
from contextlib import closing

from sunlake.config.loading import load
from sunlake.ingest.messages import Decoder
from sunlake.ingest.spool import Message, Spool
from sunlake.lake import landing
from support.installation import until
from support.plants import site

START = 1_750_000_000
TALLY = f"""
    select count(*) as stored, count(distinct time) as different,
    count(*) filter (value <> epoch(time) - {START}) as wrong from readings
"""


def station(install, mqtt, topic="roof", **source):
    source = {"time": {"field": "ts"}} | source
    return install(site("weather.ghi", topic=topic, **source), mqtt=mqtt)


def numbered(numbers, topic="roof"):
    return [(topic, json.dumps({"ts": START + n, "weather.ghi": n})) for n in numbers]


def spooled(home):
    with closing(Spool(home.folder / ".sunlake/spool")) as spool:
        return [message.payload for message in spool.oldest(10**6, 10**9)]


def all_once(home, count):
    until(lambda: home.row(TALLY)["different"] >= count)
    assert home.row(TALLY) == {"stored": count, "different": count, "wrong": 0}


def land_messages(home, messages):
    """As one flush of the ingestor does. Each is its time of arrival, its topic and its JSON."""
    received = [
        Message(at * 10**6, topic, json.dumps(body).encode(), False, False)
        for at, topic, body in messages
    ]
    with landing.land(home.store, landing.batch_name(received[-1].received_us)) as add:
        for table, rows in Decoder(load(home.path).live_feeds()).decode(received).items():
            add(table, rows)
