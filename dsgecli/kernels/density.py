"""The log posterior of a position, and the loops over positions that samplers need.

Minus infinity means that there is no value. NaN means doubt, which the caller settles by slower means.
"""

import math
from enum import IntEnum

import numpy as np

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.discretion import Policy, PolicyProblem, find_policy, new_policy
from dsgecli.kernels.likelihood import Likelihood, SampleArrays, new_likelihood, sample_density
from dsgecli.kernels.newton import Block, Equations, find_root, new_block
from dsgecli.kernels.records import Record
from dsgecli.kernels.solution import DOUBTFUL, FOUND, NONE_EXISTS, LinearModel, Solution, find_solution, new_solution
from dsgecli.kernels.tape import run_tape
from dsgecli.kernels.views import IndexTable, Indices, Matrix, Vector


class Stage(IntEnum):
    SEARCH = 0
    BRANCH = 1
    RESIDUALS = 2
    SOLUTION = 3
    FILTER = 4
    GRADIENT = 5
    DIGITS = 6


class Program(Record):
    """A posterior as plain arrays, which never change. All code works on one array of slots.

    The `inputs` take the position. Then run `prior_code`, the `blocks` and `model_code`, after which the
    `levels` must be finite and the `residuals` within `tolerance`. `point` then holds the parameters, the
    steady state and the shocks' values. A traced function gives up where the slot `fails` is 1, and is in doubt
    unless `holds` is.
    """

    lower: Vector
    upper: Vector
    slots: Vector
    inputs: Indices
    prior_code: IndexTable
    prior: int
    # The position at which the blocks' starts are their roots.
    anchor: Vector
    blocks: list[Equations]
    model_code: IndexTable
    holds: int
    fails: int
    point: Indices
    levels: Indices
    residuals: Indices
    tolerance: float
    # Under discretion, the one problem whose solution fills the slots of `model`.
    policies: list[PolicyProblem]
    model: LinearModel
    sample: SampleArrays


class Workspace(Record):
    """One thread's work arrays."""

    program: Program
    slots: Vector
    blocks: list[Block]
    policies: list[Policy]
    solution: Solution
    likelihood: Likelihood
    proposal: Vector
    displacement: Vector
    # The `Stage` that the last evaluation reached.
    stage: Indices


def new_workspace(program: Program, remember: bool = False) -> Workspace:
    """With `remember`, an evaluation leaves all that a backward sweep needs."""
    solution = new_solution(program.model)
    likelihood = new_likelihood(program.sample, solution.wanted, remember)
    blocks = [new_block(equations) for equations in program.blocks]
    policies = [new_policy(problem) for problem in program.policies]
    proposal, displacement = np.zeros((2, len(program.inputs)))
    return Workspace(
        program,
        program.slots.copy(),
        blocks,
        policies,
        solution,
        likelihood,
        proposal,
        displacement,
        np.zeros(1, dtype=np.int64),
    )


@kernel
def log_prior(work: Workspace, position: Vector) -> float:
    """Also loads the position for `log_likelihood`."""
    program, inside = work.program, True
    for index in range(len(position)):
        work.slots[program.inputs[index]] = position[index]
    for index in range(len(program.lower)):
        inside &= program.lower[index] <= position[index] <= program.upper[index]
    run_tape(program.prior_code, work.slots)
    value: float = work.slots[program.prior]
    return value if inside and math.isfinite(value) else -math.inf


@kernel
def solve_model(work: Workspace) -> int:
    """The steady state and the solution, with `find_solution`'s verdict."""
    program, slots = work.program, work.slots
    work.stage[0] = Stage.SEARCH
    for index in range(len(program.anchor)):
        work.displacement[index] = slots[program.inputs[index]] - program.anchor[index]
    for index in range(len(work.blocks)):
        if not find_root(work.blocks[index], slots, work.displacement):
            return DOUBTFUL
    run_tape(program.model_code, slots)
    work.stage[0] = Stage.BRANCH
    if slots[program.holds] != 1.0:
        return NONE_EXISTS if slots[program.fails] == 1.0 else DOUBTFUL
    work.stage[0] = Stage.RESIDUALS
    for index in range(len(program.levels)):
        if not math.isfinite(slots[program.levels[index]]):
            return NONE_EXISTS
    for index in range(len(program.residuals)):
        if not abs(slots[program.residuals[index]]) <= program.tolerance:
            return DOUBTFUL
    work.stage[0] = Stage.SOLUTION
    for index in range(len(work.policies)):
        verdict = find_policy(work.policies[index], slots)
        if verdict != FOUND:
            return verdict
    return find_solution(work.solution, slots)


@kernel
def log_likelihood(work: Workspace) -> float:
    verdict = solve_model(work)
    if verdict != FOUND:
        return -math.inf if verdict == NONE_EXISTS else math.nan
    work.stage[0] = Stage.FILTER
    return sample_density(work.likelihood, work.slots)


@kernel
def log_posterior(work: Workspace, position: Vector) -> float:
    prior = log_prior(work, position)
    return prior + log_likelihood(work) if prior > -math.inf else prior


@kernel
def log_posteriors(work: Workspace, positions: Matrix, values: Vector) -> None:
    for index in range(len(positions)):
        values[index] = log_posterior(work, positions[index])


@kernel
def walk(work: Workspace, moves: Matrix, thresholds: Vector, path: Matrix, values: Vector, taken: Indices) -> int:
    """Metropolis steps from the first row of `path` and `values`, which have a row more than `moves`.

    Returns the number of steps made, which falls short if a proposal is in doubt.
    """
    proposal = work.proposal
    for step in range(len(moves)):
        for index in range(len(proposal)):
            proposal[index] = path[step, index] + moves[step, index]
        value = log_posterior(work, proposal)
        if math.isnan(value):
            return step
        taken[step] = value - values[step] > thresholds[step]
        values[step + 1] = value if taken[step] else values[step]
        position = proposal if taken[step] else path[step]
        for index in range(len(proposal)):
            path[step + 1, index] = position[index]
    return len(moves)
