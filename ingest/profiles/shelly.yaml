about: Shelly power meter of the second generation or later
topic: <device id>
topic_shape: '(?!.*/status\b).+'
below: events/rpc
recognise: {topic: '(.+)/events/rpc', fields: ['params.*.apower']}
source:
  root: params
  # Frames hold only what has changed.
  partial: true
  time: {field: ts, required: false, max_gap_s: 900}
channels:
  ac_power: {field: 'switch:0.apower', also: ['pm1:0.apower']}
  energy_total: {field: 'switch:0.aenergy.total', also: ['pm1:0.aenergy.total']}
fields:
  '*aenergy.total': {unit: Wh}
  '*tF': {unit: degF}
