"""Publishes each site's state to the broker, where Home Assistant discovers it."""

import time
from collections.abc import Mapping, Sequence
from contextlib import closing

import duckdb

from sunlake.config.loading import Config
from sunlake.errors import SunlakeError
from sunlake.ingest.connection import no_connection
from sunlake.ingest.own_topics import HomeAssistant
from sunlake.ingest.settings import Mqtt
from sunlake.pipeline.outputs.home_assistant import messages
from sunlake.pipeline.outputs.home_assistant.broker import Visit
from sunlake.pipeline.outputs.home_assistant.sensors import Sensor, sensors_of

# Home Assistant takes a retained state for a new one when it starts. So the broker keeps a state
# for only this fraction of the time in which it expires: one cycle, by default.
_KEPT_FRACTION = 0.25
# Without a retained state, Home Assistant needs a moment to subscribe for a new sensor.
_TIME_TO_SUBSCRIBE_S = 2


def publish(config: Config, mqtt: Mqtt, output: HomeAssistant, now: float) -> None:
    """Raises a SunlakeError with the cause."""
    names = config.sites if output.sites is None else output.sites
    try:
        sites = {name: config.sites[name] for name in names}
        sensors = sensors_of(config.store(), sites, now, 60 * output.expire_after_minutes)
    except (OSError, duckdb.Error) as error:
        raise SunlakeError(f"The lake cannot be read: {error}") from None
    try:
        with closing(Visit(mqtt)) as broker:
            _send(broker, config, output, sensors)
    except (OSError, ValueError) as error:
        raise SunlakeError(f"{no_connection(mqtt, error)}.") from None
    if broker.refused:
        topic, reason = next(iter(broker.refused.items()))
        raise SunlakeError(
            f'The broker refuses messages such as "{topic}" ({reason}). Let its user write to'
            f" {output.prefix}/# and {output.discovery_prefix}/sensor/#."
        )


def _send(
    broker: Visit, config: Config, output: HomeAssistant, sensors: Mapping[str, Sequence[Sensor]]
) -> None:
    """What the broker retains shows what was announced before, so only changes are sent."""
    before = broker.retained(output.filters)
    announcements = {
        topic: messages.announcement(output, config.dashboard, site, sensor)
        for site, own in sensors.items()
        for sensor in own
        if (topic := messages.config_topic(output, site, sensor)) in before or sensor.is_proven
    }
    states = {output.state_topic(site): messages.state(own) for site, own in sensors.items()}
    # An empty message clears a topic, and makes Home Assistant remove the sensor.
    gone = dict.fromkeys((t for t in before if t not in announcements and t not in states), b"")
    changed = {topic: body for topic, body in announcements.items() if before.get(topic) != body}
    broker.publish(gone | changed, retain=True)
    if changed and not broker.can_expire:
        time.sleep(_TIME_TO_SUBSCRIBE_S)
    kept_s = round(60 * output.expire_after_minutes * _KEPT_FRACTION)
    broker.publish(states, retain=broker.can_expire, expiry_s=kept_s)
