#!/usr/bin/env bash
# Prints the table of coherence in docs/results.md, and draws one member of each forecast.
# usage: coherence.sh WORKLOAD MAPS.svg
# WORKLOAD has forecasts-train.nc and forecasts-test.nc with t2m, t850 and lsm on a small regular grid, and observations-*.nc.
set -euo pipefail
ppsuite=${PPSUITE:-ppsuite} data=${1:?name the workload} picture=${2:?name the picture to write}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
day=$("$ppsuite" inspect "$data/forecasts-test.nc" --json | sed -n 's/.*"first_time": "\(.*\)",/\1/p' | sed -n 1p)

row() {
  local label=$1 method=$2 coupling=$3 model=$work/$2.ppm
  [ -f "$model" ] || "$ppsuite" train --method "$method" --variable t2m --predictors t850,lsm \
    --forecasts "$data/forecasts-train.nc" --observations "$data/observations-train.nc" --out "$model"
  local apply=("$ppsuite" apply --model "$model" --forecasts "$data/forecasts-test.nc" --members --coupling "$coupling")
  "${apply[@]}" --out "$work/members.nc"
  "$ppsuite" verify --variable t2m --forecasts "$work/members.nc" --observations "$data/observations-test.nc" |
    awk -v label="$label" '{ score[$1] = $2 } END {
      printf "| %s | %.3f | %.2f | %.3f | %.4f |\n", label, score["crps"], score["spread_error_ratio"], score["energy_space"], score["variogram_space"] }'

  # The first member's departure from the ensemble mean, a line for each point.
  "${apply[@]}" --to "$day" --moments --out "$work/day.csv"
  awk -F, -v label="$label" 'NR > 1 && $5 == "0" { first = $6 } NR > 1 && $5 == "" { print label "\t" $1 "\t" first - $7 }' "$work/day.csv" >>"$work/maps"
}

echo '| Members | CRPS | Spread / error | Energy score | Variogram score |'
echo '| --- | --- | --- | --- | --- |'
row 'raw' raw auto
row 'emos, independent draws' emos independent
row 'emos, copula coupling' emos auto
row 'mbm' mbm auto
row 'transformer' transformer auto

awk -F'\t' '
  $1 != label { label = $1; titles[panel = panels++] = label; y = -1; latitude = "" }
  $2 != latitude { latitude = $2; y++; x = 0 }
  { shade = int($3 / 0.5 + 100.5) - 100; shade = shade < -4 ? -4 : shade > 4 ? 4 : shade
    cells[panel, shade] = cells[panel, shade] "M" x++ " " y "h1"; width = x + 3; height = y + 8 }
  END {
    split("2166ac 4393c3 92c5de d1e5f0 f7f7f7 fddbc7 f4a582 d6604d b2182b", colours, " ")
    printf "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"3\" shape-rendering=\"crispEdges\">\n", 3 * width + 3, 2 * height + 2
    print "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>"
    for (panel = 0; panel <= panels; panel++) {
      printf "<g transform=\"translate(%d %d)\"><text y=\"-2\">%s</text>\n", panel % 3 * width + 3, int(panel / 3) * height + 7, panel < panels ? titles[panel] : "Member less ensemble mean [K], simulated"
      for (shade = -4; shade <= 4; shade++) {
        if (panel < panels) printf "<path stroke=\"#%s\" d=\"%s\"/>\n", colours[shade + 5], cells[panel, shade]
        else printf "<rect x=\"%d\" width=\"7\" height=\"4\" fill=\"#%s\"/><text x=\"%d\" y=\"8\">%s</text>\n", 7 * (shade + 4), colours[shade + 5], 7 * (shade + 4) + 1, shade / 2
      }
      print "</g>"
    }
    print "</svg>"
  }' "$work/maps" >"$picture"
