import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov

from dsgecli.analysis.linear_process import LinearProcess
from dsgecli.solution.recursion import accumulate


@pytest.mark.parametrize("periods", [5, 2025, 2311])
def test_blocks_give_what_the_plain_loop_gives(periods):
    transition = np.array([[1, 0.3], [0, -0.9]])
    series = np.random.default_rng(1).normal(size=(periods, 2, 3))
    expected = series.copy()
    for period in range(1, periods):
        expected[period] += transition @ expected[period - 1]
    accumulate(transition, series)
    np.testing.assert_allclose(series, expected, atol=1e-10)


@pytest.mark.parametrize("variables", [2, 5])
def test_variances_by_shock_are_scipys(variables):
    random = np.random.default_rng(2).normal
    a, b, c, d = random(size=(9, 9)) / 4, random(size=(9, 3)), random(size=(variables, 9)), random(size=(variables, 3))
    expected = [np.diag(c @ solve_discrete_lyapunov(a, np.outer(each, each)) @ c.T) for each in b.T]
    np.testing.assert_allclose(LinearProcess(a, b, c, d).variance_by_shock(), np.transpose(expected) + d**2)
