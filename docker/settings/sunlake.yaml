# The Compose files set the variables. Add your sites and alert routes.
lake: ${SUNLAKE_LAKE}
mqtt:
  url: ${MQTT_URL}
  username: sunlake
  password: ${MQTT_PASSWORD}
dashboard:
  password: ${DASHBOARD_PASSWORD}
# Optional outputs. The file lies in the volume `lake`, beside the lake itself.
# database_file: /var/lib/sunlake/shared/sunlake.duckdb
# home_assistant: true
sites:
  home:
    latitude: 47.07
    longitude: 15.44
    timezone: Europe/Vienna
    assets:
      roof: {kind: pv, dc_rating_kw: 6, tilt: 30, azimuth: 180}
    sources:
      inverter:
        topic: home/inverter/+
        channels: {roof.ac_power: power}
