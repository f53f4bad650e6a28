about: One entity of Home Assistant's MQTT Statestream
topic: <base>/<domain>/<entity>/state
recognise:
  instead_of: esphome
  any_of:
    - topic=home*assistant/*
    - topic=ha/*
    - topic=hass*/*
    - topic=*state*stream*
    - ../last_changed
    - ../last_updated
    - ../friendly_name
    - ../unit_of_measurement
  # Other programs that announce themselves to Home Assistant use the same topics.
  unless: [../config]
  hub: true
source:
  on_change: true
