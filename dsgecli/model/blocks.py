"""The block-triangular order of a square system of equations."""

from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np

from dsgecli.arrays import Ints
from dsgecli.model.graph import Kind
from dsgecli.model.model import Model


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


def static_blocks(model: Model) -> list[Block]:
    """Those of the static equations. An empty one, as `a = a(-1) + e` leaves, is a block with its own variable."""
    pattern, size = model.static_jacobian, len(model.variables)
    held = held_variables(model)
    rows, columns = np.append(pattern.rows, list(held)), np.append(pattern.columns[:, 0], list(held.values()))
    return triangular_blocks(rows, columns, size)


def held_variables(model: Model) -> dict[int, int]:
    """For each equation that says nothing of the steady state, the variable that so keeps its initial value."""
    held: dict[int, int] = {}
    for row in np.setdiff1d(np.arange(len(model.variables)), model.static_jacobian.rows).tolist():
        leaves = model.graph.leaves_in([model.residual_nodes[row]])
        own = [leaf.position for leaf in leaves if leaf.kind == Kind.VARIABLE and leaf.position not in held.values()]
        if own:
            held[row] = own[0]
    return held
