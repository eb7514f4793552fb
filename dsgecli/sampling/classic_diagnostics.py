"""The older tests of convergence that Dynare's users know. The verdict does not rest on them."""

import numpy as np
from scipy.special import ndtr

from dsgecli.arrays import Floats
from dsgecli.sampling.diagnostics import effective_size

_MOST_DRAWS = 4000
CHECKPOINTS = 10


def thinned(kept: Floats) -> Floats:
    """(quantities, chains, draws)."""
    return np.ascontiguousarray(kept[:, :: -(-kept.shape[1] // _MOST_DRAWS)].transpose(2, 0, 1))


def geweke_p_values(columns: Floats, first: float, last: float) -> Floats:
    """(quantities, chains): whether the first and last shares of a chain have one mean (Geweke 1992)."""

    def p_value(chain: Floats) -> float:
        parts = chain[: int(first * len(chain))], chain[len(chain) - int(last * len(chain)) :]
        variance = sum(part.var() / effective_size(part[None]) for part in parts)
        return float(2 * ndtr(-abs(parts[0].mean() - parts[1].mean()) / np.sqrt(variance))) if variance > 0 else np.nan

    return np.array([[p_value(chain) for chain in chains] for chains in columns])


def interval_ratios(columns: Floats) -> Floats:
    """(quantities, checkpoints): the pooled 80% interval over the chains' own, as they grow
    (Brooks and Gelman 1998).
    """

    def width(values: Floats) -> Floats:
        ordered, tail = np.sort(values), values.shape[-1] // 10
        return np.asarray(ordered[..., -1 - tail] - ordered[..., tail])

    heads = (columns[:, :, : columns.shape[2] * step // CHECKPOINTS] for step in range(1, CHECKPOINTS + 1))
    with np.errstate(all="ignore"):
        return np.column_stack([width(head.reshape(len(head), -1)) / width(head).mean(axis=1) for head in heads])


def multivariate_factor(columns: Floats) -> float:
    """The largest potential scale reduction of any linear combination (Brooks and Gelman 1998)."""
    _, chains, length = columns.shape
    within = np.mean([np.atleast_2d(np.cov(columns[:, chain])) for chain in range(chains)], axis=0)
    between = np.atleast_2d(np.cov(columns.mean(axis=2)))
    largest = np.linalg.eigvals(np.linalg.pinv(within) @ between).real.max()
    return float((length - 1) / length + (chains + 1) / chains * largest)
