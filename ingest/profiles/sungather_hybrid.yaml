about: Sungrow hybrid inverter through SunGather, at level 2 or above
topic: inverter/<model>/registers
recognise:
  instead_of: sungather
  any_of: ['device_type_code=SH*', 'topic=*[/_]SH[0-9]*', '*battery*']
channels:
  dc_power: total_dc_power
