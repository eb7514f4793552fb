"""Markov chains for the households' own shocks."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.households.setup import MarkovChain


def rouwenhorst(persistence: float, deviation: float, points: int) -> MarkovChain:
    """Levels with mean one, whose logs have this autocorrelation and standard deviation (Rouwenhorst 1995).

    The state counts how many of `points` - 1 independent two-state chains are high.
    """
    stay = (1 + persistence) / 2
    high, low, fair = ([np.ones(1)] for _ in range(3))
    for _ in range(points - 1):
        for counts, one_more in ((high, [1 - stay, stay]), (low, [stay, 1 - stay]), (fair, [0.5, 0.5])):
            counts.append(np.convolve(counts[-1], one_more))
    transitions = np.array([np.convolve(high[state], low[points - 1 - state]) for state in range(points)])
    levels = np.exp(deviation * np.sqrt(points - 1) * np.linspace(-1, 1, points))
    return MarkovChain(levels / (fair[-1] @ levels), transitions, fair[-1])


def independent_normal(deviation: float, points: int) -> MarkovChain:
    """Gauss-Hermite nodes."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(points)
    return MarkovChain(deviation * nodes, np.tile(weights / weights.sum(), (points, 1)))


def long_run(transitions: Floats) -> Floats:
    """Row i is the distribution that state i leads to in the end. Staying put half the time removes any cycle."""
    limit = (transitions + np.eye(len(transitions))) / 2
    for _ in range(48):
        limit = limit @ limit
        limit /= limit.sum(axis=1, keepdims=True)
    return limit


def stationary_shares(chain: MarkovChain) -> Floats:
    """Where they are not unique, those that follow from the given shares, or else from equal ones."""
    start = np.ones(len(chain.values)) if chain.shares is None else chain.shares
    return np.asarray(start / start.sum() @ long_run(chain.transitions))


def has_permanent_types(chain: MarkovChain) -> bool:
    return bool(np.ptp(long_run(chain.transitions), axis=0).max() > 1e-9)
