"""The block-triangular order of a square system of equations."""

from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np

from dsgecli.arrays import Ints


@dataclass(frozen=True)
class Block:
    equations: Ints
    variables: Ints


def triangular_blocks(rows: Ints, columns: Ints, size: int) -> list[Block]:
    """Blocks in an order in which each needs only the variables of itself and of those before it.

    Equation rows[k] holds variable columns[k]. Where equations cannot be paired with variables, as when a
    unit root leaves one of them empty, the whole system is one block.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

    pattern = csr_array((np.ones(len(rows)), (rows.astype(np.int32), columns.astype(np.int32))), shape=(size, size))
    equation_of = maximum_bipartite_matching(pattern, perm_type="row").astype(np.int64)
    if (equation_of < 0).any():
        return [Block(np.arange(size), np.arange(size))]
    needs = pattern[equation_of].tocoo()
    count, block_of = connected_components(needs, directed=True, connection="strong")
    earlier: dict[int, set[int]] = {block: set() for block in range(count)}
    for block, needed in zip(block_of[needs.row].tolist(), block_of[needs.col].tolist(), strict=True):
        if needed != block:
            earlier[block].add(needed)
    members = (np.flatnonzero(block_of == block) for block in TopologicalSorter(earlier).static_order())
    return [Block(equation_of[variables], variables) for variables in members]
