"""From a command, a model file or a results file to the subject of a finding."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.estimation.priors import mean_and_deviation, mode_of
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.statements import Command
from dsgecli.tasks.estimation.fit import Fit
from dsgecli.tasks.estimation.likelihood import LikelihoodOptions, build_problem, place_of
from dsgecli.tasks.estimation.options import likelihood_options
from dsgecli.tasks.estimation.start import start_result
from dsgecli.tasks.findings.subject import Subject
from dsgecli.tasks.options import DRAWING, limited
from dsgecli.tasks.restore import Restored
from dsgecli.tasks.session import Session
from dsgecli.tasks.single import chosen_variables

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


def subject_of_command(session: Session, statement: Command, options: PointOptions, default: str = "") -> Subject:
    """With no `parameter_set` and no `default`: the last estimates, or else the calibration."""
    choice = options.parameter_set or default or ("" if session.fit else "calibration")
    problem, sample = build_problem(session, statement, options, calibrated=choice == "calibration")
    position = _position(session, statement, problem, choice)
    start_result(session, replace(problem, particles=None), position)
    where = choice.replace("_", " ") or ("posterior mean" if session.fit and session.fit.draws else "estimates")
    return Subject(session, problem, sample.dates, position[None], f"at the {where}", session.select(statement.names))


def _position(session: Session, statement: Command, problem: EstimationProblem, choice: str) -> Floats:
    fit = session.fit
    if choice == "calibration":
        return problem.start
    if choice in ("prior_mean", "prior_mode") and problem.bayesian:
        means = np.array([mean_and_deviation(quantity.prior)[0] for quantity in problem.estimated])
        modes = np.array([mode_of(quantity.prior) for quantity in problem.estimated])
        chosen = np.where(np.isfinite(modes), modes, means) if choice == "prior_mode" else means
        return np.where(np.isfinite(chosen), chosen, problem.start)
    if fit and fit.problem.names == problem.names:
        if not choice or (choice == "posterior_mean" and fit.draws):
            return fit.estimate
        if choice in ("posterior_mode", "mle_mode") and not (fit.draws and fit.mode is None):
            return fit.mode.position if fit.mode else fit.problem.start
        if choice == "posterior_median" and fit.draws:
            return np.asarray(np.median(fit.draws.kept, axis=(0, 1)))
    message = f"there is no {choice.replace('_', ' ') or 'estimate'} to use here"
    remedy = "put this after an `estimation` that gives one, or choose `parameter_set = calibration`"
    raise InputError("out-of-order", message, place_of(statement, "parameter_set"), help=remedy)


def subject_at_start(session: Session, statement: Command, variables: Sequence[str]) -> Subject:
    """For a single-purpose subcommand. `statement` is the file's `estimation` or `calib_smoother`."""
    is_calibrated = statement.keyword != "estimation"
    problem, sample = build_problem(
        session, statement, likelihood_options(session, statement), calibrated=is_calibrated
    )
    start_result(session, replace(problem, particles=None))
    where = "at the starting values" if problem.estimated else "at the calibration"
    return Subject(session, problem, sample.dates, problem.start[None], where, chosen_variables(session, variables))


def subject_of_fit(session: Session, fit: Fit, statement: Command, probability: float, count: int | None) -> Subject:
    where = "at the mode" if fit.mode else "at the starting values"
    variables = session.select(statement.names)
    subject = Subject(session, fit.problem, fit.dates, fit.estimate[None], where, variables, probability)
    return subject.over(fit.draws, count) if fit.draws else subject


def subject_of_results(restored: Restored, variables: Sequence[str] = (), count: int | None = None) -> Subject:
    mode, session = restored.result("mode"), restored.session
    position = mode.arrays["parameters"].values if mode else restored.problem.start
    where = "at the mode" if mode else "at the starting values"
    subject = Subject(
        session, restored.problem, restored.dates, position[None], where, chosen_variables(session, variables)
    )
    return subject.over(restored.draws, count) if restored.draws else subject
