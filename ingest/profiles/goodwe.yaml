about: GoodWe inverter, as JSON with the sensor names of the goodwe library
topic: <any>
recognise: {fields: [ppv, e_day]}
channels:
  # e_day flips between yesterday's total and 0 when the inverter wakes.
  dc_power: ppv
