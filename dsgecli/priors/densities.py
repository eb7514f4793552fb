"""Prior distributions: density, distribution function, quantiles, moments and draws."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import special

from dsgecli.arrays import Floats
from dsgecli.priors.estimated import Estimated, Prior, Shape

SHAPE_NAMES = {
    Shape.FLAT: "flat",
    Shape.UNIFORM: "uniform",
    Shape.NORMAL: "normal",
    Shape.BETA: "beta",
    Shape.GAMMA: "gamma",
    Shape.INVERSE_GAMMA_1: "inv_gamma",
    Shape.INVERSE_GAMMA_2: "inv_gamma2",
    Shape.WEIBULL: "weibull",
}


def log_density(prior: Prior, x: Floats) -> Floats:
    """Minus infinity outside the support, and at an end of it where the density is unbounded."""
    a, b, z, width = prior.a, prior.b, x - prior.low, prior.high - prior.low
    value: NDArray[np.floating]
    with np.errstate(all="ignore"):
        match prior.shape:
            case Shape.FLAT:
                value = np.zeros_like(x)
            case Shape.UNIFORM:
                value = np.full_like(x, -math.log(width))
            case Shape.NORMAL:
                value = -0.5 * ((x - a) / b) ** 2 - math.log(b * math.sqrt(2 * math.pi))
            case Shape.BETA:
                value = special.xlogy(a - 1, z / width) + special.xlogy(b - 1, (prior.high - x) / width)
                value = value - special.betaln(a, b) - math.log(width)
            case Shape.GAMMA:
                value = special.xlogy(a - 1, z / b) - z / b - math.lgamma(a) - math.log(b)
            case Shape.INVERSE_GAMMA_1 | Shape.INVERSE_GAMMA_2:
                power = _power(prior)
                gamma = a / (2 * z**power)
                value = b / 2 * np.log(gamma) - gamma - math.lgamma(b / 2) + np.log(power / z)
            case Shape.WEIBULL:
                value = special.xlogy(a - 1, z / b) - (z / b) ** a + math.log(a / b)
    return np.where((x >= prior.low) & (x <= prior.high) & np.isfinite(value), value, -np.inf)


def _power(prior: Prior) -> int:
    """Under an inverse gamma prior, a / (2 z^power) has a gamma distribution of shape b/2."""
    return 2 if prior.shape == Shape.INVERSE_GAMMA_1 else 1


def probability_below(prior: Prior, x: float) -> float:
    if not prior.low < x < prior.high:
        return float(x >= prior.high)
    a, b, z = prior.a, prior.b, np.float64(x - prior.low)
    with np.errstate(all="ignore"):
        match prior.shape:
            case Shape.FLAT:
                return math.nan
            case Shape.UNIFORM:
                return float(z / (prior.high - prior.low))
            case Shape.NORMAL:
                return float(special.ndtr((x - a) / b))
            case Shape.BETA:
                return float(special.betainc(a, b, z / (prior.high - prior.low)))
            case Shape.GAMMA:
                return float(special.gammainc(a, float(z / b)))
            case Shape.INVERSE_GAMMA_1 | Shape.INVERSE_GAMMA_2:
                return float(special.gammaincc(b / 2, float(a / (2 * z ** _power(prior)))))
            case Shape.WEIBULL:
                return float(-np.expm1(-((z / b) ** a)))


def quantile(prior: Prior, probability: Floats) -> Floats:
    a, b, width = prior.a, prior.b, prior.high - prior.low
    z: NDArray[np.floating]
    with np.errstate(all="ignore"):
        match prior.shape:
            case Shape.FLAT:
                return np.full_like(probability, np.nan)
            case Shape.NORMAL:
                return np.asarray(a + b * special.ndtri(probability))
            case Shape.UNIFORM:
                z = width * probability
            case Shape.BETA:
                z = width * special.betaincinv(a, b, probability)
            case Shape.GAMMA:
                z = b * special.gammaincinv(a, probability)
            case Shape.INVERSE_GAMMA_1 | Shape.INVERSE_GAMMA_2:
                z = (a / (2 * special.gammainccinv(b / 2, probability))) ** (1 / _power(prior))
            case Shape.WEIBULL:
                z = b * (-np.log1p(-probability)) ** (1 / a)
    return np.asarray(prior.low + z)


def mode_of(prior: Prior) -> float:
    """NaN where the density has no single peak inside its support."""
    a, b = prior.a, prior.b
    match prior.shape:
        case Shape.NORMAL:
            return a
        case Shape.BETA if a > 1 and b > 1:
            return prior.low + (prior.high - prior.low) * (a - 1) / (a + b - 2)
        case Shape.GAMMA if a > 1:
            return prior.low + (a - 1) * b
        case Shape.INVERSE_GAMMA_1:
            return prior.low + math.sqrt(a / (b + 1))
        case Shape.INVERSE_GAMMA_2:
            return prior.low + a / (b + 2)
        case Shape.WEIBULL if a > 1:
            return prior.low + b * math.pow(1 - 1 / a, 1 / a)
    return math.nan


def mean_and_deviation(prior: Prior) -> tuple[float, float]:
    """Those of the whole distribution, whatever the bounds. A flat prior has neither."""
    a, b, width = prior.a, prior.b, prior.high - prior.low
    match prior.shape:
        case Shape.FLAT:
            return math.nan, math.nan
        case Shape.NORMAL:
            return a, b
        case Shape.UNIFORM:
            mean, variance = width / 2, width**2 / 12
        case Shape.BETA:
            mean, variance = width * a / (a + b), width**2 * a * b / ((a + b) ** 2 * (a + b + 1))
        case Shape.GAMMA:
            mean, variance = a * b, a * b**2
        case Shape.INVERSE_GAMMA_1:
            mean = math.sqrt(a / 2) / float(special.poch((b - 1) / 2, 0.5))
            variance = a / (b - 2) - mean**2 if b > 2 else math.inf
        case Shape.INVERSE_GAMMA_2:
            mean = a / (b - 2)
            variance = 2 * mean**2 / (b - 4) if b > 4 else math.inf
        case Shape.WEIBULL:
            mean = b * math.gamma(1 + 1 / a)
            variance = b**2 * math.gamma(1 + 2 / a) - mean**2
    return prior.low + mean, math.sqrt(max(variance, 0.0))


def log_priors(estimated: Sequence[Estimated], positions: Floats) -> Floats:
    """(count, quantities) -> (count,). Bounds cut a prior without renormalising it."""
    total = np.zeros(len(positions))
    for quantity, x in zip(estimated, positions.T, strict=True):
        inside = (x >= quantity.lower) & (x <= quantity.upper)
        total += np.where(inside, log_density(quantity.prior, x), -np.inf)
    return total


def log_prior(estimated: Sequence[Estimated], position: Floats) -> float:
    return float(log_priors(estimated, position[np.newaxis])[0])


def improper(estimated: Sequence[Estimated]) -> list[str]:
    """The names of the quantities whose prior is no distribution."""
    return [quantity.name for quantity in estimated if quantity.prior.shape == Shape.FLAT]


def _probability_span(quantity: Estimated) -> tuple[float, float]:
    prior = quantity.prior
    return probability_below(prior, quantity.lower), probability_below(prior, quantity.upper)


def log_prior_mass(estimated: Sequence[Estimated]) -> float:
    """The log of the prior probability that lies within the bounds."""
    with np.errstate(divide="ignore"):
        return float(sum(np.log(high - low) for low, high in map(_probability_span, estimated)))


def draw_prior(estimated: Sequence[Estimated], generator: np.random.Generator, count: int) -> Floats:
    """(count, quantities), within the bounds.

    A flat prior is drawn as uniform between finite bounds, and otherwise about its starting value.
    """
    draws = generator.random((count, len(estimated)))
    for column, quantity in zip(draws.T, estimated, strict=True):
        if quantity.prior.shape == Shape.FLAT:
            low, high = quantity.lower, quantity.upper
            if math.isinf(high - low):
                reach = 2 * max(abs(quantity.start), 0.1)
                low, high = max(low, quantity.start - reach), min(high, quantity.start + reach)
            column[:] = low + (high - low) * column
        else:
            low, high = _probability_span(quantity)
            values = quantile(quantity.prior, low + (high - low) * column)
            column[:] = np.clip(values, quantity.lower, quantity.upper)
    return draws


def draw_prior_range(estimated: Sequence[Estimated], generator: np.random.Generator, count: int) -> Floats:
    """Uniform over each prior's range, which an unbounded one has once its furthest tails are cut."""
    flat = []
    for quantity in estimated:
        low, high = quantile(quantity.prior, np.array([1e-10, 1 - 1e-10]))
        lower, upper = float(np.fmax(low, quantity.lower)), float(np.fmin(high, quantity.upper))
        flat.append(replace(quantity, prior=replace(quantity.prior, shape=Shape.FLAT), lower=lower, upper=upper))
    return draw_prior(flat, generator, count)
