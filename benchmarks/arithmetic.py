"""The arithmetic rate of one posterior evaluation, as a share of this core's peak."""

import ctypes
import sys
import tempfile
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir

from benchmarks.cases import MEDIUM, SMALL
from benchmarks.timing import command, seconds_each, show
from dsgecli.estimation.posterior import posterior_of
from dsgecli.kernels import lanes
from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.lanes import broadcast, lane_sum, times_plus

_SUMS = 8


@kernel
def _multiply_and_add(count: int, factor: float) -> float:
    """`_SUMS` independent sums that never leave the registers."""
    x = broadcast(factor)
    a, b, c, d = broadcast(1.0), broadcast(2.0), broadcast(3.0), broadcast(4.0)
    e, f, g, h = broadcast(5.0), broadcast(6.0), broadcast(7.0), broadcast(8.0)
    for _ in range(count):
        a, b, c, d = times_plus(a, x, x), times_plus(b, x, x), times_plus(c, x, x), times_plus(d, x, x)
        e, f, g, h = times_plus(e, x, x), times_plus(f, x, x), times_plus(g, x, x), times_plus(h, x, x)
    return float(lane_sum(times_plus(times_plus(a, b, c), times_plus(d, e, f), times_plus(g, h, x))))


def _print_operations() -> None:
    """Compile the kernels with a counter beside each vector multiply-add. Padded lanes count too."""
    counter, uncounted, word = ctypes.c_int64(), lanes.fused, ir.IntType(64)

    def counted(builder: Any, *operands: Any) -> Any:
        place = builder.inttoptr(word(ctypes.addressof(counter)), word.as_pointer())
        builder.store(builder.add(builder.load(place), word(2 * operands[0].type.count)), place)
        return uncounted(builder, *operands)

    lanes.fused = counted

    for case in (SMALL, MEDIUM):
        counter.value = 0
        posterior_of(case.problem)(case.problem.start)
        print(counter.value)


def run() -> None:

    count = 100_000
    peak = count * _SUMS * 2 * lanes.LANES / seconds_each(partial(_multiply_and_add, count, 0.5))
    with tempfile.TemporaryDirectory() as cache:
        counts = command([sys.executable, "-m", __name__], {"DSGE_CACHE_DIR": cache}).output.split()
    for case, count in zip((SMALL, MEDIUM), map(int, counts), strict=True):
        positions = np.tile(case.problem.start, (50, 1))
        rate = count * len(positions) / seconds_each(partial(posterior_of(case.problem).at_each, positions))
        detail = f"{count:,} operations; {rate / 1e9:.1f} of {peak / 1e9:.1f} billion a second"
        show(f"{case.name}: percent of the peak", 100 * rate / peak, detail)


if __name__ == "__main__":
    _print_operations()
