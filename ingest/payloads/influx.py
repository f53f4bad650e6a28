"""InfluxDB's line protocol. A value is named `measurement.field` or `field`; tags by their key."""

import re
from typing import Any

from sunlake.ingest.numbers import shown
from sunlake.ingest.payloads.record import Record

_KEY = r"(?:[^\\ ,=\n]|\\.)++"
_VALUE = r'"(?:[^\\"]|\\.)*+"|[^ ,"\r\n]++'
_LINE = re.compile(
    rf"(?P<name>(?:[^\\ ,\n]|\\.){{1,256}}+)(?P<tags>(?:,{_KEY}={_KEY})*+) ++"
    rf"(?P<fields>{_KEY}=(?:{_VALUE})(?:,{_KEY}=(?:{_VALUE}))*+)"
    r"(?: ++(?P<time>-?\d{1,19}))?[ \r]*+(?:\n|\Z)"
)
_ASIDE = re.compile(r"(?:\s++|#[^\n]*+)*+")
_TAG, _FIELD = re.compile(rf",({_KEY})=({_KEY})"), re.compile(rf",?({_KEY})=({_VALUE})")


def _plain(text: str) -> str:
    return re.sub(r'\\([ ,="\\])', r"\1", text)


def _value(text: str) -> Any:
    if text.startswith('"'):
        return _plain(text[1:-1])
    if text.lower() in ("t", "true", "f", "false"):
        return text.lower().startswith("t")
    return text[:-1] if re.fullmatch(r"-?\d+[iu]", text) else text


def decode(text: str) -> list[Record]:
    records, position = [], 0
    while (aside := _ASIDE.match(text, position)) and (position := aside.end()) < len(text):
        line = _LINE.match(text, position)
        if line is None:
            raise ValueError(f"{shown(text[position:])} is not a line of InfluxDB's line protocol")
        name, position = _plain(line["name"]), line.end()
        tags = {_plain(key): _plain(value) for key, value in _TAG.findall(line["tags"])}
        values = {_plain(key): _value(value) for key, value in _FIELD.findall(line["fields"])}
        named = {f"{name}.{key}": value for key, value in values.items()}
        records.append(Record({"measurement": name, **tags, **values, **named}, line["time"]))
    return records
