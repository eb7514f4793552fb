"""`occbin_solver`: the piecewise linear path after the surprises, beside the path that ignores the constraints."""

from collections.abc import Iterator

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.commands.occbin.options import SimulationOptions
from dsgecli.commands.occbin.setup import require_constraints
from dsgecli.commands.stoch_simul.paths import path_result
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError, Problem
from dsgecli.language.statements import Command
from dsgecli.memory import require_memory
from dsgecli.model.model import Model
from dsgecli.results.result import Array, Axis, Result
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.piecewise.options import regime_search
from dsgecli.solution.piecewise.rules import PiecewiseRules
from dsgecli.solution.piecewise.search import period_ranges
from dsgecli.solution.piecewise.simulation import simulate_piecewise
from dsgecli.solution.responses import linear_path
from dsgecli.state.files import Files
from dsgecli.state.findings import SimulatedPath
from dsgecli.state.scenario import Scenario, shock_path
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues
from dsgecli.studies.binding_constraints import binding_table, regime_arrays

TRAITS = Traits(computes=True, path=("path", "Piecewise linear path"))


def run(
    statement: Command, options: SimulationOptions, values: CurrentValues, scenario: Scenario, files: Files
) -> Iterator[CurrentValues | Result]:
    model = values.model
    require_constraints(statement, model)
    shocks, first = _surprises(statement, model, scenario), first_order(values)
    start = np.zeros(len(model.variables))
    if len(given := options.simul_endo_init) not in (0, len(model.declared), len(start)):
        message = f"`endo_init` has {len(given)} values for {len(model.declared)} variables"
        raise InputError("bad-option-value", message, statement.place)
    start[: len(given)] = given
    if (history := scenario.start(model, first.steady)) is not None:
        if given:
            message = "both `histval` and `endo_init` give the first state"
            raise InputError("bad-option-value", message, statement.place, help="drop one of the two")
        messages.note("`occbin_solver` starts from `histval`, which Dynare 5.3 would pass over")
        start = history - first.steady.values
    yield values.solved(first)
    yield from _results(model, first, options, shocks, start[first.states], files)


def _surprises(statement: Command, model: Model, scenario: Scenario) -> Floats:
    given, count = scenario.surprise_path, len(model.shocks)
    if given is None:
        help = "put a `shocks(surprise)` block, then `occbin_setup;`, before it"
        raise InputError("out-of-order", "`occbin_solver` has no shocks to simulate", statement.place, help=help)
    columns = scenario.surprise_columns if len(scenario.surprise_columns) == given.shape[1] else range(count)
    if len(columns) != given.shape[1] or not set(columns) <= set(range(count)) or not np.isfinite(given).all():
        message = "`options_.occbin.simul.SHOCKS` needs a column of numbers for each shock in `exo_pos`"
        raise InputError("bad-shock-path", message, statement.place)
    shocks = np.zeros((len(given), count))
    shocks[:, list(columns)] = given
    if scenario.surprises and not np.array_equal(shocks, shock_path(scenario.surprises, np.zeros(count))):
        messages.note("`occbin_solver` takes its shocks from the last `occbin_setup` or `options_`, not the last block")
    return shocks


def _results(
    model: Model, first: FirstOrder, options: SimulationOptions, given: Floats, states: Floats, files: Files
) -> list[Result]:
    """The path lasts at least as long as the `given` shocks."""
    periods, search = max(options.simul_periods, len(given)), regime_search(options, "simul")
    require_memory(periods * (4 * len(model.variables) + search.horizon), "this simulation", "ask for fewer periods")
    shocks = np.pad(given, ((0, periods - len(given)), (0, 0)))
    found = simulate_piecewise(PiecewiseRules(model, first), search, states, shocks)
    if found.inexact.any():
        message = f"the regimes cycle in {period_ranges(found.inexact, 1)}, where the guess that is least wrong is used"
        messages.warn(Problem("path-approximate", message, model.constraints[0].place))
    linear = linear_path(first, states, shocks)

    levels, count, dates = first.steady.values, len(model.declared), files.dates(periods)
    axes = variables, time = Axis("variable", model.declared), Axis.time(dates, periods)
    arrays = {
        "piecewise": Array((found.deviations + levels).T[:count], axes),
        "linear": Array((linear + levels).T[:count], axes),
        "steady_state": Array(levels[:count], (variables,)),
        "shocks": Array(shocks.T, (Axis("shock", model.shocks), time)),
        **regime_arrays(model, found.regimes, time),
    }
    path = SimulatedPath(found.deviations + levels, shocks)
    return [
        path_result("path", "Piecewise linear path", model, path, model.select(), brief=True, dates=dates),
        Result("occbin", arrays, [binding_table(arrays["binding"])]),
    ]
