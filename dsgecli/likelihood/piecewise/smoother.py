"""The smoother under constraints: smooth given the regimes, find the regimes anew, and repeat until they stay."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.errors import ModelError
from dsgecli.likelihood.piecewise.filter import FilterRun
from dsgecli.likelihood.piecewise.update import Update

ROUNDS = 10


class History(NamedTuple):
    """By period: the smoothed z, the smoothed and the filtered deviations, and the regimes that were expected.

    It is `settled` if the smoothed path bears out those regimes.
    """

    points: Floats
    variables: Floats
    filtered: Floats
    regimes: Bools
    last_covariance: Floats
    settled: bool


def smoothed_history(run: FilterRun) -> History:
    updates = run.forward()
    filtered = np.array([step.rule @ step.after.mean for step in updates])
    points, settled = _backward(run, updates), False
    with suppress(ModelError):
        for _ in range(ROUNDS):
            regimes = [run.regimes_at(points[period], step.regimes, period) for period, step in enumerate(updates)]
            if settled := all(np.array_equal(new, step.regimes) for new, step in zip(regimes, updates, strict=True)):
                break
            updates = run.forward(regimes)
            points = _backward(run, updates)
    variables = np.array([step.rule @ point for step, point in zip(updates, points, strict=True)])
    onward = updates[-1].rule[run.states]
    last = onward @ updates[-1].after.covariance @ onward.T
    return History(points, variables, filtered, np.array([step.regimes for step in updates]), last, settled)


def _backward(run: FilterRun, updates: Sequence[Update]) -> Floats:
    """`slope` is that of the later periods' log likelihood in the predicted z (Koopman 1993)."""
    slope, points = np.zeros(len(updates[0].before.mean)), []
    for step in reversed(updates):
        slope = slope[: len(run.states)] @ step.rule[run.states]
        slope = slope + (step.innovation - step.loadings @ (step.before.covariance @ slope)) @ step.loadings
        points.append(step.before.mean + step.before.covariance @ slope)
        if run.method.inversion:
            slope = 0 * slope
    return np.array(points[::-1])
