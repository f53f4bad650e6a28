about: Technische Alternative C.M.I., with its JSON forwarded
topic: <any>
recognise:
  fields: [Header.Device, 'Data.*.Value.Unit']
  ask: "Which sensor is on this input differs by plant: is it this one?"
  unit_codes:
    {1: degC, 2: W/m2, 3: l/h, 8: '%', 10: kW, 11: kWh, 12: MWh, 20: km/h, 22: l/min, 23: bar,
     43: on/off}
shared_topic: true
source:
  # Header.Timestamp is left out: whether it is UTC or local time is not documented.
  records: Data.Inputs
  partial: true
value: Value.Value
