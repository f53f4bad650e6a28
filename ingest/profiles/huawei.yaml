about: Huawei SUN2000, as JSON with the register names of huawei-solar
topic: <any>
recognise: {fields: [input_power, active_power, '*_yield_energy']}
channels:
  # active_power and the yield counters are measured after the battery.
  dc_power: input_power
