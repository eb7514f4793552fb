"""The Stein equation X = Q + L X R, by doubling."""

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.products import inner, multiply, multiply_add
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Matrix

_DOUBLINGS = 30
_NEGLIGIBLE = 1e-24


class Stein(Record):
    """The caller fills `left` and `right`, and `total` with Q."""

    left: Matrix
    right: Matrix
    total: Matrix
    spare_left: Matrix
    spare_right: Matrix
    product: Matrix


def new_stein(rows: int, columns: int) -> Stein:
    return Stein(*(new_matrix(*shape) for shape in 2 * [(rows, rows), (columns, columns), (rows, columns)]))


@kernel
def solve_stein(work: Stein) -> None:
    left, right, spare_left, spare_right = work.left, work.right, work.spare_left, work.spare_right
    for _ in range(_DOUBLINGS):
        if not inner(left, left) * inner(right, right) >= _NEGLIGIBLE:
            break
        multiply(work.product, work.total, right)
        multiply_add(work.total, work.total, 1.0, left, work.product)
        multiply(spare_left, left, left)
        multiply(spare_right, right, right)
        left, right, spare_left, spare_right = spare_left, spare_right, left, right
