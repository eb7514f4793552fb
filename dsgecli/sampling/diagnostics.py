"""Intervals and convergence measures of one quantity's chains.

R-hat and the effective sample sizes are those of Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021).
A fast sampler makes draws about as quickly as these could be computed naively, hence two economies: a
repeated draw is sorted once, and autocovariances stop at the lags that matter.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import ndtri

from dsgecli.arrays import Floats, Ints
from dsgecli.quantiles import sorted_quantiles

FEWEST_DRAWS = 4
_FIRST_LAGS = 1024


class Summary(NamedTuple):
    """`inefficiency` is the variance of the mean over what it would be with independent draws."""

    mean: float
    sd: float
    hpd_low: float
    hpd_high: float
    ess_bulk: float
    ess_tail: float
    r_hat: float
    inefficiency: float


def summarise(chains: Floats, probability: float = 0.9) -> Summary:
    """`chains` is (chains, draws). The measures are NaN if the chains are too short or never move."""
    chains = np.ascontiguousarray(chains)
    if chains.shape[1] < FEWEST_DRAWS or chains.min() == chains.max():
        return Summary(*_estimates(np.sort(chains, axis=None), probability), np.nan, np.nan, np.nan, np.nan)
    halves = _split(chains)
    values, repeats = _runs(halves.ravel())
    order = np.argsort(values)
    values, counts = values[order], repeats[order]

    # Each step below makes a copy of the draws, and lets go of it before the next.
    def normalised(ordered: Floats, ordered_counts: Ints, places: Ints) -> Floats:
        scores = np.empty_like(values)
        scores[places] = _normal_scores(ordered, ordered_counts)
        return np.repeat(scores, repeats).reshape(halves.shape)

    ordered = np.repeat(values, counts)
    distances = np.abs(values - sorted_quantiles(ordered, [0.5]))
    if chains.shape[1] % 2:
        middles = np.sort(chains[:, chains.shape[1] // 2])
        ordered = np.insert(ordered, np.searchsorted(ordered, middles), middles)
    estimates = _estimates(ordered, probability)
    low, high = sorted_quantiles(ordered, [0.05, 0.95])
    del ordered
    bulk = normalised(values, counts, order)
    ess_bulk, bulk_r_hat = _effective_size(bulk), _r_hat(bulk)
    del bulk
    # The distances fall and then rise, which a stable sort merges in one pass.
    outwards = np.argsort(distances, kind="stable")
    folded_r_hat = _r_hat(normalised(distances[outwards], counts[outwards], order[outwards]))
    return Summary(
        *estimates,
        ess_bulk=ess_bulk,
        ess_tail=min(_effective_size((halves <= end).astype(np.float64)) for end in (low, high)),
        r_hat=float(np.fmax(bulk_r_hat, folded_r_hat)),
        inefficiency=chains.size / _effective_size(halves),
    )


def _estimates(ordered: Floats, probability: float) -> tuple[float, float, float, float]:
    sd = float(ordered.std(ddof=1)) if ordered.size > 1 else np.nan
    return float(ordered.mean()), sd, *shortest_interval(ordered, probability)


def shortest_interval(ordered: Floats, probability: float) -> tuple[float, float]:
    """The highest-density interval of sorted draws."""
    span = min(int(probability * len(ordered)), len(ordered) - 1)
    first = np.argmin(ordered[span:] - ordered[: len(ordered) - span])
    return float(ordered[first]), float(ordered[first + span])


def effective_size(chains: Floats) -> float:
    """How many independent draws would give as precise a mean as these (chains, draws)."""
    return _effective_size(_split(chains)) if chains.shape[1] >= FEWEST_DRAWS else np.nan


def _split(chains: Floats) -> Floats:
    """Each chain as two, so that a drift shows as disagreement. An odd chain loses its middle draw."""
    half = chains.shape[1] // 2
    if chains.shape[1] % 2:
        chains = np.delete(chains, half, axis=1)
    return chains.reshape(-1, half)


def _runs(values: Floats) -> tuple[Floats, Ints]:
    starts = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))
    return values[starts], np.diff(starts, append=len(values))


def _normal_scores(ordered: Floats, counts: Ints) -> Floats:
    """The normal quantile at the rank of each sorted value, where ties share their mean rank."""
    last_ranks, ties = np.cumsum(counts), None
    if np.any(ordered[1:] == ordered[:-1]):
        ties = _runs(ordered)[1]
        last_ranks = last_ranks[np.cumsum(ties) - 1]
        counts = np.diff(last_ranks, prepend=0)
    scores: Floats = ndtri((last_ranks - counts / 2 + 1 / 8) / (last_ranks[-1] + 1 / 4))
    return scores if ties is None else np.repeat(scores, ties)


def _r_hat(chains: Floats) -> float:
    length = chains.shape[1]
    means = chains.mean(axis=1)
    # Normal scores are of order one, so the short formula for a variance loses nothing.
    within = (np.einsum("ij,ij->", chains, chains) / len(chains) - length * np.mean(means**2)) / (length - 1)
    if within < 1e-12:
        return np.inf if np.ptp(means) else np.nan
    return float(np.sqrt((length - 1) / length + means.var(ddof=1) / within))


def _autocovariances(chains: Floats, means: Floats, lags: int) -> Floats:
    """The mean over chains at lags 0 to `lags` - 1, from transforms of blocks that fit in the cache.

    Blocks overlap by `lags`, so that every pair of draws meets in one; the pairs that meet twice are taken off.
    """
    length = chains.shape[1]
    size = next_fast_len(min(14 * lags, length) + 2 * lags, real=True)
    stride = size - 2 * lags
    blocks = -(-length // stride)
    centred = np.zeros(blocks * stride + lags)
    pieces = sliding_window_view(centred, stride + lags)[::stride]
    whole, twice = np.zeros(size // 2 + 1), np.zeros(lags + 1)
    for chain, mean in zip(chains, means, strict=True):
        np.subtract(chain, mean, out=centred[:length])
        for first in range(0, blocks, 4):
            whole += _power(pieces[first : first + 4], size)
        if blocks > 1:
            twice += _power(pieces[:-1, stride:], 2 * lags)
    return np.asarray((irfft(whole, size)[:lags] - irfft(twice)[:lags]) / chains.size)


def _power(rows: Floats, size: int) -> Floats:
    parts = rfft(rows, size).view(np.float64)
    squares: Floats = np.einsum("ij,ij->j", parts, parts)
    return squares[::2] + squares[1::2]


def _effective_size(chains: Floats) -> float:
    """Autocorrelations are summed in pairs while those stay positive, and made to fall (Geyer, 1992)."""
    length = chains.shape[1]
    means = chains.mean(axis=1)
    lags = min(length, _FIRST_LAGS)
    while True:
        covariances = _autocovariances(chains, means, lags)
        variance = covariances[0] + means.var(ddof=1)
        if variance == 0:
            return float(chains.size)
        correlations = 1 - (covariances[0] * length / (length - 1) - covariances) / variance
        correlations[0] = 1
        pairs = correlations[: max((lags - 1) // 2, 1) * 2].reshape(-1, 2).sum(axis=1)
        ends = np.flatnonzero(pairs <= 0)
        if len(ends) or lags == length:
            break
        lags = min(length, 8 * lags)
    end = ends[0] if len(ends) else len(pairs) - 1
    last = correlations[2 * end] if pairs[end] >= 0 else max(correlations[2 * end], 0)
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + last
    return float(chains.size / max(time, 1 / np.log10(chains.size)))
