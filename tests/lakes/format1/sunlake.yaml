sites:
  site:
    latitude: 48.2
    longitude: 16.4
    elevation_m: 200
    timezone: Europe/Vienna
    assets:
      weather:
        kind: weather
      roof:
        kind: pv
        dc_rating_kw: 5
        tilt: 30
        azimuth: 180
      field:
        kind: collector
        area_m2: 10
        tilt: 30
        azimuth: 180
        curve:
          eta0: 0.8
          a1: 4
        fluid:
          density_kg_m3:
            20: 1000
          heat_capacity_j_kg_k:
            20: 4000
    sources:
      logger:
        channels:
          weather.ghi: weather.ghi
          weather.temp_air: weather.temp_air
          roof.poa_global: roof.poa_global
          roof.ac_power: roof.ac_power
          field.poa_global: field.poa_global
          field.flow: field.flow
          field.temp_in: field.temp_in
          field.temp_out: field.temp_out
        topic: logger
        time:
          field: time
