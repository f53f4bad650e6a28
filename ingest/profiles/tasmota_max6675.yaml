about: Tasmota with a thermocouple on a MAX6675
topic: tele/<name>/SENSOR
recognise: {topic: '.*SENSOR', fields: ['MAX6675*.Temperature'], kind: sensors}
source:
  # Its factory zone is UTC+1 all year, and Time has no offset.
  time: {field: Time, zone_by_arrival: true}
channels:
  temp_absorber: MAX6675.Temperature
fields:
  '*Temperature': {unit_field: TempUnit}
