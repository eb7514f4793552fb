"""Importance weights, given as logs: their worth, their tail, and resampling by them."""

import math

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError

# Beyond this tail index the weights' average cannot be trusted (Vehtari, Simpson, Gelman, Yao and Gabry 2024).
LARGEST_TAIL_INDEX = 0.7


def normalised(log_weights: Floats) -> Floats:
    if not np.isfinite(log_weights.max()):
        raise ModelError("no-weight", "no draw has any weight", help="make more draws, or use `--sampler rwmh`")
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def weight_ess(log_weights: Floats) -> float:
    return float(1 / np.sum(normalised(log_weights) ** 2))


def log_mean_weight(log_weights: Floats) -> float:
    return float(log_weights.max() + np.log(np.mean(np.exp(log_weights - log_weights.max()))))


def resample(log_weights: Floats, generator: np.random.Generator, count: int | None = None) -> Ints:
    """Systematic, and so in order."""
    sums, count = np.cumsum(normalised(log_weights)), count or len(log_weights)
    points = (np.arange(count) + generator.random()) / count * sums[-1]
    return np.asarray(np.searchsorted(sums, points, side="right"), dtype=np.int64)


def tail_index(log_weights: Floats) -> float:
    """The shape of a generalised Pareto fit to the largest weights (Zhang and Stephens 2009)."""
    count = math.ceil(min(len(log_weights) / 5, 3 * len(log_weights) ** 0.5))
    largest = np.sort(normalised(log_weights))[-count - 1 :]
    excess = largest[largest > largest[0]] - largest[0]
    if len(excess) < 5:
        return math.inf if weight_ess(log_weights) < 10 else 0.0
    size, points = len(excess), 30 + int(len(excess) ** 0.5)
    rates = 1 / excess[-1] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * excess[int(size / 4 + 0.5) - 1])
    shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
    rate = normalised(size * (np.log(-rates / shapes) - shapes - 1)) @ rates
    return float((size * np.log1p(-rate * excess).mean() + 5) / (size + 10))


def judge_weights(log_weights: Floats) -> dict[str, float]:
    size = weight_ess(log_weights)
    return {
        "log_evidence": log_mean_weight(log_weights),
        "log_evidence_error": math.sqrt(max(1 / size - 1 / len(log_weights), 0)),
        "weight_ess": size,
        "pareto_k": tail_index(log_weights),
    }
