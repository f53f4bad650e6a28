about: Modbus registers from a Teltonika router's Data to Server
topic: <any>
recognise:
  fields: ['*.0.name', '*.0.data']
  any_of: ['*.0.data.0', '*.0.server_id', '*.0.addr', '*.0.full_addr']
  ask: Registers come unscaled. Which unit and scale does the device's manual give?
shared_topic: true
source:
  records: modbus
  partial: true
  time: {field: timestamp, required: false}
value: data
