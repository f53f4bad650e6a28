about: Ecowitt or Ambient Weather gateway, with its own fields forwarded
topic: <any>
recognise: {fields: [tempf], any_of: [solarradiation, windspeedmph]}
channels:
  ghi: solarradiation
  temp_air: {field: tempf, unit: degF}
  wind_speed: {field: windspeedmph, unit: mph}
  relative_humidity: humidity
