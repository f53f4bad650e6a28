about: Deye hybrid inverter through deye-inverter-mqtt
topic: deye
below: '#'
recognise:
  instead_of: deye
  any_of: ['battery/*', ac/total_power, 'ac/*energy_bought']
  covers: []
source:
  time: {max_gap_s: 400}
channels:
  dc_power: dc/total_power
