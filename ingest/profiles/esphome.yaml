about: One ESPHome sensor
topic: <node>/sensor/<name>/state
recognise: {topic: '.+/(?:sensor|binary_sensor|switch)/[^/]+/state'}
