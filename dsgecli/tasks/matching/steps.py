"""`method_of_moments` from start to end."""

from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Bools, Floats
from dsgecli.diagnosis.explain import explained
from dsgecli.diagnosis.linearity import require_declared_linearity
from dsgecli.errors import InputError, ModelError, Problem
from dsgecli.estimation.matching.distance import Matching, Minimum, Region, inverse_root, minimise, slopes, unidentified
from dsgecli.estimation.matching.economy import Economy
from dsgecli.estimation.priors import mean_and_deviation
from dsgecli.estimation.problem import Estimated, calibration_with
from dsgecli.estimation.quantities import check_inside
from dsgecli.language.statements import Command
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.tasks.estimation.likelihood import place_of, read_sample
from dsgecli.tasks.estimation.mode import check_search
from dsgecli.tasks.estimation.rows import keep_estimates, quantities_and_calibration
from dsgecli.tasks.matching.given_files import read_matrix
from dsgecli.tasks.matching.options import OWN_METHODS, TITLES, MatchingOptions
from dsgecli.tasks.matching.responses import response_matching
from dsgecli.tasks.matching.results import Outcome, estimates_result
from dsgecli.tasks.matching.samples import SampleMatcher
from dsgecli.tasks.session import Session


def match(session: Session, statement: Command) -> None:
    options = session.options(MatchingOptions, statement)
    estimated, matching, region, data = prepare(session, statement, options)
    outcome = _stages(session, statement, options, matching, region, np.array([each.start for each in estimated]))
    _warn(estimated, outcome)
    names = tuple(quantity.name for quantity in estimated)
    for result in (estimates_result(str(options.mom_method), names, outcome), *data):
        session.report(replace(result, tables=()) if options.noprint else result)
    keep_estimates(session, estimated, outcome.minimum.position)


def prepare(
    session: Session, statement: Command, options: MatchingOptions
) -> tuple[tuple[Estimated, ...], Matching, Region, list[Result]]:
    """All that comes before the search, which is what `dsge check` runs."""
    if options.mom_method is None:
        help = f"add `mom_method = ...`, one of {', '.join(TITLES)}"
        raise InputError("bad-option-value", "`method_of_moments` names no method", statement.place, help=help)
    _refuse_idle_options(statement, options.mom_method)
    check_search(statement, options.mode_compute)
    require_declared_linearity(session.model)
    estimated, calibration = quantities_and_calibration(session, options.prior_trunc)
    if not estimated:
        help = "add an `estimated_params` block"
        raise InputError("nothing-estimated", "there is nothing to estimate", statement.place, help=help)
    start = np.array([quantity.start for quantity in estimated])
    check_inside(estimated, start)
    observed = np.array([session.model.declared.index(name) for name in session.observed], dtype=np.int64)
    matching, data = _matching(
        session, statement, options, Economy(session.model, calibration, estimated, observed, options.order)
    )
    region = _region(statement, options, estimated)
    if len(matching.target) + np.count_nonzero(region.pull) < len(estimated):
        message = f"{len(estimated)} quantities cannot be estimated from {len(matching.target)} statistics"
        raise InputError("too-few-moments", message, statement.place, help="match more, or estimate fewer")
    with explained(session.model, calibration_with(calibration, estimated, start)), np.errstate(all="ignore"):
        at_start = matching.model(start)
    if not np.isfinite(at_start).all():
        message = "the model's statistics are not finite at the starting values"
        raise ModelError("moments-overflow", message, statement.place, help="start from smaller shocks")
    return estimated, matching, region, data


def _refuse_idle_options(statement: Command, method: str) -> None:
    for option in statement.options:
        if method not in OWN_METHODS.get(option.name, TITLES):
            raise InputError("bad-option-value", f"the option `{option.name}` does not apply to {method}", option.place)


def _matching(
    session: Session, statement: Command, options: MatchingOptions, economy: Economy
) -> tuple[Matching, list[Result]]:
    """What is matched, and the sample that it comes from, for the results file."""
    if options.mom_method == "IRF_MATCHING":
        return response_matching(session, statement, options, economy), []
    sample = read_sample(session, statement, options)
    matcher = SampleMatcher(session, statement, options, economy, sample.values)
    periods = Axis("date", sample.dates, ordered=True) if sample.dates else Axis.counting("period", len(sample.values))
    data = Result("matched_data", {VALUE: Array(sample.values.T, (Axis("variable", sample.names), periods))})
    return matcher.autoregression() if options.mom_method == "INDIRECT_INFERENCE" else matcher.moments(), [data]


