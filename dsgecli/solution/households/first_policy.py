"""A policy to start from, where the user has given none: run the states down slowly, and solve for all else."""

from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.graph import Kind
from dsgecli.model.households.block import Households
from dsgecli.solution.households.backward import BackwardStep
from dsgecli.solution.households.plain_choices import slots_at
from dsgecli.solution.households.problem import HouseholdProblem

# The share of each state that is kept, and where the other variables start.
_TRIALS = [(kept, level) for level in (1.0, 0.1, 10.0, 0.5) for kept in (0.9, 1.0, 0.5, 0.0)]


def first_policy(problem: HouseholdProblem, prices: Floats) -> Floats:
    """A point at which nothing works takes a neighbour's choice."""
    households, grids = problem.households, problem.grids
    count, states = len(households.variables), list(households.states)
    step = BackwardStep(replace(problem, program=problem.program.pinning(_pins(households))))
    table, outputs = np.ones((2, len(households.expectations), grids.size))
    lagged = grids.coordinates[len(households.shocks) :]
    lowest = np.array([nodes[0] for nodes in grids.states])[:, None]
    policy, left = np.zeros((count + len(households.bounds), grids.size)), np.arange(grids.size)
    for kept, level in _TRIALS:
        start = policy.copy()
        start[:count, left] = level
        start[np.ix_(np.array(states), left)] = (lowest + kept * (lagged - lowest))[:, left]
        start[count:, left] = 0
        policy = start.copy()
        failed = step.attempt(prices, table, policy, outputs)
        bases = slots_at(problem, prices, table, policy[:count, left], left)[problem.program.bases]
        left = np.union1d(failed, left[~(bases >= 0).all(axis=0)])
        policy[:, left] = start[:, left]
        if not len(left):
            break
    grids.fill_in(left, policy)
    return policy


def _pins(households: Households) -> dict[int, int]:
    """For each equation that looks ahead, a variable that the other equations leave free: a state if it can be."""
    from scipy.optimize import linear_sum_assignment

    graph, count = households.graph, len(households.variables)
    expected = range(count, count + len(households.expectations))
    held = [
        {leaf.position for leaf in graph.leaves_in([residual]) if leaf.kind == Kind.VARIABLE and not leaf.shift}
        for residual in households.residuals
    ]
    ahead = [row for row in range(count) if not held[row].isdisjoint(expected)]
    wish = np.isin(np.arange(count), households.states).astype(float)
    wish[[bound.variable for bound in households.bounds if bound.equation in ahead]] += 0.5
    costs = np.array([[wish[at] if at in held[row] else 100.0 for at in range(count)] for row in range(count)])
    costs[ahead] = 0
    rows, variables = linear_sum_assignment(costs)
    return {int(row): int(at) for row, at in zip(rows, variables, strict=True) if row in ahead or costs[row, at] == 100}
