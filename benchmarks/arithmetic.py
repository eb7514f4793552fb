"""The arithmetic rate of one posterior evaluation, as a share of this core's rate on a large matrix product."""

import ctypes
import sys
import tempfile
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir

from benchmarks.cases import MEDIUM, SMALL
from benchmarks.timing import command, seconds_each, show
from dsgecli.kernels import lanes


def _print_operations() -> None:
    """Compile the kernels with a counter beside each vector multiply-add. Padded lanes count too."""
    counter, uncounted, word = ctypes.c_int64(), lanes.fused, ir.IntType(64)

    def counted(builder: Any, *operands: Any) -> Any:
        place = builder.inttoptr(word(ctypes.addressof(counter)), word.as_pointer())
        builder.store(builder.add(builder.load(place), word(2 * lanes.LANES)), place)
        return uncounted(builder, *operands)

    lanes.fused = counted
    from dsgecli.estimation.posterior import Posterior

    for case in (SMALL, MEDIUM):
        counter.value = 0
        Posterior(case.problem)(case.problem.start)
        print(counter.value)


def run() -> None:
    from dsgecli.estimation.posterior import Posterior

    size = 2000
    square = np.random.default_rng(0).random((size, size))
    peak = 2 * size**3 / seconds_each(partial(np.matmul, square, square))
    with tempfile.TemporaryDirectory() as cache:
        counts = command([sys.executable, "-m", __name__], {"DSGE_CACHE_DIR": cache}).output.split()
    for case, count in zip((SMALL, MEDIUM), map(int, counts), strict=True):
        positions = np.tile(case.problem.start, (50, 1))
        rate = count * len(positions) / seconds_each(partial(Posterior(case.problem).at_each, positions))
        detail = f"{count:,} operations; {rate / 1e9:.1f} of {peak / 1e9:.1f} billion a second"
        show(f"{case.name}: percent of the peak", 100 * rate / peak, detail)


if __name__ == "__main__":
    _print_operations()
