"""Sparkplug B. A value is named by its metric; `node` and `device` tell the senders apart."""

from functools import cache
from typing import Any

from sunlake.ingest.payloads.record import Record

NAMESPACE = "spBv1.0/"
# For each "group/node": the name and data type that its births gave each metric, by
# "device#alias" and by "device:name". It is plain data, so that it can be stored as JSON.
Births = dict[str, dict[str, tuple[str, int]]]

# The part of the specification's schema that is read: name, number and protobuf type.
_METRIC = [
    *[("name", 1, "STRING"), ("alias", 2, "UINT64"), ("timestamp", 3, "UINT64")],
    *[("datatype", 4, "UINT32"), ("is_null", 7, "BOOL")],
]
_VALUES = [
    *[("int_value", 10, "UINT32"), ("long_value", 11, "UINT64"), ("float_value", 12, "FLOAT")],
    *[("double_value", 13, "DOUBLE"), ("boolean_value", 14, "BOOL")],
    ("string_value", 15, "STRING"),
]
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}


@cache
def _payload_class() -> Any:
    from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

    field = descriptor_pb2.FieldDescriptorProto
    schema = descriptor_pb2.FileDescriptorProto(name="sparkplug.proto", syntax="proto2")
    for message, members in (
        ("Metric", _METRIC + _VALUES),
        ("Payload", [("timestamp", 1, "UINT64")]),
    ):
        descriptor = schema.message_type.add(name=message)
        for name, number, kind in members:
            descriptor.field.add(
                name=name, number=number, type=f"TYPE_{kind}", label=field.LABEL_OPTIONAL
            )
    descriptor.field.add(name="metrics", number=2, type_name="Metric", label=field.LABEL_REPEATED)
    pool = descriptor_pool.DescriptorPool()
    pool.Add(schema)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Payload"))


def _value(metric: Any, datatype: int) -> Any:
    member = next((name for name, _, _ in _VALUES if metric.HasField(name)), None)
    if metric.is_null or member is None:
        return None
    value = getattr(metric, member)
    if member == "float_value":
        return float(f"{value:.7g}")
    if member in ("int_value", "long_value") and (bits := _SIGNED_BITS.get(datatype)):
        return (value + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)
    return value


def decode(topic: str, payload: bytes, births: Births) -> list[Record]:
    """A birth is remembered in `births`. Deaths, commands and host states hold no readings."""
    from google.protobuf.message import DecodeError

    _, group, kind, node, device, *_ = [*topic.split("/"), "", "", ""]
    if kind not in ("NBIRTH", "DBIRTH", "NDATA", "DDATA"):
        return []
    try:
        message = _payload_class().FromString(payload)
    except DecodeError:
        raise ValueError("the payload is not Sparkplug B protobuf") from None
    if any(not isinstance(metric.name, str) for metric in message.metrics):
        raise ValueError("a Sparkplug metric's name is not UTF-8 text")
    sender = f"{group}/{node}"
    if kind.endswith("BIRTH"):
        # A node's birth voids all of its aliases, and a device's birth that device's.
        older = births.get(sender, {}).items() if device else ()
        own = (f"{device}#", f"{device}:")
        births[sender] = {key: bound for key, bound in older if not key.startswith(own)}
        for metric in message.metrics:
            aliases = [f"{device}#{metric.alias}"] if metric.HasField("alias") else []
            for key in (f"{device}:{metric.name}", *aliases):
                births[sender][key] = (metric.name, metric.datatype)
    by_time: dict[int | None, dict[str, Any]] = {}
    for metric in message.metrics:
        key = f"{device}:{metric.name}" if metric.name else f"{device}#{metric.alias}"
        name, datatype = births.get(sender, {}).get(key, (metric.name, 0))
        if not name:
            raise ValueError(
                f"the Sparkplug alias {metric.alias} was in no birth; let the topic cover"
                " NBIRTH and DBIRTH, and restart the edge node"
            )
        time = metric.timestamp or message.timestamp or None
        fields = by_time.setdefault(time, {"node": node, "device": device})
        fields[name] = _value(metric, metric.datatype or datatype)
    return [Record(fields, time) for time, fields in by_time.items()]
