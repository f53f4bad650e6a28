about: Deye micro or string inverter through deye-inverter-mqtt
topic: deye
below: '#'
recognise:
  topic: '((?:.+/)?deye[^/]*(?:/\d+)?)/(?:ac/active_power|dc/total_power|total_energy)'
  covers: []
source:
  # It can be set to publish on change, and then does so at least every six minutes.
  time: {max_gap_s: 400}
channels:
  ac_power: ac/active_power
  energy_total: total_energy
