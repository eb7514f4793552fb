"""`stoch_simul`: decision rules, moments, responses and a simulated path."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from dsgecli import messages
from dsgecli.commands.steady import unshown_steady_state
from dsgecli.commands.stoch_simul.backward import backward_instead
from dsgecli.commands.stoch_simul.decision_rules import decision_rules, resting_point
from dsgecli.commands.stoch_simul.euler_errors import global_accuracy
from dsgecli.commands.stoch_simul.moments import (
    all_lagged_correlations,
    exact_moments,
    has_enough_periods,
    simulated_moments,
)
from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.commands.stoch_simul.paths import path_result, random_path
from dsgecli.commands.stoch_simul.responses import responses
from dsgecli.commands.stoch_simul.solved import Solved, solve
from dsgecli.errors import ModelError
from dsgecli.language.statements import Command
from dsgecli.memory import require_memory
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.solution.protocol import Perturbed
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings, SimulatedPath
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario
from dsgecli.state.settings import Settings
from dsgecli.state.values import CurrentValues


def run(
    statement: Command,
    options: StochasticOptions,
    values: CurrentValues,
    scenario: Scenario,
    findings: Findings,
    randomness: Randomness,
    settings: Settings,
    files: Files,
) -> Iterator[CurrentValues | Findings | Randomness | Result]:
    model, options = values.model, options.suited_to(values.model, statement, settings)
    listed = model.select(statement.names)[: None if statement.names else len(model.own)]

    def shown(*results: Result) -> list[Result]:
        return [replace(result, tables=()) if options.noprint else result for result in results]

    try:
        solved = solve(values, scenario, options, statement.place, listed, randomness, settings.jobs)
    except ModelError as error:
        backward = backward_instead(values, scenario, error)
        if options.periods:
            path = backward.simulation(options.periods, randomness)
            yield replace(findings, path=path, path_ends=None)
            yield from shown(path_result("simulation", "Simulated path", model, path, model.select(), brief=True))
        if options.irf:
            yield from shown(backward.responses(options.irf, options.irf_shocks, listed, statement.place, brief=True))
        return
    yield from (solved.values, solved.randomness, findings := replace(findings, solution=solved.local))

    yield from shown(*unshown_steady_state(values, solved.steady), decision_rules(solved))
    yield from shown(*resting_point(solved), *global_accuracy(solved))
    if not options.periods:
        yield from shown(moments := exact_moments(solved))
        if isinstance(solved.solution, Perturbed):
            yield replace(
                findings, lagged_correlations=(moments.arrays, partial(all_lagged_correlations, solved, None))
            )
    else:
        path = random_path(solved, options.periods)
        yield (findings := replace(findings, path=path, path_ends=None))
        yield path_result("simulation", "", model, path, model.select(), dates=files.dates(options.periods))
        if has_enough_periods(solved):
            yield from shown(moments := simulated_moments(solved, path))
            yield replace(
                findings, lagged_correlations=(moments.arrays, partial(all_lagged_correlations, solved, path))
            )
        else:
            messages.note(
                f"no moments: {options.periods} periods are too few when the first {options.drop} are dropped"
            )
        if options.simul_replic > 1:
            yield _replications(solved, path)
    if options.irf:
        yield from shown(responses(solved, options.irf, options.irf_shocks, brief=True))


def _replications(solved: Solved, first: SimulatedPath) -> Result:
    count, periods = solved.options.simul_replic, len(first.values)
    require_memory(2 * count * first.values.size, "these simulations", "lower `simul_replic` or `periods`")
    paths = [first, *(random_path(solved, periods) for _ in range(count - 1))]
    axes = (Axis.counting("replication", count), solved.variable_axis, Axis.counting("period", periods))
    return Result("replications", {VALUE: Array(np.array([path.values.T[solved.variables] for path in paths]), axes)})
