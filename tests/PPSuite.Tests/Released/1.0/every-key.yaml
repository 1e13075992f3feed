# Every key of suite.yaml that the release took.
state: state
plugins: [plugins]
listen: 127.0.0.1:8642
database: "Host=127.0.0.1;Database=ppsuite;Username=ppsuite"
device: cpu
variables:
  drizzle:
    title: Drizzle
    units: mm
    standard_name: lwe_thickness_of_precipitation_amount
    aliases: [dz]
    grib2: [0, 1, 8]
    level: surface
    statistic: sum
    lower: 0
    upper: 50
    mass_at_lower: true
    range: [0, 50]
pipelines:
  p:
    variable: t2m
    predictors: [tcc]
    cycles: ["00:00", "12:00"]
    stations: stations.csv
    method: drn
    options: { epochs: 5 }
    fallback: [emos, raw]
    schedule: "*/5 * * * *"
    deadline: 8h
    catch_up: 2d
    retry: 5min
    time_limit: 1h
    on_success: [./send.sh, "{products}"]
    on_failure: [logger, "{pipeline} {cycle} is {state}: {message}"]
    forecasts:
      path: "in/{cycle:yyyyMMddHH}/*.grib2"
      members: 11
      leads: 6h..24h/6h
      minimum_members: 6
      minimum_leads: 2
      settle: 10s
      interpolation: nearest
      prefer_land: true
      match_height: true
      lapse_rate: 6.5
      grid_number: 1
      sum_window: run
      units: { t2m: K }
    observations:
      path: "obs/{time:yyyyMMdd}.csv"
      tolerance: 20min
      cut_off: 1h
      columns: { time: when }
      station_id: A
      time_zone: Europe/Berlin
      date_order: dmy
      decimal: comma
      encoding: windows-1252
      units: { t2m: degC }
    training: { schedule: "0 3 * * SUN", window: 365d, holdout: 30d, seed: 2, time_limit: 2h }
    retention: { archive: 800d, models: 400d, products: 90d }
    products:
      - { path: "out/{cycle:yyyyMMddHH}.nc", percentiles: [10, 90], thresholds: [0], moments: true, units: degC }
      - { path: "out/{cycle:yyyyMMddHH}.grib2", grid: true, members: true }
