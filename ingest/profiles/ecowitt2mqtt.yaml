about: Weather station through ecowitt2mqtt
topic: <any>
recognise: {fields: [solarradiation, temp]}
channels:
  # The units of temp and windspeed are a setting, and are not in the message.
  ghi: solarradiation
  relative_humidity: humidity
