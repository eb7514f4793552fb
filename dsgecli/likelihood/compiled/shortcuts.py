"""The compiled entry points to a log posterior. Minus infinity means that there is no value, and NaN means doubt."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.kernels import density
from dsgecli.kernels.backward.density import Sweep, gradients_at_each, log_posterior_with_gradient, new_sweep
from dsgecli.kernels.solution import FOUND, NONE_EXISTS
from dsgecli.likelihood.compiled.model import CompiledModel, compiled_solver
from dsgecli.likelihood.compiled.restrictions import meets_restrictions
from dsgecli.likelihood.compiled.sample import VarCode
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.priors.joint import JointPrior
from dsgecli.solution.state_space import ObservedModel


@dataclass(frozen=True, eq=False)
class Shortcuts:
    """Each function takes the `model` first. A likelihood names only those that are right for it."""

    model: CompiledModel
    value: Callable[[CompiledModel, Floats], float]
    batch: Callable[[CompiledModel, Floats], Floats] | None = None
    # As the kernel `walk`: it stops at a proposal that is in doubt.
    walk: Callable[[CompiledModel, Floats, Floats, Floats, Floats, Ints], int] | None = None
    # The gradient is None if it is in doubt. It may be good where the value's last digits are not.
    gradient: Callable[[CompiledModel, Floats], tuple[float, Floats | None]] | None = None
    # For many positions: the log prior and the log posterior in two rows, and their gradients.
    gradients: Callable[[CompiledModel, Floats], tuple[Floats, Floats]] | None = None


def gaussian_shortcuts(measured: MeasuredModel, prior: JointPrior, var: VarCode | None = None) -> Shortcuts:
    """For the densities that the program itself computes: the Kalman filter's, or else the VAR's."""
    model = CompiledModel(measured, prior, var)
    if model.calls_python:
        return Shortcuts(model, _restricted_value)
    if prior.restrictions:
        return Shortcuts(model, _restricted_value, gradient=_restricted_gradient)
    return Shortcuts(model, _value, _batch, _walk, _gradient, _gradients)


def solver_shortcuts(
    measured: MeasuredModel, prior: JointPrior, of_solved: Callable[[ObservedModel], float]
) -> Shortcuts:
    """For a likelihood in NumPy, `of_solved`, which then needs no plain solution."""
    return Shortcuts(compiled_solver(measured.model, prior), partial(_value_of_solution, measured, prior, of_solved))


def _value(model: CompiledModel, position: Floats) -> float:
    return density.log_posterior(model.workspace, model.checked(position))


def _batch(model: CompiledModel, positions: Floats) -> Floats:
    values = np.empty(len(positions))
    density.log_posteriors(model.workspace, model.checked(positions), values)
    return values


def _walk(model: CompiledModel, moves: Floats, thresholds: Floats, path: Floats, values: Floats, taken: Ints) -> int:
    return density.walk(model.workspace, model.checked(moves), thresholds, path, values, taken)


def _sweep(model: CompiledModel) -> Sweep:
    return model.local("sweep", lambda: new_sweep(model.program))


def _gradient(model: CompiledModel, position: Floats) -> tuple[float, Floats | None]:
    sweep = _sweep(model)
    sweep.position[:] = position
    value = log_posterior_with_gradient(sweep)
    if math.isnan(value) and sweep.forward.stage[0] != density.Stage.DIGITS:
        model.workspace.stage[0] = sweep.forward.stage[0]
        return value, None
    return value, sweep.gradient.copy()


def _gradients(model: CompiledModel, positions: Floats) -> tuple[Floats, Floats]:
    values, gradients = np.empty((2, len(positions))), np.zeros((2, *positions.shape))
    gradients_at_each(_sweep(model), model.checked(positions), values, *gradients)
    return values, gradients


def _restricted_value(model: CompiledModel, position: Floats) -> float:
    if (value := model.load(position)) > -math.inf:
        value += density.log_likelihood(model.workspace)
    is_broken = math.isfinite(value) and model.prior.restrictions and not meets_restrictions(model, position)
    return -math.inf if is_broken else value


def _restricted_gradient(model: CompiledModel, position: Floats) -> tuple[float, Floats | None]:
    value = _restricted_value(model, position)
    return value, _gradient(model, position)[1] if value != -math.inf else np.zeros(len(position))


def _value_of_solution(
    measured: MeasuredModel,
    prior: JointPrior,
    of_solved: Callable[[ObservedModel], float],
    model: CompiledModel,
    position: Floats,
) -> float:
    if (value := model.load(position)) == -math.inf:
        return value
    if (verdict := density.solve_model(model.workspace)) != FOUND:
        return -math.inf if verdict == NONE_EXISTS else math.nan
    try:
        solved = measured.at(prior.calibration_at(position), model.found_solution())
        return value + of_solved(solved) + prior.system_log_density(measured.model, solved, measured.sample.data)
    except ModelError:
        return -math.inf
