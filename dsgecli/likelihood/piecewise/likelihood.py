"""The likelihood of a model with occasionally binding constraints, as `occbin_setup` asks for it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from dsgecli.errors import InputError, ModelError, Problem
from dsgecli.language.options import CommandOptions, limited
from dsgecli.likelihood.kalman.likelihood import KalmanLikelihood
from dsgecli.likelihood.kalman.smoother import KalmanSmoother
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.piecewise.doubts import regime_mismatches
from dsgecli.likelihood.piecewise.filter import FilterRun, PiecewiseFilter
from dsgecli.likelihood.piecewise.over_draws import PiecewiseSmoother
from dsgecli.likelihood.protocol import Likelihood, Traits, require_finite
from dsgecli.likelihood.request import Request, refuse_pairs
from dsgecli.likelihood.smoothed import Smoother
from dsgecli.model.calibration import Calibration
from dsgecli.plain_values import from_plain, to_plain
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import Tree
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.solution.piecewise.options import regime_search

if TYPE_CHECKING:
    from dsgecli.likelihood.compiled.shortcuts import Shortcuts


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = frozenset({"likelihood_periods", "smoother_periods", "smoother_debug", "filter_use_relaxation"})
    OPPOSITES = {f"{use}_piecewise_kalman_filter": f"{use}_inversion_filter" for use in ("likelihood", "smoother")}

    # `occbin_setup` switches these on.
    likelihood_status: bool = False
    smoother_status: bool = False
    likelihood_inversion_filter: bool = False
    likelihood_maxit: int = limited(30, minimum=1)
    likelihood_check_ahead_periods: int = limited(200, minimum=1, maximum=10_000)
    likelihood_max_check_ahead_periods: float = limited(float("inf"), minimum=1)
    likelihood_curb_retrench: bool = False
    likelihood_periodic_solution: bool = False
    likelihood_max_kalman_iterations: int = limited(10, minimum=1, maximum=1000)
    smoother_inversion_filter: bool = False
    smoother_maxit: int = limited(30, minimum=1)
    smoother_check_ahead_periods: int = limited(200, minimum=1, maximum=10_000)
    smoother_max_check_ahead_periods: float = limited(float("inf"), minimum=1)
    smoother_curb_retrench: bool = False
    smoother_periodic_solution: bool = False


@dataclass(frozen=True, eq=False)
class PiecewiseLikelihood:
    """It jumps where a draw changes a period's regime."""

    measured: MeasuredModel
    filter: PiecewiseFilter
    smoother: Smoother
    traits: ClassVar[Traits] = Traits("a filter for occasionally binding constraints", is_rough=True)

    def __call__(self, calibration: Calibration) -> float:
        with np.errstate(all="ignore"):
            terms = np.array([step.log_density for step in self._run(calibration).forward()])
        return require_finite(float(terms[self.measured.sample.presample :].sum()))

    def shortcuts(self, prior: JointPrior) -> "Shortcuts":
        from dsgecli.likelihood.compiled.model import CompiledModel
        from dsgecli.likelihood.compiled.shortcuts import Shortcuts
        from dsgecli.likelihood.piecewise.compiled import CompiledFilter

        return Shortcuts(
            CompiledModel(self.measured, prior), CompiledFilter(self.measured.model, self.filter).log_posterior
        )

    def doubts(self, calibration: Calibration) -> Iterator[Problem]:
        """A failure is left for the likelihood itself to explain."""
        with suppress(ModelError):
            yield from regime_mismatches(self.measured.model, self._run(calibration))

    def stored(self) -> Tree:
        return {"piecewise": to_plain(self.filter), **self.smoother.stored()}

    def _run(self, calibration: Calibration) -> FilterRun:
        measured = self.measured
        return FilterRun(measured.model, measured.at(calibration), measured.sample.data, self.filter)


def chosen(request: Request) -> Likelihood | None:
    statement, model, options = request.statement, request.measured.model, request.options(Options)
    if not (model.constraints and (options.likelihood_status or options.smoother_status)):
        warn_of_ignored_constraints(model, f"`{statement.keyword}`", "put `occbin_setup;` before it")
        return None
    name = PiecewiseLikelihood.traits.name
    help = "it takes the first-order solution in the model's own units, from a stationary or a steady start"
    request.refuse(name, ["`loglinear`", "`lik_init = 2`", "`conditional_likelihood`", "`filter_initial_state`"], help)
    request.refuse(name, ["`heteroskedastic_filter`"])
    refuse_pairs(statement, name, request.prior.features)

    def method(use: str) -> PiecewiseFilter | None:
        if not getattr(options, f"{use}_status"):
            return None
        paired = _paired(request) if getattr(options, f"{use}_inversion_filter") else ()
        return PiecewiseFilter(regime_search(options, use), options.likelihood_max_kalman_iterations, paired)

    smoothing = method("smoother")
    return _likelihood(
        request.measured, method("likelihood") if statement.keyword == "estimation" else smoothing, smoothing
    )


def restored(measured: MeasuredModel, stored: Tree) -> Likelihood | None:
    methods = [from_plain(PiecewiseFilter, stored.get(key)) for key in ("piecewise", "piecewise_smoother")]
    return _likelihood(measured, *methods) if any(methods) else None


def _likelihood(
    measured: MeasuredModel, filtering: PiecewiseFilter | None, smoothing: PiecewiseFilter | None
) -> Likelihood:
    """MATLAB code can switch either off, which leaves that one to the Kalman filter."""
    smoother: Smoother = PiecewiseSmoother(smoothing) if smoothing else KalmanSmoother()
    return PiecewiseLikelihood(measured, filtering, smoother) if filtering else KalmanLikelihood(measured, smoother)


def _paired(request: Request) -> tuple[int, ...]:
    calibration = request.start
    shocks, series = np.flatnonzero(calibration.shocks.variances).tolist(), len(request.measured.sample.observed)
    if len(shocks) != series or calibration.errors.variances.any():
        errors = np.count_nonzero(calibration.errors.variances)
        raise InputError(
            "not-invertible",
            "the inversion filter needs one shock for each observed variable, and no measurement error",
            request.statement.place,
            details=[
                f"observed variables: {series}; shocks with a variance: {len(shocks)}; measurement errors: {errors}"
            ],
            help="use the piecewise Kalman filter, which `occbin_setup` chooses by default",
        )
    return tuple(shocks)
