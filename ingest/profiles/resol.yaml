about: RESOL controller with sensor 1 on the collector, sensor 2 in the tank and the pump on relay 1
topic: home/resol
recognise:
  topic: '.*resol.*'
  fields: ['temp[0-9]']
  ask: Is sensor 1 on the collector, sensor 2 in the tank and the pump on relay 1?
channels:
  temp_absorber: temp1
  temp_tank: temp2
  pump: relay1
fields:
  'temp*': {missing: [888.8, 999.9, -88.8, -888.8]}
  'relay*': {unit: '%'}
