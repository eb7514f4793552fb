from dataclasses import replace

import numpy as np
import pytest

from dsgecli.likelihood.kalman.states import CompiledStates, filter_states
from dsgecli.state.settings import Settings
from dsgecli.subcommands.fitting import Request, fitting_of


@pytest.mark.parametrize("name", ["smets_wouters", "new_keynesian"])
def test_the_compiled_states_are_the_plain_filters(models, name):
    """The first model's data reveal its shocks, and the second's have errors. Their scans differ."""
    problem = fitting_of(Request(Settings(models / f"{name}.mod"))).fitted.problem
    data = problem.sample.data.copy()
    data[[40, -1], 0] = np.nan
    problem, length = problem.on(replace(problem.sample, data=data)), len(data)
    measured, solved = problem.likelihood.measured, problem.solved_at(problem.start)
    for counts in (range(1, 3), range(70, length + 1), range(length - 1, length), range(length, length + 1)):
        _, found = CompiledStates(measured, problem.prior, counts).at(problem.start)
        (expected,) = filter_states([solved], measured, counts)
        np.testing.assert_allclose(found.means, expected.means, atol=1e-7)
        np.testing.assert_allclose(found.covariances, expected.covariances, atol=1e-8)
