"""What is measured alike in the data and in each replicated sample. Samples are (samples, periods, series)."""

import warnings
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dsgecli.analysis.filters import Filter
from dsgecli.arrays import Bools, Floats


class Statistic(NamedTuple):
    kind: str
    names: tuple[str, ...]

    @property
    def label(self) -> str:
        return f"{self.kind}({', '.join(self.names)})"


def filtered(samples: Floats, cycle: Filter | None, is_differenced: Bools) -> Floats:
    """A filter crosses the gaps on straight lines, and they stay gaps. With none, trending series are differenced."""
    if not cycle:
        return _with_changes(samples, is_differenced)
    found = np.full_like(samples, np.nan)
    for series in range(samples.shape[2]):
        if len(known := np.flatnonzero(np.isfinite(samples[0, :, series]))) > 2:
            span = np.arange(known[0], known[-1] + 1)
            cycles = cycle.cycle(np.transpose([np.interp(span, known, each[known, series]) for each in samples]))
            lost = (len(span) - len(cycles)) // 2
            found[:, span[lost : lost + len(cycles)], series] = cycles.T
    return np.where(np.isnan(samples), np.nan, found)


def _with_changes(samples: Floats, is_differenced: Bools) -> Floats:
    """From one observation to the next, so that a quarterly series among monthly ones has some."""
    found = samples.copy()
    for series in np.flatnonzero(is_differenced):
        known = np.flatnonzero(np.isfinite(samples[0, :, series]))
        found[:, known, series] = np.diff(samples[:, known, series], axis=1, prepend=np.nan)
    return found


def measured(samples: Floats, names: Sequence[str], kinds: Sequence[str]) -> dict[Statistic, Floats]:
    """Each statistic in each sample. One that the gaps leave undefined is left out."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        mean, std = np.nanmean(samples, axis=1), np.nanstd(samples, axis=1)
        scores = (samples - mean[:, None]) / std[:, None]
        by_kind = {"mean": mean, "std": std, "autocorr": np.nanmean(scores[:, 1:] * scores[:, :-1], axis=1)}
        if "kurtosis" in kinds:
            by_kind["kurtosis"] = np.nanmean(np.square(np.square(scores)), axis=1)
    found = {Statistic(kind, (name,)): by_kind[kind][:, at] for kind in kinds for at, name in enumerate(names)}
    present, scores = np.isfinite(samples[0]).astype(np.float64), np.nan_to_num(scores)
    counts, across = present.T @ present, scores.swapaxes(1, 2)
    with np.errstate(all="ignore"):
        # Entry (i, j) is over the periods that have both series.
        means = across @ present / counts
        deviations = np.sqrt(np.square(across) @ present / counts - means**2)
        covariances = across @ scores / counts - means * means.swapaxes(1, 2)
        correlations = covariances / (deviations * deviations.swapaxes(1, 2))
    for i, j in (pair for pair in combinations(range(len(names)), 2) if counts[pair] > 2):
        found[Statistic("corr", (names[i], names[j]))] = correlations[:, i, j]
    return {statistic: values for statistic, values in found.items() if np.isfinite(values).all()}
