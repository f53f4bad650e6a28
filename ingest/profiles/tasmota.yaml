about: Tasmota energy meter; with channels, any of its sensors
topic: tele/<name>/SENSOR
recognise: {topic: '.*SENSOR', fields: [ENERGY.Power], kind: meter}
source:
  time: {field: Time}
channels:
  ac_power: ENERGY.Power
  energy_total: ENERGY.Total
fields:
  '*Temperature': {unit_field: TempUnit}
