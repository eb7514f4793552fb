"""An estimation from start to end."""

from dataclasses import replace

from dsgecli import messages
from dsgecli.errors import InputError
from dsgecli.estimation.curvature import Neighbourhood, survey
from dsgecli.estimation.plain_posterior import PlainPosterior
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.sampling.density import LogDensity
from dsgecli.tasks.estimation.analyses import analyse
from dsgecli.tasks.estimation.checks import check_before, check_mode
from dsgecli.tasks.estimation.evidence import evidence_result, routine_evidence
from dsgecli.tasks.estimation.fit import Fit
from dsgecli.tasks.estimation.likelihood import build_problem
from dsgecli.tasks.estimation.mode import check_search, mode_result, prior_columns, search, stored_mode
from dsgecli.tasks.estimation.mode_check import mode_check_result
from dsgecli.tasks.estimation.mode_file import StoredMode
from dsgecli.tasks.estimation.options import EstimationOptions, likelihood_options
from dsgecli.tasks.estimation.rows import keep_estimates, starting_at
from dsgecli.tasks.estimation.start import start_result
from dsgecli.tasks.estimation.target import given_covariance, sampling_target
from dsgecli.tasks.sampling import record_estimation, replayed_estimation, sample_posterior
from dsgecli.tasks.sampling_options import chosen_sampler, needs_mode, wants_draws
from dsgecli.tasks.session import Session
from dsgecli.tasks.stored_problem import stored_dates, stored_problem

# Up to this many quantities times periods, `mode_check` is done before compiled code would have loaded.
_PLAIN_CHECK = 300


def likelihood_at_start(session: Session, statement: Command) -> Result:
    problem, _ = build_problem(session, statement, likelihood_options(session, statement))
    check_before(session, statement, problem)
    return start_result(session, problem)


def estimate(session: Session, statement: Command) -> None:
    options = session.options(EstimationOptions, statement)
    check_search(statement, options.mode_compute)
    session.select(statement.names)
    problem, dates = _problem(session, statement, options)
    stored = stored_mode(session, statement, options, problem.estimated)
    if stored:
        problem = replace(problem, estimated=starting_at(problem.estimated, stored.position))
    check_before(session, statement, problem)
    record_estimation(session, statement, problem, dates)
    if problem.particles and problem.estimated:
        _require_random_walk(session, statement, options, problem)
    session.report(start_result(session, problem, sampling=problem.bayesian and wants_draws(session, options)))

    fit = Fit(problem, dates)
    if problem.estimated and problem.particles:
        fit = _particle_fit(session, statement, options, fit, stored)
    elif problem.estimated:
        fit = _fit(session, statement, options, fit, stored)
    elif options.mode_compute:
        help = "add an `estimated_params` block, or set `mode_compute = 0` to use the calibration as it is"
        raise InputError("nothing-estimated", "there is nothing to estimate", statement.place, help=help)
    keep_estimates(session, problem.estimated, fit.estimate)
    session.fit = fit
    analyse(session, statement, options, fit)


def _problem(
    session: Session, statement: Command, options: EstimationOptions
) -> tuple[EstimationProblem, tuple[str, ...] | None]:
    """A resumed run falls back on its own copy if the data are gone, or came from standard input."""
    record, recording = replayed_estimation(session, len(session.estimations)), session.recording
    if not (record and recording and recording.replay and (recording.replay.as_stored or session.settings.data == "-")):
        try:
            problem, sample = build_problem(session, statement, options)
            return problem, sample.dates
        except InputError as error:
            if not record or error.problem.code != "data-not-found":
                raise
    assert record is not None
    messages.note("the run's own copy of the data is used")
    return stored_problem(session, record, statement.place), stored_dates(record)


