"""Reads a broker by the rules that Home Assistant documents for MQTT discovery and sensors."""

import json
import re
from contextlib import closing

import jinja2
import paho.mqtt.client as paho

from support.installation import until

_CONFIG = re.compile(r"homeassistant/sensor/[a-zA-Z0-9_-]+/[a-zA-Z0-9_-]+/config")
# By device class, the units and the state classes that it takes.
_ALLOWED = {
    "power": ({"W", "kW"}, {"measurement"}),
    "energy": ({"Wh", "kWh", "MWh"}, {"total", "total_increasing"}),
    "battery": ({"%"}, {"measurement"}),
    "temperature": ({"°C", "°F", "K"}, {"measurement"}),
    "timestamp": ({None}, {None}),
    "enum": ({None}, {None}),
    None: ({None}, {None, "measurement"}),
}
_TEMPLATES = jinja2.Environment(undefined=jinja2.StrictUndefined)


class Subscriber:
    """Has every message of a broker, first the retained ones."""

    def __init__(self, port):
        self._messages, self._client = [], paho.Client(paho.CallbackAPIVersion.VERSION2)
        self._client.on_message = lambda client, data, message: self._messages.append(message)
        self._client.connect("127.0.0.1", port)
        self._client.subscribe("#")
        self._client.loop_start()
        self.retained = self.take()

    def take(self):
        """By topic, the last message since the previous call."""
        self._client.publish("tests/done")
        until(lambda: self._messages and self._messages[-1].topic == "tests/done", pause=0.01)
        taken, self._messages = self._messages[:-1], []
        return {message.topic: message.payload for message in taken}

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()


def retained(port):
    with closing(Subscriber(port)) as subscriber:
        return subscriber.retained


def entities(messages):
    """By the names of device and sensor: its configuration, with `state` and `attributes`."""
    found = {}
    for topic in (topic for topic in messages if topic.startswith("homeassistant/")):
        assert _CONFIG.fullmatch(topic)
        config = json.loads(messages[topic])
        units, state_classes = _ALLOWED[config.get("device_class")]
        assert config.get("unit_of_measurement") in units
        assert config.get("state_class") in state_classes
        assert config["origin"]["name"]
        assert not re.search(r"[+#\0]", config["state_topic"])
        body = json.loads(messages[config["state_topic"]])
        rendered = {
            key: _TEMPLATES.from_string(text).render(value_json=body)
            for key, text in config.items()
            if key.endswith("_template")
        }
        state = rendered["value_template"]
        assert state in config.get("options", [state])
        if "state_class" in config and state != "None":
            state = float(state)
        found[config["device"]["name"], config["name"]] = config | {
            "state": None if state == "None" else state,
            "attributes": json.loads(rendered["json_attributes_template"]),
            "last_reset": rendered.get("last_reset_value_template"),
        }
    assert len({config["unique_id"] for config in found.values()}) == len(found)
    return found
