"""Draws the vintages again, from the model's calibration."""

from pathlib import Path

import numpy as np

from dsgecli.data.dates import QUARTERLY, Period, dates_from
from dsgecli.solution.simulation import draw_shocks
from dsgecli.state.settings import Settings
from dsgecli.subcommands.solving import solve_file

FOLDER, PERIODS, BURN_IN = Path(__file__).parent, 80, 200

solved, generator = solve_file(Settings(model=FOLDER / "economy.mod"), ()), np.random.default_rng(4)
path = solved.solution.path(draw_shocks(solved.factor, BURN_IN + PERIODS, 1, generator)[:, :, 0])[BURN_IN:]
final = path[:, solved.model.observed_positions]
final += np.sqrt(solved.values.numbers.errors.variances) * generator.standard_normal(final.shape)
dates = dates_from(Period(QUARTERLY, 4 * 2000), PERIODS)
for length in range(PERIODS - 2, PERIODS + 1):
    data = final[:length].copy()
    data[-3:, 0] += [0.1 * generator.standard_normal(), 0.2 * generator.standard_normal(), np.nan]
    rows = [
        ",".join([date, *("" if np.isnan(x) else f"{x:.3f}" for x in row)])
        for date, row in zip(dates, data, strict=False)
    ]
    text = "\n".join([",".join(["date", *solved.model.observed]), *rows, ""])
    (FOLDER / "vintages" / f"{dates[length - 1]}.csv").write_text(text)
