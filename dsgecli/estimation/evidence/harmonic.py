"""Modified harmonic means: 1/p(Y) is the posterior mean of f/(likelihood x prior), for any density f.

That holds only if f has no weight where the posterior has none, so each f is divided by its share there.
Fitting f to the very draws that are averaged biases the mean upwards, so each half of the draws is weighted
by an f fitted to the other half.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from dsgecli.arrays import Floats
from dsgecli.estimation.evidence.ellipsoid import TOO_FEW_DRAWS, Chains, Ellipsoid
from dsgecli.estimation.evidence.estimate import Evidence, checked, log_mean
from dsgecli.sampling.density import LogDensity

GEWEKE_SHARES = np.linspace(0.1, 0.9, 9)
BOX_DRAWS = 20_000
SUPPORT_DRAWS = 500

# (ellipsoid, draws it was fitted to, other draws) -> log f at the other draws, the variance of f's log scale
Weights = Callable[[Ellipsoid, Chains, Chains], tuple[Floats, float]]


def _harmonic_mean(chains: Chains, weights: Weights) -> Evidence:
    first, second = chains.thinned().halves()
    logs, variance = [], 0.0
    for fitted, other in ((second, first), (first, second)):
        ellipsoid = Ellipsoid.fitted(fitted.pooled)
        if ellipsoid is None:
            return Evidence(reason=TOO_FEW_DRAWS)
        log_weights, scale_variance = weights(ellipsoid, fitted, other)
        logs.append(log_weights - other.log_densities)
        variance += scale_variance / 4
    mean, noise = log_mean(np.concatenate(logs, axis=1))
    return checked(-mean, noise + variance)


def _log_share(inside: int, count: int) -> tuple[float, float]:
    return (math.log(inside / count), 1 / inside - 1 / count) if inside else (0.0, math.inf)


def geweke(density: LogDensity, chains: Chains, generator: np.random.Generator) -> Evidence:
    """Geweke (1999). f is the average of normal densities cut to their central 10%, 20%, ..., 90%."""

    def weights(ellipsoid: Ellipsoid, _: Chains, other: Chains) -> tuple[Floats, float]:
        def radius_holding(shares: Floats) -> Floats:
            return np.asarray(np.sqrt(2 * special.gammaincinv(ellipsoid.dimension / 2, shares)))

        shares = generator.choice(GEWEKE_SHARES, BOX_DRAWS) * generator.random(BOX_DRAWS)
        points = ellipsoid.points_at(radius_holding(shares), generator)
        points = points[((points >= density.lower) & (points <= density.upper)).all(axis=1)]
        values = density.at_each(points[:SUPPORT_DRAWS])
        in_box = _log_share(len(points), BOX_DRAWS)
        solvable = _log_share(int(np.isfinite(values).sum()), len(values))
        radii = ellipsoid.radii(other.positions)
        heights = ((radii[..., np.newaxis] <= radius_holding(GEWEKE_SHARES)) / GEWEKE_SHARES).mean(axis=-1)
        with np.errstate(divide="ignore"):
            logs = ellipsoid.log_normal(radii) + np.log(heights)
        return logs - in_box[0] - solvable[0], in_box[1] + solvable[1]

    return _harmonic_mean(chains, weights)


def sims_waggoner_zha(
    density: LogDensity, chains: Chains, generator: np.random.Generator, simulations: int
) -> Evidence:
    """Sims, Waggoner and Zha (2008). f is elliptical, cut to where 90% of the posterior lies highest.

    Its radius has density proportional to r^(v - 1), matched to the draws' 10th and 90th percentiles and cut
    at their 1st. The centre is the mean rather than the mode, which may lie on a bound.
    """

    def weights(ellipsoid: Ellipsoid, fitted: Chains, other: Chains) -> tuple[Floats, float]:
        inner, low, high = np.quantile(ellipsoid.radii(fitted.pooled), [0.01, 0.1, 0.9])
        power = math.log(1 / 9) / math.log(low / high)
        outer = high / 0.9 ** (1 / power)
        hole = (inner / outer) ** power
        level = np.quantile(fitted.log_densities, 0.1)
        drawn = outer * generator.uniform(hole, 1, simulations // 2) ** (1 / power)
        values = density.at_each(ellipsoid.points_at(drawn, generator))
        share, variance = _log_share(int((values >= level).sum()), len(values))
        radii, size = ellipsoid.radii(other.positions), ellipsoid.dimension
        sphere = math.log(2) + size / 2 * math.log(math.pi) - math.lgamma(size / 2)
        logs = math.log(power / (1 - hole)) + power * np.log(radii / outer) - size * np.log(radii)
        logs -= sphere + ellipsoid.log_determinant + share
        kept = (radii >= inner) & (radii <= outer) & (other.log_densities >= level)
        return np.where(kept, logs, -np.inf), variance

    return _harmonic_mean(chains, weights)
