about: Hoymiles inverter through AhoyDTU, as bare numbers or JSON
topic: inverter/<name>
topic_shape: '.+/.+'
below: '#'
recognise: {topic: '(.+/.+)/ch0(?:/P_AC|/YieldTotal)?'}
source:
  time: {field: ts, required: false}
channels:
  ac_power: ch0/P_AC
  # The lifetime counter has six digits, which is too coarse for a day.
  energy_today: ch0/YieldDay
fields:
  '*YieldDay': {unit: Wh}
