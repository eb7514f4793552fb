"""Local identification: whether nearby parameters give the observables the same distribution.

The rank conditions are on the Jacobians of the solution and of the moments (Iskrev 2010), and of the spectrum
(Qu and Tkachenko 2012). Strength is from Whittle's approximation to the information matrix. At orders 2
and 3 the moments and the spectrum are those of the pruned solution.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from dsgecli.analysis.linear_process import LinearProcess
from dsgecli.analysis.moments import model_process
from dsgecli.analysis.spectrum import transfer_function
from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.solution.perturbation import perturb
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.state_space import ObservedModel, state_space, stationary_covariance

CRITERIA = ("solution", "moments", "spectrum")
_FREQUENCIES = np.pi * (np.arange(64) + 0.5) / 64
_STEP = 1e-3
# Of a Jacobian whose columns have unit length. The differences are good to about 1e-9.
RANK_TOLERANCE = 1e-6
_NO_EFFECT = 1e-8


@dataclass(frozen=True, eq=False)
class Identification:
    """`failures` has, for each criterion that applies, the sets of quantities that cannot be told apart.

    `std_errors` are those that the sample would give; `collinearity` is the share of a quantity's effect on the
    spectrum and the mean that the others can mimic, and `partners` is the one that mimics it best.
    """

    failures: dict[str, list[Ints]]
    std_errors: Floats
    collinearity: Floats
    partners: Ints

    @property
    def unidentified(self) -> Ints:
        return np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *self.failures["spectrum"]]))


def identify(
    problem: EstimationProblem, position: Floats, periods: int, lags: int, tolerance: float, order: int = 1
) -> Identification:
    features = _Features(problem, problem.solved_at, position, lags, order)
    sizes, jacobians = np.maximum(np.abs(position), 0.01), _jacobians(features, position)
    failures = {name: _dependent_sets(jacobians[name], tolerance) for name in CRITERIA if name in jacobians}

    effects = jacobians["spectrum"] * np.sqrt(periods)
    lengths = np.linalg.norm(effects, axis=0)
    directions = effects / np.where(lengths > _NO_EFFECT * np.sqrt(periods), lengths, np.inf)
    # What is left of each column once the others have explained all that they can.
    triangle = np.asarray(np.linalg.qr(directions, mode="r"))
    own = np.array([_residual(triangle, index, tolerance) for index in range(len(position))])
    own[np.concatenate([np.zeros(0, dtype=np.int64), *failures["spectrum"]])] = 0
    with np.errstate(divide="ignore"):
        std_errors = sizes / (own * lengths)
    likeness = np.abs(directions.T @ directions) - 2 * np.eye(len(position))
    return Identification(failures, std_errors, np.sqrt(1 - np.minimum(own, 1) ** 2), likeness.argmax(axis=1))


def unidentified_at_each(
    problem: EstimationProblem, positions: Floats, tolerance: float, order: int = 1
) -> Iterator[Ints | None]:
    """By the spectrum alone, with compiled solutions; None where the model has none."""
    from dsgecli.likelihood.compiled.model import compiled_solver

    problem = problem.with_traced_steady_state()
    compiled = compiled_solver(problem.model, problem.prior)

    def model_at(position: Floats) -> ObservedModel:
        return problem.solved_at(position, compiled.solution(position))

    for position in positions:
        try:
            sets = _dependent_sets(
                _jacobians(_Features(problem, model_at, position, None, order), position)["spectrum"], tolerance
            )
            yield np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *sets]))
        except ModelError:
            yield None


def _jacobians(features: "_Features", position: Floats) -> dict[str, Floats]:
    columns = [_derivative(features, position, index, max(abs(value), 0.01)) for index, value in enumerate(position)]
    return {name: np.column_stack([column[name] for column in columns]) for name in columns[0]}


def _residual(columns: Floats, index: int, tolerance: float) -> float:
    others, own = np.delete(columns, index, axis=1), columns[:, index]
    return float(np.linalg.norm(own - others @ np.linalg.lstsq(others, own, rcond=tolerance)[0]))


class _Features:
    """What each criterion compares, in units of the model at the point itself. With no `lags`, not the moments."""

    def __init__(
        self,
        problem: EstimationProblem,
        model_at: Callable[[Floats], ObservedModel],
        position: Floats,
        lags: int | None,
        order: int,
    ) -> None:
        self.model, self.order = problem.model, order
        self.model_at, self.lags, centre = model_at, lags, model_at(position)
        covariance, nonstationary = stationary_covariance(space := state_space(centre))
        self.is_stationary = not len(nonstationary)
        self.std = np.sqrt(np.diag(covariance)[space.observed] + np.diag(centre.errors)) + 1e-150
        if order > 1 and not self.is_stationary:
            message = f"identification at order {order} needs stationary observed variables"
            raise ModelError("unsupported-option", message, help="use `order = 1`")
        self.whiteners = _inverse_roots(_spectra(self._expanded(centre)[0], centre.errors))
        # A unit root leaves the level of a series open, and the data say nothing of it.
        self.levels = np.isin(np.arange(len(self.std)), nonstationary, invert=True) & (not problem.sample.prefilter)

    def _expanded(self, model: ObservedModel) -> tuple[LinearProcess, Floats, list[Floats]]:
        """The observed variables as a linear process, their means, and the rule's higher terms."""
        if self.order == 1:
            return LinearProcess.of(model.solution, shock_factor(model.shocks), model.observed), model.mean, []
        rule = perturb(self.model, model.solution, model.shocks, self.order)
        process, mean, _ = model_process(rule, model.observed, pruning=True)
        terms = [term for term in (rule.quadratic, rule.risk, rule.cubic, rule.risk_slope) if term is not None]
        # By shocks of unit variance, or a shock's size and its coefficient would seem to differ.
        scale = scipy.linalg.block_diag(np.eye(len(model.solution.states)), shock_factor(model.shocks))
        for slot in (1, 2, 3):
            terms = [np.tensordot(term, scale, (1, 0)) if term.ndim > slot else term for term in terms]
        return process, model.mean + mean - model.solution.steady.values[model.observed], terms

    def __call__(self, position: Floats) -> dict[str, Floats]:
        model = self.model_at(position)
        solution, slope = model.solution, model.trends[model.observed]
        noise = solution.impact @ model.shocks @ solution.impact.T
        process, mean, higher = self._expanded(model)
        parts = (solution.steady.values, solution.transition, noise, model.errors, slope, *higher)
        features = {"solution": np.concatenate([part.ravel() for part in parts])}
        whitened = (
            self.whiteners
            @ _spectra(process, model.errors)
            @ self.whiteners.conj().swapaxes(1, 2)
            / np.sqrt(2 * len(_FREQUENCIES))
        )
        means = self.whiteners[0] @ np.column_stack([mean * self.levels, slope / _FREQUENCIES[0]])
        features["spectrum"] = np.concatenate([whitened.ravel(), means.ravel()]).view(np.float64)
        if higher and self.lags is not None:
            variance, lagged = process.stationary_part()[0].autocovariances(self.lags, crossed=True)
            scaled = np.dstack([variance + model.errors, lagged]) / np.outer(self.std, self.std)[..., None]
            features["moments"] = np.concatenate([mean / self.std, slope / self.std, scaled.ravel()])
        elif self.is_stationary and self.lags is not None:
            space = state_space(model)
            covariance = stationary_covariance(space)[0][:, space.observed]
            moments = [np.vstack([model.mean, slope]) / self.std]
            for lag in range(self.lags + 1):
                moments.append((covariance[space.observed] + model.errors * (lag == 0)) / np.outer(self.std, self.std))
                covariance = space.transition @ covariance
            features["moments"] = np.vstack(moments).ravel()
        return features


