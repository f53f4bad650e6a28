# The settings of sunlake. After each change, `sunlake check` says what they mean.
lake: lake                      # the folder for the data, beside this file

mqtt:
  url: mqtt://127.0.0.1:1883

# alerts:                       # any Apprise URL; try it with `sunlake alerts test`
#   routes:
#     - {name: me, to: "${ALERT_URL}", severity: warning}

# Without a pyranometer, fetched weather gives expected energy and tells snow from a fault. It sends
# each site's coordinates, rounded to 0.1 degrees, to Open-Meteo, and is free for non-commercial use.
# weather: {provider: open_meteo}

sites:
  home:
    latitude: unknown           # in degrees; north is positive
    longitude: unknown          # east is positive
    # elevation_m: 350          # left out, it is sea level
    timezone: UTC
    # tariff: {currency: EUR, import_per_kwh: 0.30, export_per_kwh: 0.08}   # for savings and losses
    assets:                     # your arrays, collectors, batteries, meters and weather stations
    sources:                    # where their readings come from: MQTT devices and logger files
