#!/usr/bin/env bash
# Records what a release stores and accepts, from simulated weather, for ReleasedTests to hold later ones to.
# usage: make.sh PPSUITE FOLDER, with the release's own command. It works in /srv/ppsuite-site, which must not exist.
set -euo pipefail
ppsuite=$1
out=$(realpath -m "$2")
site=/srv/ppsuite-site
mkdir "$site"
trap 'rm -rf "$site"' EXIT
cd "$site"
mkdir -p in models "$out"
echo 2024-01-30T09:00Z >clock
export PPSUITE_CLOCK=$site/clock

# Thirty days of an ensemble that is 2 K too warm: at three stations, and on a grid of 4 by 5 points.
printf 'station,latitude,longitude,elevation\nA,50,0,10\nB,50.2,0.3,200\nC,51,1,50\n' >stations.csv
awk 'function noise() { return rand() + rand() + rand() - 1.5 }
BEGIN {
  srand(1)
  print "station,time,t2m [K]" >"observations.csv"
  print "station,reference_time,lead_hours,t2m [K]" >"single.csv"
  for (day = 1; day <= 30; day++) {
    date = sprintf("2024-01-%02d", day)
    file = sprintf("in/202401%02d.csv", day)
    print "station,reference_time,lead_hours,member,t2m [K]" >file
    for (lead = 6; lead <= 12; lead += 6) for (s = 1; s <= 3; s++) {
      station = substr("ABC", s, 1)
      truth = 280 + 6 * noise()
      centre = truth + 2 + 2 * noise()
      printf "%s,%sT%02d:00Z,%.1f\n", station, date, lead, truth >"observations.csv"
      printf "%s,%s,%d,%.1f\n", station, date, lead, centre >"single.csv"
      for (member = 0; member < 3; member++) printf "%s,%s,%d,%d,%.1f\n", station, date, lead, member, centre + noise() >file
    }
    for (point = 0; point < 20; point++) {
      truth = 280 + 6 * noise()
      analyses = analyses sprintf("%s%.1f", analyses == "" ? "" : ",", truth)
      centres[point] = truth + 2 + 2 * noise()
    }
    for (member = 0; member < 3; member++) for (point = 0; point < 20; point++)
      members = members sprintf("%s%.1f", members == "" ? "" : ",", centres[point] + noise())
    days = days (day > 1 ? "," : "") (day - 1)
  }
  axes = "float lat(lat); float lon(lon); int time(time); time:units=\"days since 2024-01-01\";"
  values = "lat=50,51,52,53; lon=0,1,2,3,4; time=" days ";"
  print "netcdf x { dimensions: time=30; number=3; lat=4; lon=5; variables:", axes, "int number(number);",
    "float t2m(time,number,lat,lon); t2m:units=\"K\"; data:", values, "number=0,1,2; t2m=" members "; }" >"grid.cdl"
  print "netcdf x { dimensions: time=30; lat=4; lon=5; variables:", axes,
    "float t2m(time,lat,lon); t2m:units=\"K\"; data:", values, "t2m=" analyses "; }" >"analyses.cdl"
}'
ncgen -o grid.nc grid.cdl
ncgen -o analyses.nc analyses.cdl

# Each model goes with the last day's product, and its line in models.txt says how that was made.
record() {
  local name=$1 inputs=$2
  shift 2
  "$ppsuite" train --variable t2m $inputs "$@" --to 2024-01-29 --out "models/$name.ppm"
  inputs="${inputs% --stations *} --from 2024-01-30 --percentiles 10,50,90"
  # Members that are drawn at random are no part of the promise.
  case $name in generative | single-run | blend) ;; *) inputs+=' --members 3' ;; esac
  "$ppsuite" apply --model "models/$name.ppm" $inputs --out "models/$name.csv"
  echo "$name $inputs" >>models.txt
}
at_stations='--forecasts ./in --observations ./observations.csv --stations ./stations.csv'
small='--set epochs=3 --set steps=8 --set width=4'
for method in raw climatology naive emos mbm; do record $method "$at_stations" --method $method; done
for method in linear-emos lqr drn bqn anet1 anet2 ed-drn st-bqn; do
  record $method "$at_stations" --method $method $small --set networks=2
done
record generative "$at_stations" --method generative $small
record auto "$at_stations" --set candidates=emos+context,mbm
record single-run "${at_stations/.\/in/./single.csv}" --method emos
for method in transformer direct ppnn lenet unet; do
  record $method '--forecasts ./grid.nc --observations ./analyses.nc' --method $method ${small/width=4/width=2}
done

# Releases after the first have blends. The single run stands for a second weather model.
if "$ppsuite" train --help | grep -q -- --source; then
  record blend "${at_stations/--forecasts .\/in/--source ensemble=./in --source single=./single.csv}" --method emos
fi

# A suite that has archived every day, trained a model, and published the last day with it.
cat >suite.yaml <<'YAML'
listen: 127.0.0.1:0
pipelines:
  p:
    variable: t2m
    cycles: "00:00"
    stations: stations.csv
    method: emos
    fallback: [raw]
    forecasts: { path: "in/{cycle:yyyyMMdd}.csv", settle: 0s }
    observations: { path: observations.csv }
    products: { path: "out/{cycle:yyyyMMdd}.csv" }
YAML
"$ppsuite" reprocess --config suite.yaml --from 2024-01-01 --to 2024-01-29
"$ppsuite" models train --config suite.yaml
"$ppsuite" run --config suite.yaml --cycle 2024-01-30
"$ppsuite" status --config suite.yaml --json >status.json || true
"$ppsuite" models list --config suite.yaml >model-list.txt
cp out/20240130.csv product.csv
tar -czf "$out/site.tar.gz" --owner=0 --group=0 --numeric-owner --exclude=state/logs \
  in models state ./*.csv ./*.nc ./*.txt status.json suite.yaml

# Each command, with its flags.
commands() {
  local help
  help=$("$ppsuite" "$@" --help)
  echo ppsuite "$@" $(grep -oP '^  \K--[a-z-]+' <<<"$help")
  for verb in $(grep -oP '^  \K[a-z]+(?=  +[A-Z])' <<<"$help"); do commands "$@" "$verb"; done
}
commands >"$out/commands.txt"
