"""From a message's bytes to records of named values. Decoders raise a ValueError with the cause."""

import re
from urllib.parse import parse_qsl

from sunlake.ingest.payloads import campbell, documents, influx, senml, sparkplug
from sunlake.ingest.payloads.record import BARE, MAX_PAYLOAD_BYTES, Record

# Three numbers or more, since a single comma may be a decimal mark.
_COMMA_SEPARATED = re.compile(r"-?[\d.]++(?:,-?[\d.]++){2,}+")


def decode(
    topic: str,
    payload: bytes,
    births: sparkplug.Births,
    form: str = "auto",
    records: str | None = None,
) -> list[Record]:
    """`records` is the path to a JSON array whose items are the records."""
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise ValueError(f"the payload is larger than {MAX_PAYLOAD_BYTES:,} bytes")
    if form == "auto" and topic.startswith(sparkplug.NAMESPACE):
        return sparkplug.decode(topic, payload, births)
    try:
        text = payload.decode("utf-8").strip("\ufeff\0 \t\r\n")
    except UnicodeDecodeError:
        raise ValueError("the payload is not UTF-8 text") from None
    if form == "json" or text.startswith(("{", "[")):
        document = documents.parse(text)
        plain = form == "json" or records
        decoded = None if plain else senml.decode(document) or campbell.decode(document)
        return documents.records(document, records) if decoded is None else decoded
    if "," in text and _COMMA_SEPARATED.fullmatch(text):
        return [Record(documents.flatten(text.split(",")))]
    if "=" not in text:
        return [Record({BARE: text.strip('"')})]
    if " " in text:
        return influx.decode(text)
    return [Record(dict(parse_qsl(text, keep_blank_values=True)))]
