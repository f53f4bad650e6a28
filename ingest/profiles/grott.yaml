about: Growatt inverter through Grott, in its common layout
topic: energy/growatt
recognise: {topic: '.+', fields: [values.pvpowerout]}
source:
  root: values
  time: {field: time}
channels:
  ac_power: pvpowerout
  energy_total: pvenergytotal
fields:
  '*pv*': {scale: 0.1}
  '*pvfrequentie': {scale: 0.01}
