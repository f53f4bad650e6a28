about: One state of ioBroker
topic: <the state's id, with slashes>
recognise: {fields: [val, ack]}
source:
  on_change: true
  time: {field: ts, required: false}
value: {field: val, also: [value]}
