"""`dsge loglik`, and the likelihood that other subcommands take from a file's `estimation`."""

from dataclasses import replace

from dsgecli import messages
from dsgecli.commands.estimation.filter_blocks import with_announced
from dsgecli.commands.estimation.likelihood import LikelihoodOptions, build_problem
from dsgecli.commands.estimation.options import likelihood_part
from dsgecli.diagnosis.estimation_checks import check_before
from dsgecli.diagnosis.starting_values import start_result
from dsgecli.errors import InputError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.statements import Command, ModelFile
from dsgecli.likelihood.protocol import Noisy
from dsgecli.priors.quantities import check_inside
from dsgecli.results.result import Result
from dsgecli.runner.loop import run_until
from dsgecli.runner.run import Run
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.files import Files
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario
from dsgecli.state.settings import Settings
from dsgecli.subcommands.opening import open_run


def likelihood_of_file(settings: Settings) -> Result:
    run = open_run(settings, ["estimation"], stop_at=["estimation"])
    statement = run_until(run, ["estimation"], "estimation")
    return checked_start(run, statement, problem_in(run, statement))


def problem_of_file(settings: Settings) -> EstimationProblem:
    """Checked and ready to compile, as `estimation` would have it."""
    run = open_run(settings, ["estimation"], stop_at=["estimation"])
    statement = run_until(run, ["estimation"], "estimation")
    problem = problem_in(run, statement).with_traced_steady_state()
    if not problem.estimated:
        help = "add an `estimated_params` block"
        raise InputError("nothing-estimated", "there is nothing to estimate", statement.place, help=help)
    if isinstance(problem.likelihood, Noisy):
        message = "a particle filter's likelihood is random, and so no function of the parameters alone"
        raise InputError("unsupported-option", message, statement.place_of("order"), help="pass `order=1`")
    check_before(problem, run[ModelFile].before(statement))
    return problem


def problem_in(run: Run, statement: Command) -> EstimationProblem:
    """`statement` is an `estimation`, or a `calib_smoother`, which estimates nothing."""
    options = run.options(LikelihoodOptions, likelihood_part(statement))
    run.keep(run.values.unchecked(options.diffuse_filter))
    plan = None if statement.keyword == "calib_smoother" else run[EstimationPlan]
    problem = build_problem(statement, options, run.values, plan, run[Files], run[Settings])
    return with_announced(problem, run[Scenario])


def checked_start(run: Run, statement: Command, problem: EstimationProblem, *, thorough: bool = False) -> Result:
    check_before(problem, run[ModelFile].before(statement), thorough=thorough)
    return start_result(problem, run[ModelFile], run[Randomness].seed, run[Settings].jobs)


def at_mode_file(run: Run, statement: Command, problem: EstimationProblem) -> EstimationProblem | None:
    """Starting where the estimation would. None if it has no `mode_file`, or that is not there."""
    given = {option.name: option.value for option in statement.options} | dict(run[Settings].options)
    if not (problem.estimated and (name := given.get("mode_file"))):
        return None
    from dsgecli.storage.mode_files import read_mode

    place = statement.place_of("mode_file")
    try:
        stored = read_mode(str(name), problem.estimated, place, run[Files], run[ModelFile].name, None)
    except InputError as error:
        messages.warn(replace(error.problem, help="the starting values of `estimated_params` are used instead"))
        return None
    check_inside(problem.estimated, stored.position, place)
    return problem.starting_at(stored.position)
