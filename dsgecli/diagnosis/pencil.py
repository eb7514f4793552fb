"""The linearised model, taken apart: which roots belong to which variables, and which equations are dependent."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from dsgecli.arrays import Floats, Ints
from dsgecli.model.blocks import Block, triangular_blocks
from dsgecli.solution.first_order import Linearisation, Roots, equilibration, find_roots

# No root is expected here, so what is singular here is singular everywhere.
_GENERIC = 0.7137 + 0.4291j
_MOST_EXAMINED = 8


@dataclass(frozen=True, eq=False)
class Part:
    """Variables that determine each other, given those that come before them, and the roots that are theirs."""

    block: Block
    system: Linearisation
    roots: Roots

    @property
    def forward(self) -> Ints:
        return self.block.variables[self.system.leading.any(axis=0)]

    @property
    def excess(self) -> int:
        """Unstable roots beyond those that a unique solution needs."""
        return self.roots.unstable - self.roots.forward_count

    def misplaced(self, limit: float, mended: Roots | None) -> list[complex]:
        """The roots on the wrong side of the circle, one for each complex pair.

        They are those that the `mended` model has no twin of. Without it, the stable ones are those that belong
        most to variables that can only jump, and the explosive ones those nearest the circle.
        """
        from scipy.optimize import linear_sum_assignment

        def on_crowded_side(roots: NDArray[np.complex128]) -> NDArray[np.complex128]:
            roots = roots[np.isfinite(roots)]
            return np.extract((np.abs(roots) < limit) != (self.excess > 0), roots)

        suspects, count = on_crowded_side(self.roots.values), max(abs(self.excess), 1)
        if mended and len(suspects) > count:
            images = (1 / each if self.excess > 0 else each for each in (suspects, on_crowded_side(mended.values)))
            ours, theirs = images
            gaps = np.abs(ours[:, None] - np.append(theirs, np.zeros(len(ours))))
            # The spare columns take the roots with no twin, and take those near the circle most readily.
            spare = np.repeat(0.1 * (1 - np.abs(ours))[:, None], count, axis=1)
            _, columns = linear_sum_assignment(np.hstack([spare - 10, gaps]))
            suspects = suspects[columns < count]
        elif self.excess <= 0:
            jumping = np.setdiff1d(self.forward, self.block.variables[self.system.lagged.any(axis=0)])
            suspects = suspects[::-1][:_MOST_EXAMINED]
            suspects = suspects[
                np.argsort([self.owners(root)[0][0] not in jumping for root in suspects], kind="stable")
            ]
        return list(
            dict.fromkeys(complex(round(root.real, 10), round(abs(root.imag), 10)) for root in suspects[:count])
        )

    def owners(self, root: complex) -> tuple[Ints, Ints]:
        """The variables, and the equations, that take most part in a root, the largest first.

        A share is the product of the root's left and right vectors (Perez-Arriaga, Verghese and Schweppe
        1982), so it does not depend on units.
        """
        system, root = _balanced(self.system), root if abs(root) > 1e-6 else 1e-6
        left, _, right = np.linalg.svd(_at(system, root))
        shares = left[:, -1:].conj() * (root**2 * system.leading - system.lagged) * right[-1].conj()
        return self.block.variables[_largest(shares.sum(axis=0))], self.block.equations[_largest(shares.sum(axis=1))]


def roots_of(system: Linearisation, limit: float) -> Roots:
    states, forward = (np.flatnonzero(matrix.any(axis=0)) for matrix in (system.lagged, system.leading))
    return find_roots(system, states, forward, limit)


def parts_of(system: Linearisation, limit: float) -> list[Part]:
    rows, columns = np.nonzero((system.lagged != 0) | (system.current != 0) | (system.leading != 0))
    parts = []
    for block in triangular_blocks(rows, columns, len(system.current)):
        inside = np.ix_(block.equations, block.variables)
        own = Linearisation(
            system.lagged[inside], system.current[inside], system.leading[inside], system.shocks[block.equations]
        )
        parts.append(Part(block, own, roots_of(own, limit)))
    return parts


def dependence(system: Linearisation) -> tuple[list[Ints], Ints]:
    """Sets of linearly dependent equations, and the variables that are left undetermined."""
    return null_rows_and_columns(_at(_balanced(system), _GENERIC))


def null_rows_and_columns(matrix: NDArray[np.complex128] | Floats, floor: float = 1e-9) -> tuple[list[Ints], Ints]:
    left, singular, right = np.linalg.svd(matrix)
    null = singular < floor
    if not null.any():
        return [], np.zeros(0, dtype=np.int64)
    # Echelon form separates the sets, which an orthogonal basis mixes.
    basis = left[:, null].T
    pivots = scipy.linalg.qr(basis, pivoting=True)[2][: len(basis)]
    sets = [np.flatnonzero(np.abs(row) > 1e-7) for row in np.linalg.solve(basis[:, pivots], basis)]
    return sets, np.flatnonzero(np.abs(right[null]).max(axis=0) > 1e-7)


def _balanced(system: Linearisation) -> Linearisation:
    rows, columns = equilibration(np.abs(system.lagged) + np.abs(system.current) + np.abs(system.leading))
    lagged, current, leading = (matrix * rows * columns for matrix in (system.lagged, system.current, system.leading))
    return Linearisation(lagged, current, leading, system.shocks * rows)


def _at(system: Linearisation, root: complex) -> NDArray[np.complex128]:
    return np.asarray(system.lagged + root * (system.current + root * system.leading), dtype=np.complex128)


def _largest(shares: NDArray[np.complex128]) -> Ints:
    sizes = np.abs(shares)
    order = np.argsort(-sizes, kind="stable")
    return order[: np.count_nonzero(sizes >= 0.2 * sizes.max())]
