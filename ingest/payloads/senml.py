"""SenML in JSON (RFC 8428). A value is named with its base name, or without it."""

import math
from typing import Any

from sunlake.ingest.payloads.record import Record

_KEYS = {"bn", "bt", "bu", "bv", "bs", "bver", "n", "u", "v", "vs", "vb", "vd", "s", "t", "ut"}
# Smaller times count from now.
_ABSOLUTE_FROM = 2**28


def _is_senml(document: Any) -> bool:
    if not isinstance(document, list) or not all(isinstance(item, dict) for item in document):
        return False
    keys = {key for item in document for key in item}
    return bool(keys & {"n", "bn"} and keys & {"v", "vs", "vb", "vd", "s"})


def _number(item: dict[str, Any], key: str) -> float:
    value = item.get(key, 0)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < math.inf:
        raise ValueError(f'the SenML field "{key}" is not a number')
    return float(min(max(value, -1e300), 1e300))


def decode(document: Any) -> list[Record] | None:
    """None if the document is something else."""
    if not _is_senml(document):
        return None
    base: dict[str, Any] = {}
    by_time: dict[float, dict[str, Any]] = {}
    units: dict[str, Any] = {}
    for item in document:
        if any(key.endswith("_") for key in item.keys() - _KEYS):
            raise ValueError("the SenML record has a field that must be understood, and is not")
        base |= {key: item[key] for key in ("bn", "bt", "bu", "bv", "bs") if key in item}
        if "v" in item:
            value = _number(base, "bv") + _number(item, "v")
        elif "s" in item:
            value = _number(base, "bs") + _number(item, "s")
        elif "vb" in item or "vs" in item:
            value = item.get("vb", item.get("vs"))
        else:
            continue
        prefix, name = base.get("bn", ""), item.get("n", "")
        if not isinstance(prefix, str) or not isinstance(name, str) or len(prefix) > 256:
            raise ValueError("a SenML name is not a short text")
        fields = by_time.setdefault(_number(base, "bt") + _number(item, "t"), {})
        fields[prefix + name] = value
        units[name] = units[prefix + name] = item.get("u", base.get("bu"))
        if prefix and name:
            # Two devices in one pack may share a short name, which then means neither.
            fields[name] = value if fields.setdefault(f"{name} of", prefix) == prefix else None
    return [
        Record(fields, time, units=units)
        if time >= _ABSOLUTE_FROM
        else Record(fields, None, max(time, -1e10), units)
        for time, fields in by_time.items()
    ]
