"""The households at constant prices: their policies, their distribution, and the sums over them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.kernels.households.responses import Linearised, Population
from dsgecli.solution.households.backward import BackwardStep
from dsgecli.solution.households.distribution import stationary_distribution
from dsgecli.solution.households.first_policy import first_policy
from dsgecli.solution.households.policies import Iteration, NoPolicyError, Policies, policies_from, stationary_policies
from dsgecli.solution.households.problem import HouseholdProblem

# So small a share of households may be at points that have no solution.
NOBODY = 1e-4


@dataclass(frozen=True, eq=False)
class Stationary:
    policies: Policies
    mass: Floats

    @property
    def problem(self) -> HouseholdProblem:
        return self.policies.problem

    @property
    def values(self) -> Floats:
        """(variables, points)."""
        return self.policies.policy[: len(self.problem.households.variables)]

    @property
    def integrands(self) -> Floats:
        return self.policies.outputs[self.problem.program.totals]

    @property
    def totals(self) -> Floats:
        return self.integrands @ self.mass

    @cached_property
    def linearised(self) -> Linearised:
        found, outputs = self.policies, len(self.problem.program.compiled.outputs)
        return BackwardStep(self.problem).linearised(
            found.prices, found.table, found.policy, found.table, outputs, found.unsolved
        )

    @cached_property
    def population(self) -> Population:
        problem, axes = self.problem, range(len(self.problem.grids.states))
        return Population(
            self.mass[None], [problem.stencil(self.policies.policy, clipped=True, by_axis=at) for at in axes]
        )


def stationary_households(
    problem: HouseholdProblem, prices: Floats, iteration: Iteration, near: Stationary | None, guess: Floats | None
) -> Stationary:
    """From a solution `near` this one, on any grids; or else from the `guess` of the variables, or from none."""
    if near is None or near.problem.grids.shares.shape != problem.grids.shares.shape:
        policies, mass = _from_afar(problem, prices, iteration, guess), None
    else:
        start, mass = _carried_over(near, problem, prices)
        try:
            policies = stationary_policies(start, iteration, is_near=True)
        except NoPolicyError:
            policies = _from_afar(problem, prices, iteration, None)
    mass = stationary_distribution(policies, mass, iteration.tolerance)
    if (unsolved := mass[policies.unsolved]).sum() > NOBODY:
        raise NoPolicyError(policies, policies.unsolved[np.argsort(-unsolved)])
    return Stationary(policies, mass)


def _from_afar(problem: HouseholdProblem, prices: Floats, iteration: Iteration, guess: Floats | None) -> Policies:
    if guess is not None:
        policy = np.vstack([guess, np.zeros((len(problem.households.bounds), problem.grids.size))])
        try:
            return stationary_policies(policies_from(problem, prices, policy), iteration, is_near=False)
        except NoPolicyError:
            pass
    return stationary_policies(policies_from(problem, prices, first_policy(problem, prices)), iteration, is_near=False)


def _carried_over(near: Stationary, problem: HouseholdProblem, prices: Floats) -> tuple[Policies, Floats]:
    old, grids, mass = near.policies, problem.grids, near.mass
    problem = replace(problem, powers=np.where(old.problem.powers == 1, 1.0, problem.powers))
    start, states = replace(old, problem=problem, prices=prices), old.problem.grids.states
    if old.problem.grids.shape != grids.shape:
        policy, table, outputs = (grids.carried_over(rows, states) for rows in (old.policy, old.table, old.outputs))
        policy[len(problem.households.variables) :] = 0
        start, mass = (
            Policies(problem, prices, policy, table, outputs, old.unsolved[:0]),
            grids.carried_over(mass[None], states)[0],
        )
    if ((problem.powers == 1) != (old.problem.powers == 1)).any():
        start = policies_from(problem, prices, start.policy)
    return start, mass
