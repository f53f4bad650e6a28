about: Enphase Envoy, with its /api/v1/production forwarded
topic: <any>
recognise: {fields: [wattsNow, wattHoursToday], unless: ['topic=*onsum*'], beside_battery: true}
channels:
  ac_power: wattsNow
  # The lifetime counter falls by about 1.2 MWh now and then.
  energy_today: wattHoursToday
fields:
  'wattHours*': {unit: Wh}
