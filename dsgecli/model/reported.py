"""Variables that are only reported, such as a discounted sum that nothing else reads."""

import numpy as np

from dsgecli.arrays import Bools


def only_reported(holds: Bools, is_read: Bools) -> dict[int, int]:
    """The variables that cannot bear on those that are read, each with the equation that defines it.

    `holds` is (equations, variables). They are the square part of the Dulmage-Mendelsohn decomposition of the
    variables that are not read: no other equation holds them.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    pattern = holds & ~is_read
    equation_of = maximum_bipartite_matching(csr_array(pattern), perm_type="row")
    is_kept = equation_of >= 0
    while (leaking := is_kept & np.delete(pattern, equation_of[is_kept], axis=0).any(axis=0)).any():
        is_kept &= ~leaking
    return {int(variable): int(equation_of[variable]) for variable in np.flatnonzero(is_kept)}
