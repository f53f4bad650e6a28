about: Weather station heard by rtl_433
topic: rtl_433/<host>/events
recognise: {fields: [model, id, 'wind_avg_*']}
shared_topic: true
source:
  # Its `time` has no offset, and is often a container's UTC.
  partial: true
channels:
  temp_air: {field: temperature_C, also: [temperature_F]}
  relative_humidity: humidity
  wind_speed: {field: wind_avg_m_s, also: [wind_avg_km_h, wind_avg_mi_h]}
fields:
  '*_F': {unit: degF}
  '*_km_h': {unit: km/h}
  '*_mi_h': {unit: mph}
