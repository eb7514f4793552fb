#!/bin/sh
# Draws the simulated data that need no added errors again, each from its model's calibration.
set -eu
cd "$(dirname "$0")"
dsge simulate ../ces_rbc.mod --vars y --periods 400 --seed 1 --format csv > ces_rbc_simulated.csv
dsge simulate ../growth.mod --vars c_obs,k_obs --periods 200 --seed 1 --format csv > growth_simulated.csv
dsge simulate ../smets_wouters.mod --order 1 --vars dy,dc,di,dw,hours,inflation,rate --periods 160 --seed 1 \
  --format csv > smets_wouters_simulated.csv
