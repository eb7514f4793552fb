"""Tuning of a proposal's scale and covariance. It ends with the warm-up, so the kept draws are a Markov chain."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.kernel import ChainState

# Estimating a covariance from more draws than this, a chain and a window, gains nothing.
_ENOUGH_DRAWS = 20_000


def tuned_scale(state: ChainState, acceptance: float, wanted: float) -> ChainState:
    """A Robbins-Monro step whose gain falls only when the error changes sign (Kesten, 1958).

    So a scale that is wrong by orders of magnitude is mended quickly, and a right one settles.
    """
    error = acceptance - wanted
    turns = state.turns + (error * state.last_error < 0)
    scale = float(np.clip(state.scale * np.exp(1.5 * error / (1 + turns) ** 0.65), 1e-100, 1e100))
    return replace(state, scale=scale, accepted=0.0, last_error=error, turns=int(turns))


def windows(warmup: int, first: int) -> list[range]:
    """The stretches of the warm-up, each twice the last, after each of which the covariance is estimated.

    The chains first get time to leave their starts, and lastly time to suit the scale to the covariance.
    """
    start, end = min(first, warmup // 6), warmup - warmup // 6
    found, length = [], first
    while start + length <= end:
        stop = start + length if start + 3 * length <= end else end
        found.append(range(start, stop))
        start, length = stop, 2 * length
    return found


def thinned(window: range) -> slice:
    return slice(window.start, window.stop, -(-len(window) // _ENOUGH_DRAWS))


def tuned_covariance(states: Sequence[ChainState], history: Floats) -> list[ChainState]:
    """Learn from a window's (chains, draws, dimension), as far as the number of independent draws allows.

    Each chain is measured about its own mean, so that chains in different modes do not inflate the answer.
    """
    chains, length, dimension = history.shape
    factor = states[0].factor
    means = history.mean(axis=1, keepdims=True)
    white = (history - means) @ np.linalg.inv(factor).T
    flat = white.reshape(-1, dimension)
    sample = flat.T @ flat / len(flat)
    variances = np.diag(sample)
    jumps = np.mean(np.diff(white, axis=1) ** 2, axis=(0, 1))
    if not np.all(jumps > 0):
        return list(states)
    # One less the first autocorrelation gives the information in the draws, as in a first-order process.
    mixing = min(float(np.mean(jumps / variances)) / 2, 1.0)
    information = chains * length * mixing / (2 - mixing)
    correlations = sample / np.sqrt(np.outer(variances, variances))
    trust = information / (information + 2 * dimension)
    correlations = trust * correlations + (1 - trust) * np.eye(dimension)
    trust = information / (information + 5)
    change = np.linalg.cholesky(correlations) * (variances ** (trust / 2))[:, None]
    centre = states[0].centre + trust * (means.mean(axis=(0, 1)) - states[0].centre)
    # Keep the steps as long as they were, measured by the new covariance.
    length_ratio = float(np.sqrt(np.sum(np.linalg.inv(change) ** 2) / dimension))
    return [
        replace(
            state, centre=centre, factor=factor @ change, scale=state.scale * length_ratio, turns=min(state.turns, 6)
        )
        for state in states
    ]
