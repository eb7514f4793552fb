"""Simulated paths as a result."""

from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.commands.stoch_simul.solved import Solved
from dsgecli.diagnosis.kinks import kink_on_path
from dsgecli.errors import InputError, Place
from dsgecli.memory import require_memory
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.results.result import VALUE, Array, Axis, Result, periods_table
from dsgecli.solution.loglinear import start_in_logs
from dsgecli.solution.protocol import Perturbed
from dsgecli.solution.simulation import draw_shocks
from dsgecli.state.findings import SimulatedPath


def random_path(solved: Solved, periods: int) -> SimulatedPath:
    """It starts from `histval` if there is one, and from the steady state otherwise."""
    model = solved.model
    require_memory(3 * periods * (len(model.variables) + len(model.shocks)), "this simulation", "ask for fewer periods")
    solved.scenario.pass_over_planned_shocks(model, "a stochastic simulation", all_kinds=True)
    shocks = draw_shocks(solved.factor, periods, 1, solved.randomness.generator)[:, :, 0]
    return _path(solved, shocks, _start(solved))


def given_path(solved: Solved, source: str, periods: int | None) -> SimulatedPath:
    shocks = given_shocks(solved.model, source, periods)
    if isinstance(solved.solution, Perturbed) and (kink := kink_on_path(solved.model, solved.expansion.first, shocks)):
        messages.warn(kink)
    return _path(solved, shocks, None)


def given_shocks(model: Model, source: str, periods: int | None) -> Floats:
    """Shocks that the file has no column for, and periods beyond its rows, are zero."""
    from dsgecli.data.observations import read_observations

    given = read_observations(source, Path(), None)
    shocks = np.zeros((periods or len(given.values), len(model.shocks)))
    for name, column in zip(given.names, given.values.T, strict=True):
        position = position_of(name, Place(source), model.shocks, "a shock")
        if np.isnan(column).any():
            message = f"`{name}` has no value in period {np.flatnonzero(np.isnan(column))[0] + 1}"
            raise InputError("bad-shock-path", message, Place(source), help="write 0 for no shock")
        shocks[: len(column), position] = column[: len(shocks)]
    return shocks


def path_result(
    key: str,
    title: str,
    model: Model,
    path: SimulatedPath,
    variables: Ints,
    *,
    brief: bool = False,
    dates: tuple[str, ...] | None = None,
) -> Result:
    """With no title there is no table."""
    axes = (Axis("variable", model.names_at(variables)), Axis.time(dates, len(path.values)))
    values = path.values[:, variables]
    tables = [periods_table(title, axes[0].labels, values, brief=brief, dates=dates)] if title else []
    return Result(key, {VALUE: Array(values.T, axes)}, tables)


def _path(solved: Solved, shocks: Floats, start: Floats | None) -> SimulatedPath:
    return SimulatedPath(solved.solution.path(shocks, start), shocks + solved.steady.shock_values)


def _start(solved: Solved) -> Floats | None:
    values = solved.scenario.start(solved.model, solved.steady)
    if values is not None and solved.options.loglinear:
        return start_in_logs(solved.model, values, solved.steady, solved.place)
    return values
