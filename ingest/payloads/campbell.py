"""Campbell Scientific's CSIJSON and GeoJSON, which list the names once and the values by row."""

from typing import Any

from sunlake.ingest.payloads.record import Record


def decode(document: Any) -> list[Record] | None:
    """None if the document is something else."""
    match document:
        case {"head": {"fields": list(fields)}, "data": list(data)}:
            try:
                rows = _rows([f["name"] for f in fields], [(r["time"], r["vals"]) for r in data])
                units = {str(field["name"]): field.get("units") for field in fields}
                return [row._replace(units=units) for row in rows]
            except (KeyError, TypeError):
                raise ValueError("the CSIJSON payload lacks a name, time or vals") from None
        case {"properties": table} | {"Properties": table}:
            match table:
                case {"observationNames": list(names), "observations": dict(observations)}:
                    return _rows(names, list(observations.items()))
    return None


def _rows(names: list[Any], rows: list[tuple[Any, Any]]) -> list[Record]:
    for time, values in rows:
        if not isinstance(values, list) or len(values) != len(names) or time is None:
            raise ValueError(f"a record does not have a time and {len(names)} values")
    return [Record(dict(zip(map(str, names), values, strict=True)), time) for time, values in rows]
