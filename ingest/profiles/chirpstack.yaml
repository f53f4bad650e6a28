about: LoRaWAN device on ChirpStack 4, with a codec
topic: application/<id>/device/<eui>/event/up
recognise: {topic: 'application/[^/]+/device/[^/]+/event/up'}
source:
  root: object
  partial: true
  time: {field: time}
