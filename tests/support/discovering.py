"""Messages through discovery, and then through the settings that it proposes."""

import json
import math
import re
from collections import defaultdict
from pathlib import Path

from sunlake.config.loading import load
from sunlake.ingest.discovery import proposals, rendering
from sunlake.ingest.discovery.known import Known
from sunlake.ingest.discovery.streams import Heard
from sunlake.ingest.messages import Decoder
from sunlake.lake.tables import READINGS, REJECTED
from support.decoding import message

SITE = "sites:\n  home:\n    latitude: 47\n    longitude: 15\n    timezone: Europe/Vienna\n"
# Some minutes after the times in publishers.jsonl.
ARRIVAL = "2026-12-23T18:05:00Z"

PUBLISHERS = defaultdict(list)
for line in (Path(__file__).parents[1] / "expected" / "publishers.jsonl").open(encoding="utf-8"):
    example = json.loads(line)
    PUBLISHERS[example["family"]].append((example["topic"], example["payload"]))


def as_bytes(payload):
    if isinstance(payload, bytes):
        return payload
    return (payload if isinstance(payload, str) else json.dumps(payload)).encode()


def discovered(folder, messages, zone="Europe/Vienna", rating_kw=0):
    heard = Heard()
    for topic, payload in messages:
        heard.note(topic, as_bytes(payload))
    return rendering.render(
        proposals.propose(heard, folder, Known(zone=zone, rating_kw=rating_kw))[0]
    )


def uncommented(text):
    return re.sub(r"(?m)^( +)# ", r"\1", text)


def pasted(folder, text):
    (folder / "sunlake.yaml").write_text(SITE + text)
    return load(folder / "sunlake.yaml")


def stored(config, messages):
    """For each quantity, the last value of each asset that has it. No message may be rejected."""
    sent = [message(topic, as_bytes(payload), ARRIVAL) for topic, payload in messages]
    tables = Decoder(config.feeds()).decode(sent)
    assert tables[REJECTED]["reason"].to_pylist() == []
    last = {(r["quantity"], r["asset"]): r["value"] for r in tables[READINGS].to_pylist()}
    values = defaultdict(list)
    for (quantity, _), value in sorted(last.items(), key=lambda item: item[1] or 0):
        if value is not None and not math.isnan(value):
            values[quantity].append(float(f"{value:.6g}"))
    return dict(values)
