"""Response matching with priors: the posterior's mode, and draws from it."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.commands.estimation.draws import posterior_draws, summary_of_draws
from dsgecli.commands.estimation.proposals import given_covariance
from dsgecli.commands.estimation.sampling_options import wants_draws
from dsgecli.commands.method_of_moments.options import MatchingOptions
from dsgecli.diagnosis.estimation_checks import check_mode
from dsgecli.errors import InputError
from dsgecli.estimation.evidence.summary import evidence_result, routine_evidence
from dsgecli.estimation.fit import Fit
from dsgecli.estimation.matching.response_posterior import ResponsePosterior
from dsgecli.estimation.mode import find_mode
from dsgecli.estimation.sampling_target import sampling_target
from dsgecli.estimation.tables import mode_result
from dsgecli.language.statements import Command
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.state.settings import Settings
from dsgecli.storage.recording import Recording


def posterior_results(
    statement: Command,
    options: MatchingOptions,
    density: ResponsePosterior,
    settings: Settings,
    recording: Recording,
    seed: int,
) -> Generator[Result, None, Fit]:
    problem = density.economy.problem
    fit = Fit(problem)
    if options.mode_compute:
        mode = find_mode(density, problem.start, np.random.default_rng([seed, *b"mode"]))
        fit = replace(fit, mode=mode)
        yield mode_result(problem, mode)
        check_mode(problem.estimated, mode, searched=True)
    if wants_draws(settings, options):
        if settings.scheduler:
            message = "draws from response matching cannot be sent to a cluster's workers"
            raise InputError("unsupported-option", message, statement.place, help="drop --scheduler")
        if options.order > 1 or options.irf_matching_file or problem.prior.is_slow_to_solve:
            messages.note("these draws are slow: responses above order 1 and MATLAB functions are not compiled")
        folder = recording.source.folder
        covariance = given_covariance(statement, options.mcmc_jumping_covariance, problem.estimated, folder)
        target = sampling_target(problem, density, fit.mode, covariance)
        draws = posterior_draws(problem, target, options, replace(settings, jobs=1), seed, recording, statement.place)
        recording.keep_draws(draws)
        fit = replace(fit, draws=draws)
        yield from summary_of_draws(problem, draws, options, 1, recording)
        chains, length, _ = draws.kept.shape
        axes = (Axis("parameter", problem.names), Axis.counting("chain", chains), Axis.counting("draw", length))
        yield Result("matching_draws", {VALUE: Array(draws.kept.transpose(2, 0, 1), axes)})
    if found := routine_evidence(fit, density, seed):
        yield evidence_result(found)
    return fit
