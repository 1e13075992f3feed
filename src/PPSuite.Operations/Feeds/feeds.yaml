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
    tmax: [mx2t3, mx2t6]
    tmin: [mn2t3, mn2t6]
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
    ceil: "HGT:cloud ceiling"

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
    ceil: "HGT:cloud ceiling"
    u80: "UGRD:80 m above ground"
    v80: "VGRD:80 m above ground"
    t: "TMP:{hPa} mb"
    q: "SPFH:{hPa} mb"
    u: "UGRD:{hPa} mb"
    v: "VGRD:{hPa} mb"
    r: "RH:{hPa} mb"
    gh: "HGT:{hPa} mb"

# From Herbie's models/hrrr.py. Its index has the rain both of the hour and of the run, and the run's is taken.
hrrr:
  kind: noaa
  attribution: "Based on NOAA's High-Resolution Rapid Refresh, and changed by post-processing. It is no product of NOAA."
  root: [https://noaa-hrrr-bdp-pds.s3.amazonaws.com, https://storage.googleapis.com/high-resolution-rapid-refresh]
  cycles: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23]
  members: 1
  steps: [0h..18h/1h]
  long_cycles: [0, 6, 12, 18]
  long_steps: [19h..48h/1h]
  winds_along_grid: true
  files:
    - { name: run, path: "hrrr.{cycle:yyyyMMdd}/conus/hrrr.t{cycle:HH}z.wrfsfcf{step:00}.grib2" }
  variables:
    t2m: "TMP:2 m above ground"
    d2m: "DPT:2 m above ground"
    r2: "RH:2 m above ground"
    u10: "UGRD:10 m above ground"
    v10: "VGRD:10 m above ground"
    u80: "UGRD:80 m above ground"
    v80: "VGRD:80 m above ground"
    fg10: "GUST:surface"
    vis: "VIS:surface"
    ceil: "HGT:cloud ceiling"
    sp: "PRES:surface"
    skt: "TMP:surface"
    tcc: "TCDC:entire atmosphere"
    tp: "APCP:surface"
    orog: "HGT:surface"
    lsm: "LAND:surface"

# From Herbie's models/gefs.py. A file has all the steps of one field and one member.
gefs-reforecast:
  kind: noaa
  attribution: "Based on NOAA's GEFS version 12 reforecast, and changed by post-processing. It is no product of NOAA."
  root: https://noaa-gefs-retrospective.s3.amazonaws.com
  cycles: [0]
  members: 5
  steps: [3h..240h/3h]
  bucket: 6h
  files:
    - name: c00
      from: 2000-01-01T00:00Z
      until: 2020-01-01T00:00Z
      path: "GEFSv12/reforecast/{cycle:yyyy}/{cycle:yyyyMMddHH}/c00/Days:1-10/{field}_{cycle:yyyyMMddHH}_c00.grib2"
    - name: p
      from: 2000-01-01T00:00Z
      until: 2020-01-01T00:00Z
      each_member: true
      path: "GEFSv12/reforecast/{cycle:yyyy}/{cycle:yyyyMMddHH}/p{member:00}/Days:1-10/{field}_{cycle:yyyyMMddHH}_p{member:00}.grib2"
  variables:
    t2m: "TMP:2 m above ground"
    tmax: "TMAX:2 m above ground"
    tmin: "TMIN:2 m above ground"
    u10: "UGRD:10 m above ground"
    v10: "VGRD:10 m above ground"
    u100: "UGRD:100 m above ground"
    v100: "VGRD:100 m above ground"
    fg10: "GUST:surface"
    msl: "PRES:mean sea level"
    tp: "APCP:surface"
    ssrd: "DSWRF:surface"
  fields:
    t2m: tmp_2m
    tmax: tmax_2m
    tmin: tmin_2m
    u10: ugrd_hgt
    v10: vgrd_hgt
    u100: ugrd_hgt
    v100: vgrd_hgt
    fg10: gust_sfc
    msl: pres_msl
    tp: apcp_sfc
    ssrd: dswrf_sfc

# Both of DWD's are from products.py of openclimatefix/nwp-archivist.
icon-eu-eps:
  kind: dwd
  attribution: &dwd "Based on open data of the Deutscher Wetterdienst, under CC BY 4.0, and changed by post-processing."
  root: https://opendata.dwd.de/weather/nwp/v1
  kept: 1d
  cycles: [0, 6, 12, 18]
  members: 40
  steps: [0h..75h/1h, 78h..120h/3h]
  files:
    - name: e
      each_member: true
      path: "m/icon-eu-eps/p/{field}/r/{cycle:yyyy-MM-dd}T{cycle:HH}%3A00/e/{member:00}/s/PT{step:000}H00M.grib2"
  variables: &icon
    t2m: T_2M
    u10: U_10M
    v10: V_10M
    fg10: VMAX_10M
    tp: TOT_PREC
    tcc: CLCT
    orog: HSURF
    lsm: FR_LAND

icon-d2-eps:
  kind: dwd
  attribution: *dwd
  root: https://opendata.dwd.de/weather/nwp/v1
  kept: 1d
  cycles: [0, 3, 6, 9, 12, 15, 18, 21]
  members: 20
  steps: [0h..48h/1h]
  files:
    - name: e
      each_member: true
      path: "m/icon-d2-eps/p/{field}/r/{cycle:yyyy-MM-dd}T{cycle:HH}%3A00/e/{member:00}/s/PT{step:000}H00M.grib2"
  variables: *icon

metar:
  kind: mesonet
  attribution: "METAR reports from the Iowa Environmental Mesonet, Iowa State University."
  root: https://mesonet.agron.iastate.edu
  connections: 1
  pause: 1s
  files:
    - { name: metar, path: "cgi-bin/request/asos.py?data=all&report_type=3,4&{stations}&sts={from}&ets={to}" }
