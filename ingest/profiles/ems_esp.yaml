about: Solar module of a Bosch or Buderus heating system, through EMS-ESP
topic: ems-esp/solar_data
recognise: {topic: '.*solar_data', fields: [collectortemp]}
source:
  partial: true
channels:
  temp_absorber: collectortemp
  temp_tank: {field: cylbottomtemp, also: [tankbottomtemp]}
  pump: solarpump
  energy_today: energytoday
fields:
  energytoday: {unit: Wh}
  energylasthour: {unit: Wh}
  solarpumpmod: {unit: '%'}
