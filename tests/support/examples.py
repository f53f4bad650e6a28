"""The example messages of each device family."""

import base64
import json
from pathlib import Path

LINES = (Path(__file__).parents[1] / "expected" / "messages.jsonl").read_text("utf-8").splitlines()
EXAMPLES = [json.loads(line) for line in LINES]
for example in EXAMPLES:
    binary = example.get("payload_base64")
    example["bytes"] = base64.b64decode(binary) if binary else example["payload"].encode()


def of(family):
    return [example for example in EXAMPLES if example["family"] == family]
