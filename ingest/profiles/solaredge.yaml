about: SolarEdge inverter without a battery, as JSON from solaredge_modbus
topic: <any>
recognise: {fields: [power_ac, power_ac_scale]}
channels:
  ac_power: {field: power_ac, exponent_field: power_ac_scale}
  energy_total: {field: energy_total, exponent_field: energy_total_scale, unit: Wh}