def _spectra(process: LinearProcess, errors: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.complex128]]:
    transfers = np.array(list(transfer_function(process, _FREQUENCIES)))
    return np.asarray(transfers @ transfers.conj().swapaxes(1, 2) + errors, dtype=np.complex128)


def _inverse_roots(spectra: np.ndarray[tuple[int, ...], np.dtype[np.complex128]]) -> Floats:
    """A singular spectrum is made just regular, so that its exact relations count for much but not for all."""
    sizes = np.sqrt(np.abs(np.diagonal(spectra, axis1=1, axis2=2)))[:, None] + 1e-150
    values, vectors = np.linalg.eigh(spectra / (sizes * sizes.swapaxes(1, 2)))
    return np.asarray((vectors / np.sqrt(np.maximum(values, 1e-6))[:, None]).conj().swapaxes(1, 2) / sizes)


def _derivative(features: _Features, position: Floats, index: int, size: float) -> dict[str, Floats]:
    """Times `size`; of fourth order, with a shorter step where the model has no solution a step away."""
    step = _STEP
    while True:
        try:
            move = step * size * np.eye(len(position))[index]
            far_down, down, up, far_up = (features(position + count * move) for count in (-2, -1, 1, 2))
            return {name: (8 * (up[name] - down[name]) - far_up[name] + far_down[name]) / (12 * step) for name in up}
        except ModelError:
            step /= 10
            if step < 1e-6:
                raise


def _dependent_sets(jacobian: Floats, tolerance: float) -> list[Ints]:
    lengths = np.linalg.norm(jacobian, axis=0)
    directions = jacobian / np.where(lengths > _NO_EFFECT, lengths, np.inf)
    padded = np.vstack([directions, np.zeros((len(lengths),) * 2)])
    _, singular, right = np.linalg.svd(padded, full_matrices=False)
    null = right[singular < tolerance]
    if not len(null):
        return []
    pivots = scipy.linalg.qr(null, pivoting=True)[2][: len(null)]
    return [np.flatnonzero(np.abs(row) > 1e-4) for row in np.linalg.solve(null[:, pivots], null)]
