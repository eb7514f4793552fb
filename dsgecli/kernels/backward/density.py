"""The log posterior and its gradient."""

import math

import numpy as np

from dsgecli.kernels.backward.discretion import PolicyAdjoint, new_policy_adjoint, reverse_policy
from dsgecli.kernels.backward.likelihood import LikelihoodAdjoint, new_likelihood_adjoint, reverse_density
from dsgecli.kernels.backward.newton import reverse_root
from dsgecli.kernels.backward.solution import SolutionAdjoint, new_solution_adjoint, reverse_solution
from dsgecli.kernels.backward.tape import reverse_tape
from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.density import Program, Stage, Workspace, log_posterior, new_workspace
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Matrix, Vector


class Sweep(Record):
    """One thread's work arrays. The caller fills `position`; `gradient` is by each of the program's inputs."""

    forward: Workspace
    position: Vector
    gradient: Vector
    adjoints: Vector
    policies: list[PolicyAdjoint]
    solution: SolutionAdjoint
    likelihood: LikelihoodAdjoint


def new_sweep(program: Program) -> Sweep:
    forward = new_workspace(program, remember=True)
    return Sweep(
        forward,
        np.zeros(len(program.inputs)),
        np.zeros(len(program.inputs)),
        np.zeros(len(program.slots)),
        [new_policy_adjoint(problem) for problem in program.policies],
        new_solution_adjoint(program.model),
        new_likelihood_adjoint(forward.likelihood),
    )


@kernel
def log_posterior_with_gradient(sweep: Sweep) -> float:
    """As `log_posterior`; NaN also if the gradient is in doubt.

    If only the filter's last digits are in doubt, the stage is left at DIGITS, and the gradient is good.
    """
    work, adjoints = sweep.forward, sweep.adjoints
    program, slots, taken = work.program, work.slots, work.likelihood.taken
    value = log_posterior(work, sweep.position)
    lacks_digits = math.isnan(value) and work.stage[0] == Stage.FILTER and taken[0] >= 0
    if not (math.isfinite(value) or lacks_digits):
        return value
    work.stage[0] = Stage.GRADIENT
    for slot in range(len(adjoints)):
        adjoints[slot] = 0.0
    adjoints[program.prior] = 1.0
    if not reverse_density(work.likelihood, sweep.likelihood, adjoints):
        return math.nan
    if not reverse_solution(work.solution, sweep.solution, sweep.likelihood.rule, slots, adjoints):
        return math.nan
    for index in range(len(work.policies)):
        if not reverse_policy(work.policies[index], sweep.policies[index], slots, adjoints):
            return math.nan
    reverse_tape(program.model_code, slots, adjoints)
    for index in range(len(work.blocks) - 1, -1, -1):
        if not reverse_root(work.blocks[index], slots, adjoints):
            return math.nan
    reverse_tape(program.prior_code, slots, adjoints)
    total = 0.0
    for index in range(len(sweep.gradient)):
        sweep.gradient[index] = adjoints[program.inputs[index]]
        total += sweep.gradient[index]
    if lacks_digits and math.isfinite(total):
        work.stage[0] = Stage.DIGITS
    return value if math.isfinite(total) else math.nan


@kernel
def gradients_at_each(sweep: Sweep, positions: Matrix, values: Matrix, of_priors: Matrix, of_wholes: Matrix) -> None:
    """The log prior and posterior in two rows, and their gradients, which are left as they are if there are none."""
    program, adjoints = sweep.forward.program, sweep.adjoints
    for row in range(len(positions)):
        for index in range(len(sweep.position)):
            sweep.position[index] = positions[row, index]
        values[1, row] = log_posterior_with_gradient(sweep)
        values[0, row] = sweep.forward.slots[program.prior]
        if math.isfinite(values[1, row]):
            for index in range(len(sweep.position)):
                of_wholes[row, index], adjoints[program.inputs[index]] = sweep.gradient[index], 0.0
            adjoints[program.prior] = 1.0
            reverse_tape(program.prior_code, sweep.forward.slots, adjoints)
            for index in range(len(sweep.position)):
                of_priors[row, index] = adjoints[program.inputs[index]]
