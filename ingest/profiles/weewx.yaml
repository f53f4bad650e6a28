about: Weather station with a radiation sensor, through WeeWX
topic: weather/loop
recognise: {topic: '.+', fields: [dateTime, usUnits]}
source:
  partial: true
  time: {field: dateTime}
channels:
  ghi: radiation_Wpm2
  temp_air: {field: outTemp_C, also: [outTemp_F]}
  wind_speed: {field: windSpeed_mps, also: [windSpeed_kph, windSpeed_mph]}
fields:
  '*_F': {unit: degF}
  '*_kph': {unit: km/h}
  '*_mph': {unit: mph}
