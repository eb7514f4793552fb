"""`dsge identify`, from a model file or from a results file."""

from dsgecli.commands.identification import Options, problem_to_identify
from dsgecli.language.options import read_options
from dsgecli.results.result import Result
from dsgecli.runner.loop import run_until
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.randomness import Randomness
from dsgecli.state.settings import Settings
from dsgecli.storage.file_kind import is_results_file
from dsgecli.subcommands.loglik import at_mode_file
from dsgecli.subcommands.opening import open_run
from dsgecli.subcommands.restoring import restore

_STOPS = ("identification", "estimation", "method_of_moments")


def identify_file(settings: Settings) -> Result:
    if settings.model and is_results_file(settings.model):
        stored = restore(settings.model)
        problem, mode = stored.problem, stored.mode
        options = read_options(
            Options, "identification", (), {"periods": float(len(problem.sample.data)), **settings.options}
        )
        point = (stored.draws.mean(), "posterior mean") if stored.draws else (problem.start, "starting values")
        return options.result(problem, *(point if mode is None else (mode, "mode")), stored.record.seed)
    run = open_run(settings, ["identification"], stop_at=_STOPS)
    # The sample's length is no length for the simulations on the way.
    run.change(Settings, options={name: value for name, value in settings.options.items() if name != "periods"})
    statement = run_until(run, _STOPS, "identification")
    prefilter = any(option.name == "prefilter" and option.value for option in statement.options)
    own = statement.options if statement.keyword == "identification" else ()
    options, plan = read_options(Options, "identification", own, settings.options), run[EstimationPlan]
    problem = problem_to_identify(run.values, plan, statement.place, prefilter, options.prior_trunc)
    if (
        statement.keyword == "estimation"
        and not options.parameter_set
        and (at_mode := at_mode_file(run, statement, problem))
    ):
        return options.result(at_mode, at_mode.start, "mode file's values", run[Randomness].seed)
    point = options.point(statement, plan, None, problem)
    return options.result(problem, *point, run[Randomness].seed)
