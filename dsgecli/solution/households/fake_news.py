"""The households' Jacobians in the sequence space, by the fake-news algorithm (Auclert, Bardóczy, Rognlie and
Straub 2021).
"""

import numpy as np
import scipy.linalg

from dsgecli.arrays import Floats
from dsgecli.kernels.households.grid import expect_ahead
from dsgecli.kernels.households.responses import fake_news
from dsgecli.solution.households.stationary import Stationary

# A prime, so that no stride of the grid sends like points to the same column.
_SKETCH = 151
_DATES_AT_ONCE = 100


def fake_news_matrices(stationary: Stationary, prices: list[int], horizon: int) -> Floats:
    """(sums, t, prices, s): the effect in period t of learning in period 0 that a price will be higher in period s,
    and in period 1 that it will not.
    """
    problem, step, people = stationary.problem, stationary.linearised, stationary.population
    sums, size = stationary.integrands.shape
    terms, lotteries = len(problem.powers), problem.stencil(stationary.policies.policy, clipped=True)
    matrices = np.empty((sums, horizon, len(prices), horizon))

    def look_ahead(total: int) -> tuple[Floats, Floats]:
        # The mean drops out, as the shifts of mass sum to zero, and would only cost digits.
        values, expected = (
            stationary.integrands[total : total + 1] - stationary.totals[total],
            np.empty((horizon - 1, size)),
        )
        expect_ahead(expected, lotteries, problem.grid, values)
        return _spanning_rows(expected)

    def look_back(columns: range) -> None:
        shifts, totals = np.empty((_DATES_AT_ONCE, size)), np.empty((_DATES_AT_ONCE, sums))
        spare = np.empty((terms + problem.program.totals.stop, size))
        for column in columns:
            change, table = np.eye(len(stationary.policies.prices) + 1)[prices[column]], np.zeros((terms, size))
            for first in range(0, horizon, _DATES_AT_ONCE):
                found = matrices[:, :, column, first : first + _DATES_AT_ONCE]
                count = found.shape[2]
                fake_news(step, people, change, shifts[:count], totals, table, spare)
                found[:, 0] = totals[:count].T
                for total, (weights, rows) in enumerate(expectations):
                    found[total, 1:] = weights @ (rows @ shifts[:count].T)

    expectations = problem.in_threads(look_ahead, range(sums))
    threads = min(problem.threads, len(prices))
    problem.in_threads(look_back, [range(first, len(prices), threads) for first in range(threads)])
    return matrices


def _spanning_rows(matrix: Floats) -> tuple[Floats, Floats]:
    """Weights and a few rows whose product is the matrix, to eight digits: expectations change slowly with the horizon.

    The rows are picked from a sketch, which adds up the columns with random signs (Halko, Martinsson and Tropp 2011).
    """
    count, size = matrix.shape
    whole, signs = size - size % _SKETCH, np.random.default_rng(0).choice((-1.0, 1.0), size)
    if not whole or not np.isfinite(matrix[0]).all():
        return np.eye(count), matrix
    sketch = np.einsum("tbk,bk->tk", matrix[:, :whole].reshape(count, -1, _SKETCH), signs[:whole].reshape(-1, _SKETCH))
    sketch[:, : size - whole] += matrix[:, whole:] * signs[whole:]
    triangle, order = scipy.linalg.qr(sketch.T, mode="r", pivoting=True, check_finite=False)
    rank = max(int((np.abs(np.diag(triangle)) > 1e-9 * abs(triangle[0, 0])).sum()), 1)
    if rank > 0.8 * _SKETCH or not triangle[0, 0]:
        return np.eye(count), matrix
    weights = np.empty((count, rank))
    weights[order] = scipy.linalg.solve_triangular(triangle[:rank, :rank], triangle[:rank]).T
    return weights, matrix[order[:rank]]


def jacobians(fake: Floats) -> Floats:
    """The same shape: the response in period t to a price in period s that is known from period 0."""
    found = fake.copy()
    for period in range(1, fake.shape[1]):
        found[:, period, :, 1:] += found[:, period - 1, :, :-1]
    return found
