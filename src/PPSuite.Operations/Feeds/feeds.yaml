# The open feeds. docs/fetch.md describes the keys. The layouts are from the sources of ecmwf-opendata, Herbie and the
# Iowa Environmental Mesonet, and have not been tried against the live services.

ifs-ens:
  kind: ecmwf
  attribution: "Based on open data of ECMWF (www.ecmwf.int), under CC BY 4.0, and changed by post-processing."
  root: &ecmwf-roots
    - https://ecmwf-forecasts.s3.eu-central-1.amazonaws.com
    - https://storage.googleapis.com/ecmwf-open-data
    - https://data.ecmwf.int/forecasts
  connections: 2
  cycles: [0, 6, 12, 18]
  members: 51
  steps: [0h..144h/3h]
  long_cycles: [0, 12]
  long_steps: [150h..360h/6h]
  files:
    - name: control
      from: 2026-05-12T06:00Z
      path: "{cycle:yyyyMMdd}/{cycle:HH}z/ifs/0p25/oper/{cycle:yyyyMMddHH}0000-{step}h-oper-fc.grib2"
    - { name: ef, path: "{cycle:yyyyMMdd}/{cycle:HH}z/ifs/0p25/enfo/{cycle:yyyyMMddHH}0000-{step}h-enfo-ef.grib2" }
  variables: &ecmwf
    t2m: 2t
    d2m: 2d
    u10: 10u
    v10: 10v
    u100: 100u
    v100: 100v
    fg10: [10fg, 10fg3]
    msl: msl
    sp: sp
    skt: skt
    tcc: tcc
    tp: tp
    ssrd: ssrd
    orog: z
    lsm: lsm
    t: "t:{hPa}"
    u: "u:{hPa}"
    v: "v:{hPa}"
    q: "q:{hPa}"
    r: "r:{hPa}"
    z: "z:{hPa}"
    gh: "gh:{hPa}"

aifs-ens:
  kind: ecmwf
  attribution: "Based on open data of ECMWF (www.ecmwf.int), under CC BY 4.0, and changed by post-processing."
  root: *ecmwf-roots
  connections: 2
  cycles: [0, 6, 12, 18]
  members: 51
  steps: [0h..360h/6h]
  files:
    - { name: cf, path: "{cycle:yyyyMMdd}/{cycle:HH}z/aifs-ens/0p25/enfo/{cycle:yyyyMMddHH}0000-{step}h-enfo-cf.grib2" }
    - { name: pf, path: "{cycle:yyyyMMdd}/{cycle:HH}z/aifs-ens/0p25/enfo/{cycle:yyyyMMddHH}0000-{step}h-enfo-pf.grib2" }
  variables: *ecmwf

gefs:
  kind: noaa
  attribution: "Based on NOAA's Global Ensemble Forecast System, and changed by post-processing. It is no product of NOAA."
  root: [https://noaa-gefs-pds.s3.amazonaws.com, https://storage.googleapis.com/gfs-ensemble-forecast-system]
  cycles: [0, 6, 12, 18]
  members: 31
  steps: [0h..240h/3h]
  bucket: 6h
  files:
    - name: c00
      path: "gefs.{cycle:yyyyMMdd}/{cycle:HH}/atmos/pgrb2sp25/gec00.t{cycle:HH}z.pgrb2s.0p25.f{step:000}"
    - name: p
      each_member: true
      path: "gefs.{cycle:yyyyMMdd}/{cycle:HH}/atmos/pgrb2sp25/gep{member:00}.t{cycle:HH}z.pgrb2s.0p25.f{step:000}"
  variables:
    t2m: "TMP:2 m above ground"
    d2m: "DPT:2 m above ground"
    r2: "RH:2 m above ground"
    tmax: "TMAX:2 m above ground"
    tmin: "TMIN:2 m above ground"
    u10: "UGRD:10 m above ground"
    v10: "VGRD:10 m above ground"
    fg10: "GUST:surface"
    vis: "VIS:surface"
    msl: "PRMSL:mean sea level"
    sp: "PRES:surface"
    tp: "APCP:surface"
    ssrd: "DSWRF:surface"
    orog: "HGT:surface"

gfs:
  kind: noaa
  attribution: "Based on NOAA's Global Forecast System, and changed by post-processing. It is no product of NOAA."
  root: [https://noaa-gfs-bdp-pds.s3.amazonaws.com, https://storage.googleapis.com/global-forecast-system]
  cycles: [0, 6, 12, 18]
  members: 1
  steps: [0h..120h/1h, 123h..384h/3h]
  bucket: 6h
  files:
    - { name: run, path: "gfs.{cycle:yyyyMMdd}/{cycle:HH}/atmos/gfs.t{cycle:HH}z.pgrb2.0p25.f{step:000}" }
    # Version 17, as NOAA-EMC/global-workflow names it. Its first day is not confirmed, so both layouts stay in force.
    - name: run
      from: 2026-10-01T00:00Z
      path: "gfs.{cycle:yyyyMMdd}/{cycle:HH}/products/atmos/grib2/0p25/gfs.t{cycle:HH}z.pres_a.0p25.f{step:000}.grib2"
  variables:
    t2m: "TMP:2 m above ground"
    d2m: "DPT:2 m above ground"
    r2: "RH:2 m above ground"
    tmax: "TMAX:2 m above ground"
    tmin: "TMIN:2 m above ground"
    u10: "UGRD:10 m above ground"
    v10: "VGRD:10 m above ground"
    u100: "UGRD:100 m above ground"
    v100: "VGRD:100 m above ground"
    fg10: "GUST:surface"
    vis: "VIS:surface"
    msl: "PRMSL:mean sea level"
    sp: "PRES:surface"
    tcc: ["TCDC:entire atmosphere:{step} hour fcst", "TCDC:entire atmosphere:anl"]
    tp: "APCP:surface"
    ssrd: "DSWRF:surface"
    skt: "TMP:surface"
    orog: "HGT:surface"
    lsm: "LAND:surface"
    t: "TMP:{hPa} mb"
    q: "SPFH:{hPa} mb"
    u: "UGRD:{hPa} mb"
    v: "VGRD:{hPa} mb"
    r: "RH:{hPa} mb"
    gh: "HGT:{hPa} mb"

metar:
  kind: mesonet
  attribution: "METAR reports from the Iowa Environmental Mesonet, Iowa State University."
  root: https://mesonet.agron.iastate.edu
  connections: 1
  pause: 1s
  files:
    - { name: metar, path: "cgi-bin/request/asos.py?data=all&report_type=3,4&{stations}&sts={from}&ets={to}" }
