about: LoRaWAN device on The Things Stack, with a payload formatter
topic: v3/<application>/devices/<device>/up
recognise: {topic: 'v3/[^/]+/devices/[^/]+/up'}
source:
  root: uplink_message.decoded_payload
  partial: true
  time: {field: received_at}
