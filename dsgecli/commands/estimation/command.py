"""An estimation from start to end."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.commands.estimation.analyses import analyses, var_analyses
from dsgecli.commands.estimation.filter_blocks import with_announced
from dsgecli.commands.estimation.fitting import Fitting
from dsgecli.commands.estimation.likelihood import build_problem, read_sample
from dsgecli.commands.estimation.mode_options import check_search
from dsgecli.commands.estimation.options import EstimationOptions
from dsgecli.commands.estimation.samples import each_sample
from dsgecli.commands.estimation.sampling_options import wants_draws
from dsgecli.commands.steady import steady_state_results
from dsgecli.diagnosis.estimation_checks import check_before
from dsgecli.diagnosis.starting_values import start_result
from dsgecli.errors import InputError
from dsgecli.estimation.fit import Fit
from dsgecli.forecasting.recursive import recursive_result
from dsgecli.language.statements import Command
from dsgecli.likelihood.var.likelihood import VarLikelihood
from dsgecli.priors.quantities import check_inside
from dsgecli.results.result import Result
from dsgecli.solution.steady_state import find_steady_state
from dsgecli.state.estimation_plan import EstimationPlan, with_estimates
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings, Reported
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario
from dsgecli.state.settings import Settings
from dsgecli.state.values import CurrentValues
from dsgecli.storage.mode_files import read_mode
from dsgecli.storage.recording import Recording
from dsgecli.storage.stored_problem import stored_problem


def run(
    statement: Command,
    options: EstimationOptions,
    values: CurrentValues,
    plan: EstimationPlan,
    scenario: Scenario,
    findings: Findings,
    reported: Reported,
    randomness: Randomness,
    settings: Settings,
    files: Files,
    recording: Recording,
) -> Iterator[Result | CurrentValues | Findings]:
    samples, forecasts, ends, earlier = each_sample(statement, options), [], [], list(reported)
    recursive: dict[int, tuple[object, ...]] = {}
    for sample in samples:
        so_far, records = Reported(tuple(earlier)), dict[type, object]()
        for found in _estimate(
            statement, sample, values, plan, scenario, findings, so_far, randomness, settings, files, recording
        ):
            if not isinstance(found, Result):
                records[type(found)] = found
            if isinstance(found, Findings) and found.fit:
                last = found
                ends.append(found.fit.problem.sample.first_obs - 1 + len(found.fit.problem.sample.data))
            elif isinstance(found, Result):
                earlier.append(found)
                if found.key == "forecast":
                    forecasts.append(found)
            yield found
        index = sample.nobs if isinstance(options.nobs, tuple) else sample.first_obs
        if sample is not options and isinstance(index, int):
            recursive[index] = (*records.values(), Reported(tuple(earlier)))
    if recursive:
        yield replace(last, recursive=recursive)
    if len(samples) > 1 and forecasts:
        whole = read_sample(statement, replace(options, first_obs=1, nobs=None), values.model.observed, files)
        with np.errstate(all="ignore"):
            data = np.log(whole.values) if options.loglinear and not options.logdata else whole.values
        yield recursive_result(forecasts, ends, whole.names, data)


def _estimate(
    statement: Command,
    options: EstimationOptions,
    values: CurrentValues,
    plan: EstimationPlan,
    scenario: Scenario,
    findings: Findings,
    reported: Reported,
    randomness: Randomness,
    settings: Settings,
    files: Files,
    recording: Recording,
) -> Iterator[Result | CurrentValues | Findings]:
    source, seed = values.source, randomness.seed
    check_search(statement, options.mode_compute)
    values.model.select(statement.names)
    fit = _unfitted(statement, options, values, plan, scenario, settings, files, recording)
    stored = None
    if options.mode_file and fit.problem.estimated:
        place = statement.place_of("mode_file")
        stored = read_mode(options.mode_file, fit.problem.estimated, place, files, source.name, reported.latest("mode"))
        check_inside(fit.problem.estimated, stored.position, place)
        fit = replace(fit, problem=fit.problem.starting_at(stored.position))
    fit = replace(fit, problem=(problem := fit.problem.with_traced_steady_state()))
    check_before(problem, source.before(statement), searching=bool(options.mode_compute) and not stored)
    recording.begin_estimation(statement, problem, len(reported))
    if problem.likelihood.traits.is_rough and options.posterior_sampling_method == "slice":
        messages.note("under constraints the sampler `block` stands in for `slice`")
        options = replace(options, posterior_sampling_method="block")
    sampling = problem.prior.is_bayesian and wants_draws(settings, options)
    fitting = Fitting(statement, options, settings, seed, recording, stored, sampling)
    if problem.estimated:
        fitting.require_suited(problem.likelihood)
    yield start_result(problem, source, seed, settings.jobs, sampling=sampling)

    if problem.estimated:
        fit = yield from fitting.fitted(fit)
    elif options.mode_compute:
        help = "add an `estimated_params` block, or set `mode_compute = 0` to use the calibration as it is"
        raise InputError("nothing-estimated", "there is nothing to estimate", statement.place, help=help)
    values = with_estimates(values.unchecked(options.diffuse_filter), problem.estimated, fit.estimate)
    if values.model.households:
        steady = find_steady_state(values.model, problem.calibration_at(fit.estimate))
        values = values.at(steady)
        # The estimates may have another distribution, and another calibration.
        yield from steady_state_results(values, steady, shown=bool(problem.prior.moving_households))
    yield replace(values, failed_check=None)
    yield replace(findings, fit=fit)
    if isinstance(problem.likelihood, VarLikelihood):
        yield from var_analyses(statement, options, fit, problem.likelihood, seed)
    yield from analyses(statement, options, fit, source.matlab_text)


def _unfitted(
    statement: Command,
    options: EstimationOptions,
    values: CurrentValues,
    plan: EstimationPlan,
    scenario: Scenario,
    settings: Settings,
    files: Files,
    recording: Recording,
) -> Fit:
    """A resumed run falls back on its own copy if the data are gone, or came from standard input."""
    stored = recording.still_to_replay
    if not (stored and recording.replay and (recording.replay.as_stored or files.data == "-")):
        try:
            return Fit(with_announced(build_problem(statement, options, values, plan, files, settings), scenario))
        except InputError as error:
            if not stored or error.problem.code != "data-not-found":
                raise
    messages.note("the run's own copy of the data is used")
    return Fit(stored_problem(values, stored[0], statement.place))
