"""Messages through the decoder alone."""

from datetime import datetime

from sunlake.ingest.feed import Feed
from sunlake.ingest.messages import BUG, Decoder
from sunlake.ingest.settings import Source
from sunlake.ingest.spool import Message
from sunlake.lake.tables import READINGS, REJECTED

ARRIVAL = "2026-06-21T10:00:30Z"


def message(topic, payload, at=ARRIVAL, retained=False, queued=False):
    content = payload.encode() if isinstance(payload, str) else payload
    return Message(
        round(datetime.fromisoformat(at).timestamp() * 1e6), topic, content, retained, queued
    )


def decode(source, *messages, zone="Europe/Vienna"):
    """The readings, and the reasons for rejections."""
    feed = Feed("site", "device", Source.model_validate(source), zone)
    found = Decoder([feed]).decode(messages)
    reasons = found[REJECTED]["reason"].to_pylist()
    assert [reason for reason in reasons if reason.startswith(BUG)] == []
    return found[READINGS].to_pylist(), reasons


def values(readings):
    return [(reading["quantity"], reading["value"]) for reading in readings]
