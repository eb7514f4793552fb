#!/usr/bin/env bash
# An example of dsge in a pipeline: simulate with alpha = 0.4, estimate on that path, and print the estimates.
# Arguments go to the estimation, as in `./pipeline.sh --draws 5000`.
set -euo pipefail
model="$(dirname "$0")/ces_rbc.mod"
folder="$(mktemp -d)"
trap 'rm -rf "$folder"' EXIT

dsge simulate "$model" --set alpha=0.4 --vars y --seed 7 --format csv |
  dsge estimate "$model" --data - --option nobs=400 -o "$folder/fit.h5" "$@" >/dev/null

dsge summary "$folder/fit.h5" --format csv | grep '^posterior,' | grep -E ',(mean|sd),'
