"""Quantiles of values that are sorted already, where NumPy would search for each anew."""

import numpy as np
from numpy.typing import ArrayLike

from dsgecli.arrays import Floats


def sorted_quantiles(ordered: Floats, shares: ArrayLike) -> Floats:
    """As `np.quantile` along the last axis, which then holds the `shares`."""
    places = np.asarray(shares) * (ordered.shape[-1] - 1)
    below, above = (ordered[..., rounded(places).astype(np.int64)] for rounded in (np.floor, np.ceil))
    return np.where(np.isnan(ordered[..., -1:]), np.nan, below + (places % 1) * (above - below))
