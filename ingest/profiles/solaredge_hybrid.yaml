about: SolarEdge inverter with one battery, as JSON from solaredge_modbus
topic: <any>
recognise: {instead_of: solaredge, any_of: ['batteries.*'], unless: ['batteries.Battery2.*']}
channels:
  # The battery is on the DC bus, before the inverter's own meter. Charging is positive.
  dc_power:
    sum:
      - {field: power_dc, exponent_field: power_dc_scale}
      - batteries.Battery1.instantaneous_power
