"""The point at which a command works with the data: its `parameter_set`."""

from dataclasses import dataclass

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.commands.estimation.likelihood import LikelihoodOptions, build_problem
from dsgecli.diagnosis.starting_values import likelihood_at_start
from dsgecli.errors import InputError
from dsgecli.estimation.fit import Fit
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.options import DRAWING, limited
from dsgecli.language.statements import Command, Statement
from dsgecli.priors.densities import mean_and_deviation, mode_of
from dsgecli.priors.estimated import Estimated
from dsgecli.priors.quantities import calibrated_value
from dsgecli.state.estimation_plan import EstimationPlan, with_estimates
from dsgecli.state.files import Files
from dsgecli.state.values import CurrentValues
from dsgecli.studies.fitted_model import FittedModel, warn_if_of_higher_order

PARAMETER_SETS = (
    "calibration",
    "prior_mean",
    "prior_mode",
    "posterior_mode",
    "posterior_mean",
    "posterior_median",
    "mle_mode",
)


@dataclass(frozen=True)
class PointOptions(LikelihoodOptions):
    """For the commands that work with the data at one set of parameters."""

    HARMLESS = LikelihoodOptions.HARMLESS | DRAWING | {"colormap", "noprint"}
    FRESH = LikelihoodOptions.FRESH | {"parameter_set"}

    parameter_set: str | None = limited(None, choices=PARAMETER_SETS)


def fitted_at_parameter_set(
    statement: Command,
    options: PointOptions,
    values: CurrentValues,
    plan: EstimationPlan,
    fit: Fit | None,
    files: Files,
    default: str = "",
) -> FittedModel:
    """With no `parameter_set` and no `default`: the last estimates, or else the calibration."""
    choice = options.parameter_set or default or ("" if fit else "calibration")
    problem = build_problem(statement, options, values, None if choice == "calibration" else plan, files)
    position, where = chosen_point(statement, fit, problem, choice)
    if fit:
        warn_if_of_higher_order(fit.problem)
    likelihood_at_start(problem.starting_at(position), values.source)
    return FittedModel(problem, position[None], f"at the {where}", values.model.select(statement.names))


def values_after(
    statement: Command, options: PointOptions, values: CurrentValues, fitted: FittedModel
) -> CurrentValues:
    """A `parameter_set` that is named holds for later commands too."""
    values, estimated, position = (
        values.unchecked(options.diffuse_filter),
        fitted.problem.estimated,
        fitted.positions[0],
    )
    if not options.parameter_set or np.allclose(
        [calibrated_value(each, values.numbers) for each in estimated], position, 1e-12, 0
    ):
        return values
    messages.note(f"`{statement.keyword}` leaves the parameters {fitted.where}")
    return with_estimates(values, estimated, position)


def chosen_point(statement: Statement, fit: Fit | None, problem: EstimationProblem, choice: str) -> tuple[Floats, str]:
    """The position and its name. With no `choice` it is the last estimate."""
    name = choice.replace("_", " ")
    if choice.startswith("prior") and not problem.prior.is_bayesian:
        return problem.start, "starting values"
    if choice in ("calibration", "prior_mean", "prior_mode"):
        given = np.array([_before_estimation(each, problem, choice) for each in problem.estimated])
        return np.where(np.isfinite(given), given, problem.start), name
    if fit and fit.problem.names == problem.names:
        if not choice or (choice == "posterior_mean" and fit.draws):
            return fit.estimate, "posterior mean" if fit.draws else "estimates"
        if choice in ("posterior_mode", "mle_mode") and not (fit.draws and fit.mode is None):
            return fit.mode.position if fit.mode else fit.problem.start, name
        if choice == "posterior_median" and fit.draws:
            return np.asarray(np.median(fit.draws.kept, axis=(0, 1))), name
    remedy = "put this after an `estimation` that gives one, or choose `parameter_set = calibration`"
    message = f"there is no {name or 'estimate'} to use here"
    raise InputError("out-of-order", message, statement.place_of("parameter_set"), help=remedy)


def _before_estimation(quantity: Estimated, problem: EstimationProblem, choice: str) -> float:
    if choice == "calibration":
        return calibrated_value(quantity, problem.prior.calibration)
    mode = mode_of(quantity.prior)
    return mode if choice == "prior_mode" and np.isfinite(mode) else mean_and_deviation(quantity.prior)[0]
