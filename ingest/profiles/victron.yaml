about: PV inverter on a Victron GX device
topic: N/<portal id>/pvinverter/<instance>
topic_shape: '(.+/)?N/[^/]+/pvinverter/[^/]+'
below: '#'
recognise:
  topic: '((?:.+/)?N/[^/]+/pvinverter/[^/]+)/Ac/Power'
  beside_battery: true
  covers: [../../system]
source:
  keepalive: victron
  # Values come when they change, and all of them after every tenth keepalive.
  time: {max_gap_s: 400}
channels:
  ac_power: Ac/Power
  energy_total: Ac/Energy/Forward
