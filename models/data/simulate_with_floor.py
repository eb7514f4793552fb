"""Draws the data of lower_bound.mod again, from its calibration."""

from pathlib import Path

import numpy as np

from dsgecli.runner.loop import run_until
from dsgecli.solution.piecewise.rules import PiecewiseRules
from dsgecli.solution.piecewise.search import RegimeSearch
from dsgecli.solution.piecewise.simulation import simulate_piecewise
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.simulation import draw_shocks
from dsgecli.state.settings import Settings
from dsgecli.state.solving import first_order
from dsgecli.subcommands.opening import open_run

FOLDER = Path(__file__).parent

run = open_run(Settings(model=FOLDER.parent / "lower_bound.mod"))
run_until(run, ["estimation"], "estimation")
model, first = run.model, first_order(run.values)
shocks = draw_shocks(shock_factor(run.values.numbers.shocks.matrix), 220, 1, np.random.default_rng(1))[:, :, 0]
path = simulate_piecewise(PiecewiseRules(model, first), RegimeSearch(), np.zeros(len(first.states)), shocks)
data = (path.deviations + first.steady.values)[:, model.observed_positions]
data[path.regimes[:, 0, 0], model.observed.index("r")] = np.nan
np.savetxt(FOLDER / "lower_bound_simulated.csv", data[100:], "%.6f", ",", header=",".join(model.observed), comments="")
