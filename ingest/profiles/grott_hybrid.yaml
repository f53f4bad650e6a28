about: Growatt inverter with a battery, through Grott
topic: energy/growatt
recognise: {instead_of: grott, any_of: [values.SOC, 'values.pdischarge*']}
source:
  root: values
  time: {field: time}
channels:
  dc_power: pvpowerin
fields:
  '*pv*': {scale: 0.1}
