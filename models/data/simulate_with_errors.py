"""Draws the simulated data that have measurement errors again, each from its model's calibration."""

from pathlib import Path

import numpy as np

from dsgecli.solution.simulation import draw_shocks
from dsgecli.state.settings import Settings
from dsgecli.subcommands.solving import solve_file

FOLDER = Path(__file__).parent

for name, periods in (("risky_rbc", 120), ("matching", 400)):
    solved = solve_file(Settings(model=FOLDER.parent / f"{name}.mod", options={"order": 2.0, "pruning": True}), ())
    generator = np.random.default_rng(1)
    path = solved.solution.path(draw_shocks(solved.factor, 500 + periods, 1, generator)[:, :, 0])[500:]
    data = path[:, [solved.model.declared.index(series) for series in solved.model.observed]]
    data += np.sqrt(solved.values.numbers.errors.variances) * generator.standard_normal(data.shape)
    np.savetxt(FOLDER / f"{name}_simulated.csv", data, "%.6f", ",", header=",".join(solved.model.observed), comments="")
