about: Tasmota with a DS18B20 probe
topic: tele/<name>/SENSOR
recognise: {topic: '.*SENSOR', fields: ['DS18B20*.Temperature'], kind: sensors}
source:
  # Its factory zone is UTC+1 all year, and Time has no offset.
  time: {field: Time, zone_by_arrival: true}
channels:
  temp_absorber: DS18B20.Temperature
fields:
  '*Temperature': {unit_field: TempUnit}
