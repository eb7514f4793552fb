"""What a known path of prices does to the households' variables, to first order."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.kernels.households.grid import advance, mix
from dsgecli.kernels.households.responses import shift_mass, step_back
from dsgecli.memory import require_memory
from dsgecli.solution.households.stationary import Stationary


def effects_of_prices(stationary: Stationary, prices: Floats, groups: Floats, periods: int) -> Floats:
    """The change in each group's mean of each variable, (groups, variables, periods).

    `prices` are deviations, (periods from the first, prices and then the windfall). A row of `groups` is a mass.
    """
    problem, step, size = stationary.problem, stationary.linearised, len(stationary.mass)
    terms, program = len(problem.powers), problem.program
    last = min(periods, len(prices))
    require_memory(last * program.variables.stop * size, "the responses of households", "ask for fewer periods")
    changes, (table, spare, later) = np.empty((last, program.variables.stop, size)), np.zeros((3, terms, size))
    for period in reversed(range(len(prices))):
        step_back(step, table, np.ascontiguousarray(prices[period]), changes[period] if period < last else later, spare)

    lotteries, people = problem.stencil(stationary.policies.policy, clipped=True), stationary.population
    mass, moved = groups / groups.sum(axis=1, keepdims=True), np.zeros(groups.shape)
    found, shifted = np.zeros((periods, len(groups), len(stationary.values))), np.zeros((2, size))
    for period in range(periods):
        found[period] = moved @ stationary.values.T
        advance(moved, lotteries, problem.grid, 1, shifted)
        if period >= last:
            continue
        found[period] += mass @ changes[period, program.variables].T
        for group in range(len(groups)):
            shift_mass(
                shifted, people, problem.grid, mass[group:], changes[period, terms : program.totals.start].copy()
            )
            mix(shifted, 1, problem.grid.transitions.T, shifted, 0)
            moved[group] += shifted[1]
        advance(mass, lotteries, problem.grid, 1, shifted)
    return found.transpose(1, 2, 0)


def propensities_to_consume(stationary: Stationary, groups: Floats, periods: int) -> Floats:
    """(groups, periods): what is spent in each period, of a small transfer that is a surprise in the first."""
    budget = stationary.problem.households.budget
    assert budget is not None
    windfall = np.eye(len(stationary.policies.prices) + 1)[-1:]
    return effects_of_prices(stationary, windfall, groups, periods)[:, budget.consumption]
