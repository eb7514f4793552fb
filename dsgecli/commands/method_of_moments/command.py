"""`method_of_moments` from start to end."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.commands.estimation.likelihood import read_sample
from dsgecli.commands.estimation.mode_options import check_search
from dsgecli.commands.estimation.sampling_options import wants_draws
from dsgecli.commands.method_of_moments.bayesian import posterior_results
from dsgecli.commands.method_of_moments.given_files import read_matrix
from dsgecli.commands.method_of_moments.options import OWN_METHODS, MatchingOptions
from dsgecli.commands.method_of_moments.responses import response_matching
from dsgecli.commands.method_of_moments.samples import SampleMatcher
from dsgecli.diagnosis.estimation_checks import warn_of
from dsgecli.diagnosis.explain import explained
from dsgecli.diagnosis.linearity import require_declared_linearity
from dsgecli.errors import InputError, ModelError, Problem
from dsgecli.estimation.matching.distance import (
    Matching,
    Region,
    distance_at,
    inverse_root,
    minimise,
    slopes,
    unidentified,
)
from dsgecli.estimation.matching.economy import Economy
from dsgecli.estimation.matching.estimates import TITLES, Estimates, estimates_result
from dsgecli.estimation.matching.response_posterior import ResponsePosterior
from dsgecli.language.options import unsupported
from dsgecli.language.statements import Command
from dsgecli.priors.densities import mean_and_deviation
from dsgecli.priors.estimated import Estimated, calibration_with
from dsgecli.priors.quantities import check_inside
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.state.estimation_plan import EstimationPlan, quantities_and_calibration, with_estimates
from dsgecli.state.files import Files
from dsgecli.state.findings import Reported
from dsgecli.state.randomness import Randomness
from dsgecli.state.settings import Settings
from dsgecli.state.values import CurrentValues
from dsgecli.storage.mode_files import read_mode
from dsgecli.storage.recording import Recording


def run(
    statement: Command,
    options: MatchingOptions,
    values: CurrentValues,
    plan: EstimationPlan,
    randomness: Randomness,
    files: Files,
    settings: Settings,
    reported: Reported,
    recording: Recording,
) -> Iterator[Result | CurrentValues]:
    warn_of_ignored_constraints(values.model, "`method_of_moments`")
    sampling = wants_draws(settings, options)
    economy, matching, region, data = prepare(statement, options, values, plan, randomness, files, sampling=sampling)
    estimated = economy.estimated
    names, start = tuple(quantity.name for quantity in estimated), np.array([each.start for each in estimated])
    if _is_bayesian(options, estimated):
        at = partial(_stages, statement, replace(options, mode_compute=0), files, matching, region)
        density = ResponsePosterior(economy, matching, at(start).minimum.root)
        if sampling:
            recording.begin_estimation(statement, economy.problem, len(reported))
        fit = yield from posterior_results(statement, options, density, settings, recording, randomness.seed)
        result = estimates_result(str(options.mom_method), names, replace(at(fit.estimate), gap_covariance=None))
        yield replace(result, tables=() if options.noprint else result.tables[1:])
        yield replace(with_estimates(values, estimated, fit.estimate), failed_check=None)
        return
    found = _stages(statement, options, files, matching, region, start)
    _warn(estimated, found)
    for result in (estimates_result(str(options.mom_method), names, found), *data):
        yield replace(result, tables=()) if options.noprint else result
    yield replace(with_estimates(values, estimated, found.minimum.position), failed_check=None)


def prepare(
    statement: Command,
    options: MatchingOptions,
    values: CurrentValues,
    plan: EstimationPlan,
    randomness: Randomness,
    files: Files,
    *,
    sampling: bool = False,
) -> tuple[Economy, Matching, Region, list[Result]]:
    """All that comes before the search, which is what `dsge check` runs."""
    if options.mom_method is None:
        help = f"add `mom_method = ...`, one of {', '.join(TITLES)}"
        raise InputError("bad-option-value", "`method_of_moments` names no method", statement.place, help=help)
    _refuse_idle_options(statement, options.mom_method)
    check_search(statement, options.mode_compute)
    require_declared_linearity(model := values.model)
    estimated, calibration = quantities_and_calibration(plan, values, options.prior_trunc)
    if not estimated:
        help = "add an `estimated_params` block"
        raise InputError("nothing-estimated", "there is nothing to estimate", statement.place, help=help)
    start = np.array([quantity.start for quantity in estimated])
    if options.mode_file:
        start = read_mode(
            options.mode_file, estimated, statement.place_of("mode_file"), files, model.name, None
        ).position
        estimated = tuple(replace(each, start=value) for each, value in zip(estimated, start.tolist(), strict=True))
    check_inside(estimated, start)
    compiled = sampling and _is_bayesian(options, estimated)
    economy, data = Economy(model, calibration, estimated, model.observed_positions, options.order, compiled), []
    if options.load_mh_file:
        raise unsupported(statement, "load_mh_file", help="`dsge resume FILE --draws N` adds to these chains")
    if options.mh_replic and not _is_bayesian(options, estimated):
        message = "there are draws only under IRF_MATCHING, with priors and without `penalized_estimator`"
        raise InputError("bad-option-value", message, statement.place_of("mh_replic"), help="drop `mh_replic`")
    seed = (randomness if options.seed is None else randomness.reseeded(options.seed)).seed
    if options.mom_method == "IRF_MATCHING":
        matching = response_matching(statement, options, economy, values, plan, files, seed)
    else:
        sample = read_sample(statement, options, model.observed, files)
        matcher = SampleMatcher(statement, options, economy, sample.values, seed)
        is_indirect = options.mom_method == "INDIRECT_INFERENCE"
        matching = matcher.autoregression() if is_indirect else matcher.moments(plan.matched_moments)
        axes = (Axis("variable", sample.names), Axis.time(sample.dates, len(sample.values)))
        data.append(Result("matched_data", {VALUE: Array(sample.values.T, axes)}))
    region = _region(statement, options, estimated)
    if len(matching.target) + np.count_nonzero(region.penalty) < len(estimated) and not _is_bayesian(
        options, estimated
    ):
        message = f"{len(estimated)} quantities cannot be estimated from {len(matching.target)} statistics"
        raise InputError("too-few-moments", message, statement.place, help="match more, or estimate fewer")
    with explained(model, calibration_with(calibration, estimated, start)), np.errstate(all="ignore"):
        at_start = matching.model(start)
    if not np.isfinite(at_start).all():
        message = "the model's statistics are not finite at the starting values"
        raise ModelError("moments-overflow", message, statement.place, help="start from smaller shocks")
    return economy, matching, region, data


def _is_bayesian(options: MatchingOptions, estimated: tuple[Estimated, ...]) -> bool:
    has_priors = any(quantity.has_prior for quantity in estimated)
    return options.mom_method == "IRF_MATCHING" and has_priors and not options.penalized_estimator


def _refuse_idle_options(statement: Command, method: str) -> None:
    for option in statement.options:
        if method not in OWN_METHODS.get(option.name, TITLES):
            raise InputError("bad-option-value", f"the option `{option.name}` does not apply to {method}", option.place)


def _region(statement: Command, options: MatchingOptions, estimated: tuple[Estimated, ...]) -> Region:
    lower, upper = np.array([(quantity.lower, quantity.upper) for quantity in estimated]).T
    centre, penalty = np.zeros((2, len(estimated)))
    if options.penalized_estimator:
        for index, quantity in enumerate(estimated):
            mean, deviation = mean_and_deviation(quantity.prior)
            if quantity.has_prior and np.isfinite(deviation):
                centre[index], penalty[index] = mean, 1 / deviation
        if not penalty.any():
            message = "`penalized_estimator` needs priors with finite variances"
            raise InputError("bad-option-value", message, statement.place_of("penalized_estimator"))
    return Region(lower, upper, centre, penalty)


def _stages(
    statement: Command, options: MatchingOptions, files: Files, matching: Matching, region: Region, start: Floats
) -> Estimates:
    """Each stage starts from the one before, and takes the data's covariance about that one's fit."""
    choices = options.weighting_matrix or matching.usual_weighting
    position, centre, size = start, matching.target, len(matching.target)
    for stage, choice in enumerate(choices):
        long_run = matching.covariance(centre) if matching.covariance else np.eye(size)
        if stage and matching.model_covariance:
            long_run = matching.model_covariance(position, 0)
        if choice.lower() in ("diagonal", "optimal"):
            _require_variation(statement, matching, long_run)
            root = inverse_root(long_run if choice.lower() == "optimal" else np.diag(np.diag(long_run)))
            if choice.lower() == "diagonal" and options.mom_method in ("GMM", "SMM"):
                # Dynare's meaning: the diagonal of the optimal matrix, which is not one over each variance.
                root = np.diag(np.linalg.norm(inverse_root(long_run), axis=0))
        elif choice.lower() == "identity_matrix":
            root = np.eye(size)
        else:
            weights = read_matrix(files, choice, "weighting_matrix", size, statement.place_of("weighting_matrix"))
            root = inverse_root(weights) @ weights
        root = root * np.sqrt(options.weighting_matrix_scaling_factor)
        minimum = (minimise if options.mode_compute else distance_at)(matching, region, root, position)
        position, centre = minimum.position, minimum.fitted
    jacobian = slopes(matching, region, position, options.se_tolx)
    flat = unidentified(minimum, region, jacobian)
    covariance = None
    if matching.model_covariance:
        # The weights favour what varied little in their own samples by chance, so those would understate the errors.
        covariance = matching.shrinkage * matching.model_covariance(position, 1)
    elif matching.covariance:
        covariance = matching.shrinkage * (
            long_run if choices[-1].lower() == "optimal" else matching.covariance(centre)
        )
    return Estimates(matching, region, choices, minimum, jacobian, flat, covariance, bool(options.mode_compute))


def _require_variation(statement: Command, matching: Matching, long_run: Floats) -> None:
    for name, variance in zip(matching.labels, np.diag(long_run), strict=True):
        if not variance > 0:
            message = f"`{name}` does not vary in the data, so it cannot be weighed by its precision"
            raise InputError("matched-moment", message, statement.place, help="leave it out")


def _warn(estimated: tuple[Estimated, ...], found: Estimates) -> None:
    warn = partial(warn_of, estimated)
    if not found.minimum.converged:
        message = "the search stopped where the distance still falls"
        messages.warn(Problem("mode-not-found", message, help="try other starting values, or tighter bounds"))
    warn(
        "mode-on-bound",
        found.minimum.on_bound,
        "the estimate is on a bound of {}, where it has no standard error",
        "widen the bound if it is not meant to bind",
    )
    warn(
        "flat-direction",
        found.flat,
        "what is matched does not pin down {}",
        "match statistics that depend on them separately, or fix one of them",
    )
