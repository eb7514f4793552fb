"""What every method returns, and the Monte Carlo averages that they are made of."""

import math
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.diagnostics import effective_size


@dataclass(frozen=True)
class Evidence:
    """A log marginal density and its numerical standard error; or NaN, with the `reason` it is withheld."""

    value: float = math.nan
    std_error: float = math.nan
    reason: str = ""


def log_mean(logs: Floats) -> tuple[float, float]:
    """The log of the mean of exp(`logs`), and its variance.

    `logs` is (draws,) for independent draws, and (chains, draws) for Markov chains.
    """
    top = logs.max()
    if not np.isfinite(top):
        return -math.inf, math.inf
    terms = np.exp(logs - top)
    size = effective_size(terms) if logs.ndim == 2 else terms.size
    return float(top + np.log(terms.mean())), float(terms.var() / terms.mean() ** 2 / size)


def checked(value: float, variance: float) -> Evidence:
    """Past this error an average rests on a draw or two, and the error itself cannot be trusted."""
    if not (math.isfinite(value) and variance < 0.7**2):
        return Evidence(reason="too few draws carry weight; make more")
    return Evidence(value, math.sqrt(variance))
