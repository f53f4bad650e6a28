about: SMA inverter through SBFspot
topic: sbfspot_<serial>
recognise: {topic: '.+', fields: [InvTime, PACTot]}
source:
  time: {field: InvTime, order: dmy}
channels:
  ac_power: PACTot
  energy_total: ETotal
