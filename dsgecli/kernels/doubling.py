"""The stable solution w(t) = X u(t) of  u(t+1) = E u(t) + Y w(t+1),  w(t) = X u(t) + F w(t+1).

This is cyclic reduction: dropping every other period leaves a system of the same form, in which E and F have
been squared in effect. A `pencil` is [[E, Y], [X, F]], with Y and F starting on a whole group of lanes.
"""

import math

import numpy as np

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.elimination import solve
from dsgecli.kernels.lanes import new_matrix, padded, padded_copy, side_by_side
from dsgecli.kernels.lapack import NONE, dggev
from dsgecli.kernels.products import clear, copy, inner, multiply, multiply_add, scale
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Indices, Matrix, Vector

_DOUBLINGS = 28
# On |E|^2 |F|^2. The relative error left in X is at most its square root.
_NEGLIGIBLE = 1e-24
# Rounding can move a repeated root by this much.
_ROOT_MARGIN = 1e-7


class Doubling(Record):
    """`system` is [I - X Y | X E | F]; once solved, its `right` gives w(t+1) from u(t) and w(t+2)."""

    backward: int
    split: int
    pencil: Matrix
    even: Matrix
    odd: Matrix
    identity: Matrix
    system: Matrix
    right: Matrix
    pivots: Indices
    ahead: Matrix


def new_doubling(backward: int, forward: int) -> Doubling:
    pencil, even, odd, ahead = (side_by_side(backward + forward, backward, forward)[0] for _ in range(4))
    system, _, right = side_by_side(forward, forward, pencil.shape[1])
    identity, pivots = padded_copy(np.eye(forward)), np.zeros(forward, dtype=np.int64)
    return Doubling(backward, padded(backward), pencil, even, odd, identity, system, right, pivots, ahead[:backward])


@inline
def _double(work: Doubling, old: Matrix, new: Matrix) -> bool:
    k, split, right, ahead = work.backward, work.split, work.right, work.ahead
    e, y, x, f = old[:k, :k], old[:k, split:], old[k:, :k], old[k:, split:]
    multiply_add(work.system[:, : len(x)], work.identity, -1.0, x, y)
    multiply(right[:, :k], x, e)
    copy(right[:, split:], f)
    if math.isnan(solve(work.system, work.pivots, 0.0)):
        return False
    multiply_add(ahead[:, :k], e, 1.0, y, right[:, :k])
    multiply(ahead[:, split:], y, right[:, split:])
    multiply_add(new[k:, :k], x, 1.0, f, right[:, :k])
    multiply(new[k:, split:], f, right[:, split:])
    multiply(new[:k, :k], e, ahead[:, :k])
    multiply_add(new[:k, split:], y, 1.0, e, ahead[:, split:])
    return True


@kernel
def double_until_settled(work: Doubling, rule: Matrix) -> bool:
    """Put X in `rule`. It belongs to the smallest roots, which may or may not be the stable ones."""
    k, split = work.backward, work.split
    old, new, spare = work.pencil, work.even, work.odd
    for _ in range(_DOUBLINGS):
        e, f = old[:k, :k], old[k:, split:]
        remainder = inner(e, e) * inner(f, f)
        if remainder < _NEGLIGIBLE:
            copy(rule, old[k:, :k])
            return True
        if not (remainder < math.inf and _double(work, old, new)):
            break
        old, new, spare = new, spare, new
    return False


@kernel
def has_roots_within(radius: float, matrix: Matrix, power: Matrix, spare: Matrix) -> bool:
    """Prove that the spectral radius is below `radius`, by a power of the matrix whose norm is small."""
    scale(power, 1.0 / radius, matrix)
    for _ in range(_DOUBLINGS):
        size = inner(power, power)
        if not 0.5 < size < 1e100:
            return size <= 0.5
        multiply(spare, power, power)
        power, spare = spare, power
    return False


class RootCount(Record):
    today: Matrix
    tomorrow: Matrix
    roots: Matrix
    room: Vector


def new_root_count(size: int) -> RootCount:
    return RootCount(new_matrix(size, size), new_matrix(size, size), new_matrix(3, size), np.zeros(40 * size + 8))


@kernel
def count_roots_within(radius: float, doubling: Doubling, work: RootCount) -> int:
    """The pencil's roots by the QZ decomposition; -1 if one is undefined or too near `radius` to place."""
    k, size, today, tomorrow, roots = (doubling.backward, len(work.today), work.today, work.tomorrow, work.roots)
    clear(today)
    clear(tomorrow)
    for row in range(size):
        sign = 1.0 if row < k else -1.0
        for column in range(k):
            today[row, column] = sign * doubling.pencil[row, column]
        for column in range(size - k):
            tomorrow[row, k + column] = -sign * doubling.pencil[row, doubling.split + column]
        (tomorrow if row < k else today)[row, row] = 1.0
    if not inner(today, today) + inner(tomorrow, tomorrow) < 1e16:
        return -1
    room = work.room
    if dggev(NONE, NONE, size, today, tomorrow, roots[0], roots[1], roots[2], roots, roots, room, len(room)):
        return -1
    count = 0
    for root in range(size):
        modulus, limit = math.hypot(roots[0, root], roots[1, root]), radius * abs(roots[2, root])
        if not abs(modulus - limit) > _ROOT_MARGIN * limit + 1e-9:
            return -1
        count += modulus < limit
    return count
