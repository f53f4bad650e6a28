"""JSON: an object, an array of them, or an array somewhere inside one."""

import json
import re
from typing import Any

import msgspec

from sunlake.ingest.payloads.record import BARE, Record

MAX_DEPTH = 32
_TOO_DEEP = f"the payload is nested deeper than {MAX_DEPTH} levels"
# Paths repeat their parents' keys, so without a limit a payload could grow a thousandfold.
_LONGEST_PATH = 256
_NESTED, _FLAT = (dict, list), frozenset([str, int, float, bool, type(None)])
_LIST_IN_TEXT = re.compile(r"\[[-+.,\deE ]+\]")


def parse(text: str) -> Any:
    try:
        try:
            document = msgspec.json.decode(text)
        except msgspec.DecodeError:
            # Devices write NaN, which only the slower parser takes.
            document = json.loads(text)
        return _with_registers(document) if '"[' in text else document
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    except ValueError as error:
        raise ValueError(f"the payload is not valid JSON: {error}") from None


def _with_registers(node: Any) -> Any:
    """Opens lists of numbers that stand inside a string, as Modbus gateways send their registers.

    `"data": "[712]"` gives `data.0`, and also `data`, since the list has no other number.
    """
    if isinstance(node, list):
        return [_with_registers(item) for item in node]
    if not isinstance(node, dict):
        return node
    opened: dict[str, Any] = {}
    for key, value in node.items():
        if not (isinstance(value, str) and _LIST_IN_TEXT.fullmatch(value)):
            opened[key] = _with_registers(value)
        elif "," in value:
            opened[key] = value[1:-1].split(",")
        else:
            opened[key] = opened[f"{key}.0"] = value[1:-1]
    return opened


def records(document: Any, path: str | None) -> list[Record]:
    if not isinstance(document, _NESTED):
        return [Record({BARE: document})]
    if path is None:
        several = isinstance(document, list) and all(isinstance(item, dict) for item in document)
        return [Record(flatten(item)) for item in (document if several else [document])]
    whole = flatten(document)
    items = whole.get(path)
    if not isinstance(items, list) or not all(isinstance(item, dict | list) for item in items):
        raise ValueError(f'the payload has no array of records at "{path}"')
    # What stands outside the array, such as a serial number, belongs to every record.
    shared = {name: value for name, value in whole.items() if not name.startswith(f"{path}.")}
    if len(shared) * len(items) > 10**6:
        raise ValueError("the payload has over a million values")
    return [Record(shared | flatten(item)) for item in items]


def flatten(node: Any, prefix: str = "", depth: int = 1) -> dict[str, Any]:
    """Containers are kept too, so that a field which names one is an error and not a silence."""
    if depth > MAX_DEPTH:
        raise ValueError(_TOO_DEEP)
    if len(prefix) > _LONGEST_PATH:
        raise ValueError(f"the payload has a path of over {_LONGEST_PATH} characters")
    if depth == 1 and type(node) is dict and _FLAT.issuperset(map(type, node.values())):
        return node
    fields = {}
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        fields[f"{prefix}{key}"] = value
        if isinstance(value, _NESTED):
            fields.update(flatten(value, f"{prefix}{key}.", depth + 1))
    return fields
