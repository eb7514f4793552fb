"""A linear recursion over many periods, without a step of Python for each."""

import math
from itertools import pairwise

import numpy as np

from dsgecli.arrays import Floats

# Below this length, or above this many multiplications a period, the plain loop's overhead does not matter.
_LONG, _SMALL = 2000, 5000


def accumulate(transition: Floats, series: Floats) -> None:
    """series[t] += transition @ series[t - 1] in place, for a contiguous (periods, states, paths).

    A long series is cut into blocks that advance together from zero; each then gets what the one before left.
    """
    done = 1
    if len(series) >= _LONG and 0 < transition.size * series.shape[2] <= _SMALL:
        length = math.isqrt(len(series))
        done = length * (len(series) // length)
        blocks = series[:done].reshape(-1, length, *series.shape[1:])
        for step in range(1, length):
            blocks[:, step] += transition @ blocks[:, step - 1]
        across = np.linalg.matrix_power(transition, length)
        for before, after in pairwise(blocks[:, -1]):
            after += across @ before
        carried = blocks[:-1, -1]
        for step in range(length - 1):
            carried = transition @ carried
            blocks[1:, step] += carried
    for before, after in pairwise(series[done - 1 :]):
        after += transition @ before
