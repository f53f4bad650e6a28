about: All PV meters of evcc together
topic: evcc/site
below: +
recognise:
  topic: '((?:.+/)?evcc[^/]*/site)/pvPower'
  kind: relay
  beside_battery: true
  covers: ['..']
channels:
  # pvEnergy leaves out the meters that have no counter.
  ac_power: pvPower
