"""`dsge steady`, `solve`, `irf`, `moments` and `simulate`: run the file silently up to their own kind of command."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.commands.steady import steady_state_results
from dsgecli.commands.stoch_simul.backward import backward_instead
from dsgecli.commands.stoch_simul.euler_errors import accuracy, global_accuracy
from dsgecli.commands.stoch_simul.moments import exact_moments, simulated_moments
from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.commands.stoch_simul.paths import given_path, given_shocks, path_result, random_path
from dsgecli.commands.stoch_simul.responses import responses
from dsgecli.commands.stoch_simul.solved import Solved, solve
from dsgecli.commands.traits import Having, traits_of
from dsgecli.diagnosis.undefined_terms import named_values
from dsgecli.errors import COMMAND_LINE, ModelError
from dsgecli.language.keywords import FORESIGHT, STOCHASTIC
from dsgecli.language.statements import Command, ModelFile, ShockPath, ShocksBlock
from dsgecli.results.result import VALUE, Result
from dsgecli.results.units import in_units
from dsgecli.runner.dispatch import run_statement
from dsgecli.runner.loop import COMPUTING, run_to_steady_state, run_until
from dsgecli.runner.run import Run
from dsgecli.state.files import Files
from dsgecli.state.findings import Reported, SimulatedPath
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario
from dsgecli.state.settings import Settings
from dsgecli.state.solving import steady_state
from dsgecli.state.values import CurrentValues
from dsgecli.studies.calibrated import with_calibrated
from dsgecli.subcommands.opening import open_run

DEFAULT_PERIODS = 200
_WITH_PATH = Having(lambda traits: traits.path)


def steady_state_of_file(settings: Settings, variables: Sequence[str]) -> list[Result]:
    """The steady state comes first."""
    run = open_run(settings, implied=["steady"], stop_at=COMPUTING)
    chosen = run.model.select_by_flag(variables)
    run_to_steady_state(run)
    return with_calibrated(steady_state_results(run.values, steady_state(run.values), chosen), run.values)


def solve_file(settings: Settings, variables: Sequence[str]) -> Solved:
    return _solved(_opened(settings), variables)


def note_no_bands(settings: Settings, probability: float | None = None) -> None:
    for flag in (flag for flag, value in (("--draws", settings.draws), ("--probability", probability)) if value):
        messages.note(f"{flag} has no effect on a model file; a results file gives bands")


def _opened(settings: Settings) -> Run:
    return open_run(settings, implied=["stoch_simul"], stop_at=STOCHASTIC)


def values_to_solve(settings: Settings) -> tuple[CurrentValues, StochasticOptions]:
    run = _opened(settings)
    _, options = _reached(run)
    return run.values, options


def _reached(run: Run) -> tuple[Command, StochasticOptions]:
    """The options that only thin out a whole run's tables do not apply."""
    statement = run_until(run, STOCHASTIC, "stoch_simul")
    options = replace(run.options(StochasticOptions, statement), noprint=False, nofunctions=False, nomoments=False)
    return statement, options.suited_to(run.model, statement, run[Settings])


def _solved(run: Run, variables: Sequence[str], *, draws_shocks: bool = True) -> Solved:
    chosen = run.model.select_by_flag(variables)
    statement, options = _reached(run)
    return solve(
        run.values,
        run[Scenario],
        options,
        statement.place,
        chosen,
        run[Randomness],
        run[Settings].jobs,
        draws_shocks=draws_shocks,
    )


def context_of(solved: Solved) -> list[Result]:
    """What JSON shows beside a result: the steady state, and a global solution's accuracy."""
    return [*steady_state_of(solved), *global_accuracy(solved)]


def steady_state_of(solved: Solved) -> list[Result]:
    return with_calibrated(steady_state_results(solved.values, solved.steady, solved.variables), solved.values)


def accuracy_of(solved: Solved) -> list[Result]:
    if not solved.model.households:
        return accuracy(solved)
    from dsgecli.commands.heterogeneity.dynamics import reduction_result, solution_of

    return [reduction_result(solution_of(solved))]