def _fit(session: Session, statement: Command, options: EstimationOptions, fit: Fit, stored: StoredMode | None) -> Fit:
    problem = fit.problem
    sampling = _will_sample(session, statement, options, problem)
    covariance = given_covariance(session, statement, options, problem.estimated) if sampling else None
    checks_long = options.mode_check and len(problem.estimated) * len(problem.data) > _PLAIN_CHECK
    density = _density(problem, compiled=sampling or options.mode_compute != 0 or checks_long)
    if not sampling or needs_mode(session, options):
        fit = replace(fit, mode=_mode(session, options, problem, density, stored))
        if options.mode_check:
            session.report(mode_check_result(problem, density, fit.estimate, options))
    if sampling:
        target = sampling_target(session, options, problem, density, fit.mode, covariance)
        fit = replace(fit, draws=sample_posterior(session, target, options, prior_columns(problem.estimated)))
    if problem.bayesian and (found := routine_evidence(fit, density, session.seed)):
        session.report(evidence_result(found))
    return fit


def _require_random_walk(
    session: Session, statement: Command, options: EstimationOptions, problem: EstimationProblem
) -> None:
    """Nothing else stays right when the likelihood is an estimate."""
    sampler, sampling = chosen_sampler(session, options), problem.bayesian and wants_draws(session, options)
    if sampling and sampler != "rwmh":
        message = f"the sampler `{sampler}` needs an exact likelihood, and a particle filter gives an estimate"
        raise InputError("unsupported-option", message, statement.place, help="use `--sampler rwmh`, or `--order 1`")
    if options.mode_check or (options.mode_compute and not sampling):
        message = "a particle filter's likelihood is noisy, so it has no mode to search for or to check"
        help = "give priors and make draws (--draws N), drop `mode_check`, or estimate at `order = 1`"
        raise InputError("unsupported-option", message, statement.place, help=help)


def _particle_fit(
    session: Session, statement: Command, options: EstimationOptions, fit: Fit, stored: StoredMode | None
) -> Fit:
    """The first-order posterior places the chains and shapes their first proposals; its mode is no result."""
    from dsgecli.estimation.particle_posterior import ParticlePosterior
    from dsgecli.tasks.estimation.particles import noise_result, warn_of_noise

    problem = fit.problem
    if not _will_sample(session, statement, options, problem):
        return fit
    covariance = given_covariance(session, statement, options, problem.estimated)
    linear, peak = _density(replace(problem, particles=None), compiled=True), None
    if options.mode_compute:
        peak = search(linear, problem.estimated, options.mode_compute, session.seed)
        messages.note("the chains start about the mode of the first-order posterior")
    elif stored:
        peak = survey(linear, stored.position, stored.precision)
    target = sampling_target(session, options, problem, linear, peak, covariance)
    noise = noise_result(session, problem, target.mode, "where the chains start")
    session.report(noise)
    warn_of_noise(noise, "the chains will stick")
    target = replace(target, density=ParticlePosterior(problem), free_start=None)
    fit = replace(fit, draws=sample_posterior(session, target, options, prior_columns(problem.estimated)))
    # A harmonic mean of the chain's own estimates is still right; `linear` only says where the model solves.
    session.report(evidence_result(routine_evidence(fit, linear, session.seed)))
    return fit


def _will_sample(session: Session, statement: Command, options: EstimationOptions, problem: EstimationProblem) -> bool:
    wanted = wants_draws(session, options)
    if wanted and not problem.bayesian:
        settings = session.settings
        if statement.has_option("mh_replic") or settings.draws or settings.sampler:
            messages.note("no row of `estimated_params` has a prior, so this is maximum likelihood, with no draws")
        return False
    return wanted


def _density(problem: EstimationProblem, *, compiled: bool) -> LogDensity:
    if not compiled:
        return PlainPosterior(problem)
    from dsgecli.estimation.posterior import Posterior

    return Posterior(problem)


def _mode(
    session: Session,
    options: EstimationOptions,
    problem: EstimationProblem,
    density: LogDensity,
    stored: StoredMode | None,
) -> Neighbourhood | None:
    if options.mode_compute:
        mode = search(density, problem.estimated, options.mode_compute, session.seed)
    elif stored:
        mode = survey(density, stored.position, stored.precision)
    else:
        return None
    session.report(mode_result(problem, mode))
    check_mode(problem.estimated, mode, searched=bool(options.mode_compute))
    return mode
