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
      day_ends: "06:00"
      max_age: 3d
      exclude: [B, { station: C, from: 2024-01-01, to: 2024-01-09 }]
    training: { schedule: "0 3 * * SUN", window: 365d, holdout: 30d, seed: 2, time_limit: 2h, changed: 2024-01-10 }
    retention: { archive: 800d, models: 400d, products: 90d }
    products:
      - { path: "out/{cycle:yyyyMMddHH}.nc", percentiles: [10, 90], thresholds: [0], moments: true, units: degC }
      - { path: "out/{cycle:yyyyMMddHH}.grib2", grid: true, members: true }
  blend:
    variable: [t2m, d2m, wdir10]
    cycles: "00:00"
    stations: stations.csv
    observations: { fetch: metar, root: "https://mirror.example/reports" }
    sources:
      first: { fetch: gefs, root: "https://mirror.example/gefs", fill_back: 30d, leads: 6h..24h/6h, deadline: 8h }
      second: { path: "second/{cycle:yyyyMMddHH}.nc", cycles: [0, 12], predictors: [tcc], delay: 7h, max_age: 24h, lag: 2 }
    products:
      - path: "blend/{cycle:yyyyMMddHH}.nc"
        layout: valid-time
        onto: terrain.nc
        radius: 20km
        thresholds: { t2m: [25] }
        units: { t2m: degC }
        derive: [r2, "tx=max(t2m, day Europe/Berlin)"]
        events: ["frost=t2m<0"]
        sectors: 12
      - { path: "blend/{cycle:yyyyMMddHH}.svg", stations: [A] }
