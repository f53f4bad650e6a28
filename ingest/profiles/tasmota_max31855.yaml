about: Tasmota with a thermocouple on a MAX31855
topic: tele/<name>/SENSOR
recognise: {topic: '.*SENSOR', fields: ['MAX31855*.Temperature'], kind: sensors}
source:
  # Its factory zone is UTC+1 all year, and Time has no offset.
  time: {field: Time, zone_by_arrival: true}
channels:
  temp_absorber: MAX31855.Temperature
fields:
  '*Temperature': {unit_field: TempUnit}
