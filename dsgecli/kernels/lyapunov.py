"""P = T P T' + Q by doubling: the sum of T^i Q T'^i over 1, 2, 4, ... terms."""

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.products import assign, copy, inner, multiply, multiply_add
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Matrix

# A power that is negligible this soon has no root within 1e-6 of the unit circle.
_DOUBLINGS = 23
_NEGLIGIBLE = 1e-13
_UNSEEN = 1e-20


class Lyapunov(Record):
    power: Matrix
    spare: Matrix
    outputs: Matrix
    seen: Matrix


def new_lyapunov(size: int, outputs: int) -> Lyapunov:
    return Lyapunov(
        new_matrix(size, size), new_matrix(size, size), new_matrix(size, outputs), new_matrix(size, outputs)
    )


@inline
def _double(total: Matrix, power: Matrix, square: Matrix) -> None:
    multiply(square, total, power)
    multiply_add(total, total, 1.0, power.T, square)
    multiply(square, power, power)


@kernel
def sum_stationary(work: Lyapunov, total: Matrix, transposed: Matrix, outputs: Matrix) -> int:
    """Turn `total` from Q into P, given T'. Returns the number of doublings, or -1 if they do not converge.

    A unit root that the `outputs` do not see is no obstacle: the sum ends once all that they see has settled.
    """
    power, spare = work.power, work.spare
    copy(power, transposed)
    for doublings in range(_DOUBLINGS + 1):
        size = inner(power, power)
        if size < _NEGLIGIBLE:
            return doublings
        if size > 0.9 and doublings > 6:
            assign(work.outputs, outputs.T)
            multiply(work.seen, power, work.outputs)
            if inner(work.seen, work.seen) < _UNSEEN * inner(outputs, outputs):
                return doublings
        _double(total, power, spare)
        power, spare = spare, power
    return -1


@kernel
def sum_doublings(work: Lyapunov, total: Matrix, transposed: Matrix, doublings: int) -> None:
    """The same with a known number of doublings."""
    power, spare = work.power, work.spare
    copy(power, transposed)
    for _ in range(doublings):
        _double(total, power, spare)
        power, spare = spare, power
