about: Hoymiles inverter through OpenDTU
topic: solar/<serial>
topic_shape: '(.+/)?[0-9a-fA-F]{12}'
below: '#'
recognise: {topic: '((?:.+/)?[0-9a-fA-F]{12})/0/(?:power|yieldtotal)'}
channels:
  ac_power: 0/power
  energy_total: 0/yieldtotal
fields:
  '*yieldday': {unit: Wh}
