"""Chib and Jeliazkov (2001): p(Y) is likelihood x prior over the posterior density, at any one point.

Detailed balance gives that density from any Metropolis-Hastings kernel that leaves the posterior unchanged,
whichever sampler made the draws. The kernel here is a random walk with the posterior's own covariance.
"""

import numpy as np

from dsgecli.estimation.evidence.ellipsoid import TOO_FEW_DRAWS, Chains, Ellipsoid
from dsgecli.estimation.evidence.estimate import Evidence, checked, log_mean
from dsgecli.sampling.density import LogDensity


def chib_jeliazkov(density: LogDensity, chains: Chains, generator: np.random.Generator, simulations: int) -> Evidence:
    chains = chains.thinned()
    fitted = Ellipsoid.fitted(chains.pooled)
    if fitted is None:
        return Evidence(reason=TOO_FEW_DRAWS)
    # The mean has more draws about it than a mode on a bound has, unless it falls between two modes.
    kernel, height = fitted, density(fitted.centre)
    if not height >= np.quantile(chains.log_densities, 0.1):
        kernel = Ellipsoid(chains.pooled[chains.log_densities.argmax()], fitted.factor)
        height = density(kernel.centre)
    arrivals = np.minimum(height - chains.log_densities, 0) + kernel.log_normal(kernel.radii(chains.positions))
    proposed = kernel.points_at(np.sqrt(generator.chisquare(kernel.dimension, simulations)), generator)
    departures = np.minimum(density.at_each(proposed) - height, 0)
    (inflow, inflow_variance), (outflow, outflow_variance) = log_mean(arrivals), log_mean(departures)
    return checked(height - inflow + outflow, inflow_variance + outflow_variance)
