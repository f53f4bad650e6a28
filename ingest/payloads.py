"""From a message's bytes to records of named values."""

import json
from typing import Any, NamedTuple

import msgspec

MAX_PAYLOAD_BYTES = 1_048_576
MAX_DEPTH = 32
# The name under which a bare value stands in its record.
BARE = ""


class Record(NamedTuple):
    """Values that share a time. Nested ones are named by their dotted path."""

    fields: dict[str, Any]


def decode(payload: bytes) -> list[Record]:
    """Raises a ValueError that says why a payload is unreadable."""
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise ValueError(f"the payload is larger than {MAX_PAYLOAD_BYTES:,} bytes")
    try:
        text = payload.decode("utf-8").strip("\ufeff\0 \t\r\n")
    except UnicodeDecodeError:
        raise ValueError("the payload is not UTF-8 text") from None
    if not text.startswith(("{", "[")):
        return [Record({BARE: text.strip('"')})]
    document = _json(text)
    items = document if isinstance(document, list) else [document]
    if not all(isinstance(item, dict) for item in items):
        items = [document]
    return [Record(flatten(item)) for item in items]


def _json(text: str) -> Any:
    try:
        try:
            return msgspec.json.decode(text)
        except msgspec.DecodeError:
            # Devices write NaN, which only the slower parser takes.
            return json.loads(text)
    except RecursionError:
        raise ValueError(f"the payload is nested deeper than {MAX_DEPTH} levels") from None
    except ValueError as error:
        raise ValueError(f"the payload is not valid JSON: {error}") from None


def flatten(node: Any, prefix: str = "", depth: int = 1) -> dict[str, Any]:
    """Containers are kept too, so that a field which names one is an error and not a silence."""
    if depth > MAX_DEPTH:
        raise ValueError(f"the payload is nested deeper than {MAX_DEPTH} levels")
    fields = {}
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        fields[f"{prefix}{key}"] = value
        if isinstance(value, dict | list):
            fields.update(flatten(value, f"{prefix}{key}.", depth + 1))
    return fields
