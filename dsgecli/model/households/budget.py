"""Which equation is the budget, which variable is consumption, and which prices are rates of return."""

from collections.abc import Mapping, Sequence

from dsgecli.language.statements import Equation
from dsgecli.model.declarations import position_of
from dsgecli.model.derivatives import Differentiator
from dsgecli.model.graph import Graph, Kind, Node
from dsgecli.model.households.block import Budget, Households

_USUAL_NAMES = ("c", "cons", "consumption")


def find_budget(
    graph: Graph,
    variables: Sequence[str],
    states: Sequence[int],
    equations: Sequence[Equation],
    rows: Mapping[int, Node],
) -> Budget | None:
    """`rows` are the equations with no expectation and no bound.

    A budget holds today's choice of a state, and is linear in consumption. If that leaves a doubt, the variable's
    name decides; or the tag [consumption = 'x'] on the budget.
    """
    own = [graph.leaf(Kind.VARIABLE, position) for position in range(len(variables))]
    differentiator, found = Differentiator(graph), []
    for row, residual in rows.items():
        slopes, tag = differentiator.gradient(residual), equations[row].tags.get("consumption")
        if tag is not None:
            position = position_of(tag, equations[row].place, variables, "a household's variable")
            return Budget(row, position, tuple(at for at in states if own[at] in slopes and at != position))
        for position, node in enumerate(own):
            assets = tuple(at for at in states if own[at] in slopes and at != position)
            if assets and node in slopes and set(own).isdisjoint(graph.reachable([slopes[node]])):
                found.append(Budget(row, position, assets))
    usual = [each for each in found if variables[each.consumption].lower() in _USUAL_NAMES]
    candidates = usual or [each for each in found if each.consumption not in states]
    if len({each.consumption for each in candidates}) != 1:
        return None
    # The law of motion of a habit looks like a budget too, but holds no prices and no shocks.
    return max(candidates, key=lambda each: sum(leaf.is_dated for leaf in graph.leaves_in([rows[each.equation]])))


def rates_of_return(households: Households) -> set[str]:
    """The prices that multiply an asset in the budget, or that stand inside an expectation."""
    graph, differentiator = households.graph, Differentiator(households.graph)
    states = households.budget.assets if households.budget else households.states
    assets = [graph.leaf(Kind.VARIABLE, at, shift) for at in states for shift in (-1, 0)]
    rows = [households.residuals[households.budget.equation]] if households.budget else households.residuals
    nodes = [differentiator.gradient(row).get(asset, graph.zero) for row in rows for asset in assets]
    nodes += [each.integrand for each in households.expectations]
    first = len(households.variables) + len(households.expectations)
    held = {leaf.position - first for leaf in graph.leaves_in(nodes) if leaf.kind == Kind.VARIABLE}
    return {price.name for at, price in enumerate(households.prices) if at in held}
