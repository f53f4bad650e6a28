about: Tasmota with a thermocouple on a MAX31855
topic: tele/<name>/SENSOR
recognise: {topic: '.*SENSOR', fields: ['MAX31855*.Temperature'], kind: sensors}
source:
  time: {field: Time}
channels:
  temp_absorber: MAX31855.Temperature
fields:
  '*Temperature': {unit_field: TempUnit}
