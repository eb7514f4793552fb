"""Arithmetic on the first rows of matrices that have no padding: whole groups of lanes, and then the rest."""

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.lanes import LANES, broadcast, lane_sum, load, store, times, times_plus
from dsgecli.kernels.views import Matrix


@kernel
def clear_row(out: Matrix) -> None:
    whole = out.shape[1] & -LANES
    for at in range(0, whole, LANES):
        store(out, 0, at, broadcast(0.0))
    for at in range(whole, out.shape[1]):
        out[0, at] = 0.0


@kernel
def row_product(out: Matrix, a: Matrix, b: Matrix) -> None:
    """out = a b"""
    whole = out.shape[1] & -LANES
    for at in range(0, whole, LANES):
        store(out, 0, at, times(load(a, 0, at), load(b, 0, at)))
    for at in range(whole, out.shape[1]):
        out[0, at] = a[0, at] * b[0, at]


@kernel
def add_product(out: Matrix, a: Matrix, b: Matrix) -> None:
    """out += a b"""
    whole = out.shape[1] & -LANES
    for at in range(0, whole, LANES):
        store(out, 0, at, times_plus(load(a, 0, at), load(b, 0, at), load(out, 0, at)))
    for at in range(whole, out.shape[1]):
        out[0, at] += a[0, at] * b[0, at]


@kernel
def add_scaled(out: Matrix, factor: float, a: Matrix) -> None:
    """out += factor a"""
    whole = out.shape[1] & -LANES
    for at in range(0, whole, LANES):
        store(out, 0, at, times_plus(broadcast(factor), load(a, 0, at), load(out, 0, at)))
    for at in range(whole, out.shape[1]):
        out[0, at] += factor * a[0, at]


@kernel
def sum_of_products(a: Matrix, b: Matrix) -> float:
    whole, lanes = a.shape[1] & -LANES, broadcast(0.0)
    for at in range(0, whole, LANES):
        lanes = times_plus(load(a, 0, at), load(b, 0, at), lanes)
    total: float = lane_sum(lanes)
    for at in range(whole, a.shape[1]):
        total += a[0, at] * b[0, at]
    return total
