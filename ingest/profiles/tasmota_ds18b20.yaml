about: Tasmota with a DS18B20 probe
topic: tele/<name>/SENSOR
recognise: {topic: '.*SENSOR', fields: ['DS18B20*.Temperature'], kind: sensors}
source:
  time: {field: Time}
channels:
  temp_absorber: DS18B20.Temperature
fields:
  '*Temperature': {unit_field: TempUnit}