def _region(statement: Command, options: MatchingOptions, estimated: tuple[Estimated, ...]) -> Region:
    lower, upper = np.array([(quantity.lower, quantity.upper) for quantity in estimated]).T
    centre, pull = np.zeros((2, len(estimated)))
    if options.penalized_estimator:
        for index, quantity in enumerate(estimated):
            mean, deviation = mean_and_deviation(quantity.prior)
            if quantity.has_prior and np.isfinite(deviation):
                centre[index], pull[index] = mean, 1 / deviation
        if not pull.any():
            message = "`penalized_estimator` needs priors with finite variances"
            raise InputError("bad-option-value", message, place_of(statement, "penalized_estimator"))
    return Region(lower, upper, centre, pull)


def _stages(
    session: Session, statement: Command, options: MatchingOptions, matching: Matching, region: Region, start: Floats
) -> Outcome:
    """Each stage starts from the one before, and takes the data's covariance about that one's fit."""
    matches_responses = options.mom_method == "IRF_MATCHING" or (
        options.mom_method == "INDIRECT_INFERENCE" and options.var_irf
    )
    choices = options.weighting_matrix or (("diagonal",) if matches_responses else ("diagonal", "optimal"))
    position, centre, size = start, matching.target, len(matching.target)
    for choice in choices:
        spread = matching.spread(centre) if matching.spread else np.eye(size)
        if choice.lower() in ("diagonal", "optimal"):
            _require_variation(statement, matching, spread)
            root = inverse_root(spread if choice.lower() == "optimal" else np.diag(np.diag(spread)))
            if choice.lower() == "diagonal" and options.mom_method in ("GMM", "SMM"):
                # Dynare's meaning: the diagonal of the optimal matrix, which is not one over each variance.
                root = np.diag(np.linalg.norm(inverse_root(spread), axis=0))
        elif choice.lower() == "identity_matrix":
            root = np.eye(size)
        else:
            weights = read_matrix(session, choice, "weighting_matrix", size, place_of(statement, "weighting_matrix"))
            root = inverse_root(weights) @ weights
        root = root * np.sqrt(options.weighting_matrix_scaling_factor)
        if options.mode_compute:
            minimum = minimise(matching, region, root, position)
        else:
            fitted = matching.model(position)
            distance = np.sum((root @ (fitted - matching.target)) ** 2) + np.sum(
                (region.pull * (position - region.centre)) ** 2
            )
            minimum = Minimum(position, fitted, float(distance), root, np.zeros(len(position), dtype=bool), True)
        position, centre = minimum.position, minimum.fitted
    jacobian = slopes(matching, region, position, options.se_tolx)
    flat = unidentified(minimum, region, jacobian)
    covariance = None
    if matching.spread:
        covariance = matching.shrinkage * (spread if choices[-1].lower() == "optimal" else matching.spread(centre))
    return Outcome(matching, region, choices, minimum, jacobian, flat, covariance, bool(options.mode_compute))


def _require_variation(statement: Command, matching: Matching, spread: Floats) -> None:
    for name, variance in zip(matching.labels, np.diag(spread), strict=True):
        if not variance > 0:
            message = f"`{name}` does not vary in the data, so it cannot be weighed by its precision"
            raise InputError("matched-moment", message, statement.place, help="leave it out")


def _warn(estimated: tuple[Estimated, ...], outcome: Outcome) -> None:
    def warn(code: str, marked: Bools, message: str, help: str) -> None:
        if found := [quantity for quantity, mark in zip(estimated, marked, strict=True) if mark]:
            names = ", ".join(f"`{quantity.name}`" for quantity in found)
            messages.warn(Problem(code, message.format(names), found[0].place, help=help))

    if not outcome.minimum.converged:
        message = "the search stopped where the distance still falls"
        messages.warn(Problem("mode-not-found", message, help="try other starting values, or tighter bounds"))
    warn(
        "mode-on-bound",
        outcome.minimum.on_bound,
        "the estimate is on a bound of {}, where it has no standard error",
        "widen the bound if it is not meant to bind",
    )
    warn(
        "flat-direction",
        outcome.flat,
        "what is matched does not pin down {}",
        "match statistics that depend on them separately, or fix one of them",
    )