def responses_of(solved: Solved, impulses: Sequence[str], settings: Settings) -> Result:
    return responses(replace(solved, place=COMMAND_LINE), *_asked(solved.options, impulses, settings))


def responses_of_file(
    settings: Settings, variables: Sequence[str], impulses: Sequence[str], units: Mapping[str, str]
) -> list[Result]:
    """The responses, and what JSON shows beside them."""
    run = _opened(settings)
    try:
        solved = _solved(run, variables)
    except ModelError as error:
        backward, chosen = backward_instead(run.values, run[Scenario], error), run.model.select_by_flag(variables)
        if "percent" in units.values():
            raise
        found = backward.responses(*_asked(_remembered(run), impulses, settings), chosen, COMMAND_LINE)
        return [in_units(found, units, {})]
    levels = {} if solved.options.loglinear else named_values(run.model, solved.steady)
    results = [in_units(responses_of(solved, impulses, settings), units, levels), *context_of(solved)]
    if run.model.households:
        from dsgecli.commands.heterogeneity.dynamics import effects_of_impulses

        results += effects_of_impulses(solved, *_asked(solved.options, impulses, settings))
    return results


def _asked(options: StochasticOptions, impulses: Sequence[str], settings: Settings) -> tuple[int, Sequence[str]]:
    # The file's own `irf_shocks` narrows nothing here, but the command line's does.
    return options.irf or StochasticOptions.irf, impulses or (
        options.irf_shocks if "irf_shocks" in settings.options else ()
    )


def _remembered(run: Run) -> StochasticOptions:
    return run.options(StochasticOptions, Command(keyword="stoch_simul", place=COMMAND_LINE))


def moments_of(solved: Solved) -> Result:
    periods = solved.options.periods
    return simulated_moments(solved, random_path(solved, periods)) if periods else exact_moments(solved)


def simulate_file(settings: Settings, variables: Sequence[str], shocks: str | None) -> list[Result]:
    """The path, and the steady state beside it. A file with no `stoch_simul` may give its first other path."""
    run = _opened(settings)
    keywords = run[ModelFile].keywords
    is_stochastic = "stoch_simul" in keywords or shocks or "method" in settings.options
    if "heterogeneity_simulate" in keywords and not _has_dated_shocks(run[ModelFile]):
        is_stochastic = True
    if not is_stochastic and any(keyword in _WITH_PATH for keyword in keywords):
        chosen, statement = run.model.select_by_flag(variables), run_until(run, _WITH_PATH, "simul")
        run_statement(run, statement)
        key, title = traits_of(statement.keyword).path or ("path", "")
        found = run[Reported].latest(key)
        assert found is not None
        path = SimulatedPath(found.arrays[VALUE].values.T, np.zeros((0, 0)))
        time = found.arrays[VALUE].axes[1]
        dates = tuple(map(str, time.labels)) if time.name == "date" else None
        return [path_result(key, title, run.model, path, chosen, dates=dates)]
    try:
        solved = _solved(run, variables, draws_shocks=not shocks)
    except ModelError as error:
        backward, periods = backward_instead(run.values, run[Scenario], error), _remembered(run).periods
        if shocks:
            path = backward.path(given_shocks(run.model, shocks, periods if "periods" in settings.options else None))
        else:
            path = backward.simulation(periods or DEFAULT_PERIODS, run[Randomness])
        return [path_result("simulation", "Simulated path", run.model, path, run.model.select_by_flag(variables))]
    if shocks:
        if keywords & FORESIGHT:
            messages.note("the given shocks come as surprises; the file's perfect foresight is not used")
        path = given_path(solved, shocks, solved.options.periods if "periods" in settings.options else None)
    else:
        path = random_path(solved, solved.options.periods or DEFAULT_PERIODS)
    dates = run[Files].dates(len(path.values))
    return [
        path_result("simulation", "Simulated path", solved.model, path, solved.variables, dates=dates),
        *context_of(solved),
    ]


def _has_dated_shocks(source: ModelFile) -> bool:
    blocks = (
        each for each in source.statements if isinstance(each, ShocksBlock) and each.keyword in ("shocks", "mshocks")
    )
    return any(isinstance(entry, ShockPath) for block in blocks for entry in block.entries)
