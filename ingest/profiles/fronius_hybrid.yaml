about: Fronius inverter with a battery, from GetPowerFlowRealtimeData
topic: <any>
recognise:
  instead_of: fronius
  any_of: ['*.P_Akku=*[0-9]*', '*.SOC=*[0-9]*', '*.Mode=bidirectional']
source:
  root: Body.Data
  time: {field: Head.Timestamp, required: false}
channels:
  # The inverter's P and its counters include what the battery gives.
  dc_power: Site.P_PV
