about: Tasmota with a thermocouple on a MAX6675
topic: tele/<name>/SENSOR
recognise: {topic: '.*SENSOR', fields: ['MAX6675*.Temperature'], kind: sensors}
source:
  time: {field: Time}
channels:
  temp_absorber: MAX6675.Temperature
fields:
  '*Temperature': {unit_field: TempUnit}
