"""The messages of Home Assistant's MQTT discovery: one announces a sensor, one has a site's values.

The keys are those of https://www.home-assistant.io/integrations/sensor.mqtt/.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from typing import Any

import msgspec

from sunlake.config.operations import Dashboard
from sunlake.ingest.own_topics import HomeAssistant, identifier
from sunlake.pipeline.outputs.home_assistant.sensors import Sensor


@cache
def _release() -> str:
    return version("sunlake")


def config_topic(output: HomeAssistant, site: str, sensor: Sensor) -> str:
    return output.config_topic(_sensor_id(site, sensor))


def _sensor_id(site: str, sensor: Sensor) -> str:
    return f"{identifier(site)}__{sensor.key}"


def announcement(output: HomeAssistant, dashboard: Dashboard, site: str, sensor: Sensor) -> bytes:
    """Users' names stand only as plain text in it. A template holds only their identifiers."""
    topic, own_part = output.state_topic(site), f"value_json['{sensor.key}']"
    device: dict[str, Any] = {
        "identifiers": [f"{output.node}_{identifier(site)}"],
        "name": site,
        "manufacturer": "sunlake",
        "model": "Site",
    }
    # Without it, the dashboard is known only by an address on this machine.
    if dashboard.url:
        device["configuration_url"] = dashboard.link("/site", site=site)
    config = {
        "name": sensor.name,
        "unique_id": f"{output.node}_{_sensor_id(site, sensor)}",
        "device": device,
        "origin": {"name": "sunlake", "sw_version": _release()},
        "state_topic": topic,
        # JSON's null comes out as None, which Home Assistant shows as unknown.
        "value_template": _template(f"{own_part}['value']"),
        "json_attributes_topic": topic,
        "json_attributes_template": _template(f"{own_part}['attributes'] | tojson"),
        "expire_after": 60 * output.expire_after_minutes,
        **sensor.description,
    }
    if sensor.since:
        config["last_reset_value_template"] = _template(f"{own_part}['since']")
    return msgspec.json.encode(config)


def _template(expression: str) -> str:
    return "{{ " + expression + " }}"


def state(sensors: Sequence[Sensor]) -> bytes:
    """Every sensor is in it, since one whose template fails would keep its old value."""
    return msgspec.json.encode({sensor.key: _part(sensor) for sensor in sensors})


def _part(sensor: Sensor) -> Mapping[str, Any]:
    since = {"since": sensor.since} if sensor.since else {}
    return {"value": sensor.value, **since, "attributes": sensor.attributes}
