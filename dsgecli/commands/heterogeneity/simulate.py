"""`heterogeneity_simulate`: responses and a simulated path; or the path after news of dated shocks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsgecli.commands.steady import steady_state_results
from dsgecli.commands.stoch_simul.options import StochasticOptions
from dsgecli.commands.stoch_simul.paths import path_result, random_path
from dsgecli.commands.stoch_simul.responses import responses
from dsgecli.commands.stoch_simul.solved import Solved, solve
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings, SimulatedPath
from dsgecli.state.randomness import Randomness
from dsgecli.state.scenario import Scenario, shock_path
from dsgecli.state.settings import Settings
from dsgecli.state.values import CurrentValues

_NEWS_TITLE = "Path after news of the shocks"
TRAITS = Traits(computes=True, solves=True, lists_variables=True, path=("path", _NEWS_TITLE))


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
    from dsgecli.commands.heterogeneity.dynamics import effects_of_impulses, effects_of_news

    model, is_news = values.model, bool(scenario.planned_shocks)
    options, listed = options.suited_to(model, statement, settings), model.select(statement.names)
    for name in (name for name in ("irf", "irf_shocks", "relative_irf") if is_news and statement.has_option(name)):
        message = f"`{name}` asks for responses to surprises, but the `shocks` block gives dated shocks, which are news"
        raise InputError("bad-option-value", message, statement.place_of(name), help="do without one of the two")
    solved = solve(
        values, scenario, options, statement.place, listed, randomness, settings.jobs, draws_shocks=not is_news
    )
    yield from (solved.values, solved.randomness, findings := replace(findings, solution=solved.local))
    results = [] if values.stands_at(solved.steady) else steady_state_results(values, solved.steady)
    if is_news:
        path = _after_news(solved, options.periods if statement.has_option("periods") else 0)
        yield replace(findings, path=path, path_ends=None)
        results.append(
            path_result("path", _NEWS_TITLE, model, path, listed, brief=True, dates=files.dates(len(path.values)))
        )
        results += effects_of_news(solved, path.shocks - solved.steady.shock_values)
    else:
        if options.periods:
            yield replace(findings, path=(path := random_path(solved, options.periods)), path_ends=None)
            results.append(
                path_result("simulation", "", model, path, model.select(), dates=files.dates(options.periods))
            )
        if options.irf:
            results.append(responses(solved, options.irf, options.irf_shocks, brief=True))
            results += effects_of_impulses(solved, options.irf, options.irf_shocks)
    yield from (replace(result, tables=()) if options.noprint else result for result in results)


def _after_news(solved: Solved, periods: int) -> SimulatedPath:
    """Over the truncation horizon, unless `periods` are given."""
    from dsgecli.commands.heterogeneity.dynamics import solution_of

    solution, planned, resting = solution_of(solved), solved.scenario.planned_shocks, solved.steady.shock_values
    horizon = solution.response.horizon
    for each in (each for each in planned if not 0 < each.first <= horizon + 1 - len(each.values)):
        message = f"news can be of periods 1 to {horizon}, the truncation horizon"
        raise InputError(
            "bad-shock-path", message, each.place, help="raise `truncation_horizon` in `heterogeneity_solve`"
        )
    solved.scenario.require_no_news("`heterogeneity_simulate`")
    shocks = shock_path(planned, resting, max(horizon, periods))
    path = solution.announced_path(np.asarray(shocks - resting), solved.scenario.start(solved.model, solved.steady))
    return SimulatedPath(path[: periods or None], shocks[: periods or None])
