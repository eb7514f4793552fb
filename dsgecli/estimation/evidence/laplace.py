"""The Laplace approximation: the integral of the normal density that fits the posterior at its mode."""

import math
from collections.abc import Sequence

import numpy as np

from dsgecli.arrays import Bools
from dsgecli.estimation.curvature import Neighbourhood
from dsgecli.estimation.evidence.estimate import Evidence

# A stored mode may be a little off the peak; further than this in log density, it is no mode.
LARGEST_GAIN = 0.25


def laplace(mode: Neighbourhood, names: Sequence[str]) -> Evidence:
    """It has no Monte Carlo error; its error of approximation is unknown."""

    def listed(marked: Bools) -> str:
        return ", ".join(name for name, mark in zip(names, marked, strict=True) if mark)

    if mode.on_bound.any():
        return Evidence(reason=f"the mode is on a bound of {listed(mode.on_bound)}")
    if mode.on_edge.any():
        return Evidence(reason=f"the mode is where the likelihood ends, in {listed(mode.on_edge)}")
    if mode.flat.any():
        return Evidence(reason=f"the Hessian is not negative definite, in {listed(mode.flat)}")
    if mode.remaining_gain > LARGEST_GAIN:
        return Evidence(reason="the point is not a mode of this posterior")
    volume = len(names) * math.log(2 * math.pi) - np.linalg.slogdet(mode.precision)[1]
    return Evidence(mode.log_density + float(volume) / 2, 0.0)
