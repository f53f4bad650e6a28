"""A plain paho subscriber: PORT sqlite|nothing FILE COUNT. Prints the CPU seconds of draining."""

import json
import sqlite3
import sys
import time
from typing import Any

import paho.mqtt.client as paho
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

port, way, file, left = int(sys.argv[1]), sys.argv[2], sys.argv[3], int(sys.argv[4])
database = sqlite3.connect(file)
database.execute("create table if not exists readings (topic, time, field, value)")


def count(client: paho.Client, data: Any, message: paho.MQTTMessage) -> None:
    global left
    if not (left := left - 1):
        client.disconnect()


def store(client: paho.Client, data: Any, message: paho.MQTTMessage) -> None:
    fields = json.loads(message.payload)
    at = fields.pop("time")
    with database:
        rows = [(message.topic, at, *each) for each in fields.items()]
        database.executemany("insert into readings values (?, ?, ?, ?)", rows)
    count(client, data, message)


client = paho.Client(paho.CallbackAPIVersion.VERSION2, "peer", protocol=paho.MQTTv5)
client.on_message = store if way == "sqlite" else count
session = Properties(PacketTypes.CONNECT)
session.SessionExpiryInterval, session.ReceiveMaximum = 3600, 1000
start = time.process_time()
client.connect("127.0.0.1", port, clean_start=False, properties=session)
if not left:
    client.on_subscribe = lambda *_: client.disconnect()
    client.subscribe("#", 1)
client.loop_forever()
print(time.process_time() - start)
