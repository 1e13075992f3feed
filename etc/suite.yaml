# Paths are relative to this file. docs/suite.md explains every key.
state: state
pipelines:
  airport-temperature:
    variable: t2m
    cycles: ["00:00", "12:00"]
    forecasts: { path: "incoming/{cycle:yyyyMMddHH}/*.grib2", members: 51, leads: 0h..120h/6h }
    stations: stations.csv
    model: models/t2m.ppm
    schedule: "*/5 * * * *"
    products:
      - { path: "products/{cycle:yyyyMMddHH}/t2m.nc", percentiles: [10, 50, 90], thresholds: [273.15] }
      - { path: "products/{cycle:yyyyMMddHH}/t2m.grib2", grid: true, members: true }
