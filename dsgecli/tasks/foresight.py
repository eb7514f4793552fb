"""Perfect foresight in a session: from the file's blocks to a scenario, and from that to a path."""

from dataclasses import dataclass

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place, Problem
from dsgecli.memory import require_memory
from dsgecli.model.build import build_model
from dsgecli.model.model import Model
from dsgecli.solution.bounds import Bound, read_bounds
from dsgecli.solution.foresight import ForesightMethod, solve_path
from dsgecli.solution.stacked import Scenario
from dsgecli.solution.steady_state import SteadyState
from dsgecli.tasks import solving
from dsgecli.tasks.history import last_period
from dsgecli.tasks.options import CommandOptions, limited
from dsgecli.tasks.plans import PathEnds, SimulatedPath
from dsgecli.tasks.session import Session
from dsgecli.tasks.stochastic.paths import path_result


@dataclass(frozen=True)
class SetupOptions(CommandOptions):
    PERSISTENT = True
    REFUSED = {"datafile": "give the shocks' paths in a `shocks` block"}

    periods: int = limited(0, minimum=0)


@dataclass(frozen=True)
class SolverOptions(CommandOptions):
    PERSISTENT = True
    HARMLESS = frozenset(
        {"tolx", "robust_lin_solve", "markowitz", "minimal_solving_periods", "endogenous_terminal_period"}
        | {"homotopy_initial_step_size", "homotopy_min_step_size", "homotopy_step_size_increase_success_count"}
    )
    OPPOSITES = {"print": "noprint"}

    maxit: int = limited(ForesightMethod.iterations, minimum=1)
    tolf: float = limited(ForesightMethod.tolerance, minimum=0)
    no_homotopy: bool = False
    linear_approximation: bool = False
    lmmcp: bool = False
    stack_solve_algo: int = 0
    solve_algo: int = 0
    noprint: bool = False

    @property
    def uses_bounds(self) -> bool:
        return self.lmmcp or (self.stack_solve_algo == 7 and self.solve_algo in (10, 11))


def set_up(session: Session, periods: int, place: Place) -> None:
    """Fix the shocks and both ends of the path, which later statements leave alone. The guess is the terminal state."""
    model = session.model
    if not periods:
        raise InputError("bad-option-value", "the number of periods is not given", place, help="add `periods = 200`")
    size = len(model.variables)
    require_memory(periods * (60 * size + 4 * len(model.graph.varies)), "this simulation", "ask for fewer periods")
    if model.steady_state_block or session.steady_state_function:
        solving.steady_state(session)
    session.calibration(needs_shocks=False)
    shocks = np.tile(session.shock_values, (periods, 1))
    for planned in session.planned_shocks:
        last = planned.first + len(planned.values) - 1
        if last > periods:
            message = f"this shock lasts to period {last}, but the simulation has {periods} periods"
            raise InputError("bad-shock-path", message, planned.place, help="raise `periods`")
        scale = session.shock_values[planned.shock] if planned.multiplies else 1
        shocks[planned.first - 1 : last, planned.shock] = scale * planned.values
    session.path = SimulatedPath(np.tile(session.values, (periods, 1)), shocks)
    current, history = (session.values.copy(), session.shock_values.copy()), session.history
    session.path_ends = PathEnds(
        *(session.before_endval or current), None if history is None else dict(history), *current
    )


def solve_foresight(session: Session, options: SolverOptions, place: Place) -> None:
    if not ((ends := session.path_ends) and session.path):
        message = "`perfect_foresight_solver` has nothing to solve"
        raise InputError("out-of-order", message, place, help="put `perfect_foresight_setup(periods = ...);` before it")
    if len(session.path.values) != len(session.path.shocks):
        message = "`oo_.endo_simul` and `oo_.exo_simul` cover different numbers of periods"
        raise InputError("bad-shock-path", message, place, help="cut both to the same periods")
    model, count = _model_under_certainty(session), len(session.model.declared)
    parameters = session.calibration(needs_shocks=False).parameters

    def complete(values: Floats, shock_values: Floats) -> Floats:
        return model.with_auxiliaries(parameters, values, shock_values)

    terminal = SteadyState(parameters, complete(ends.last, ends.last_shocks), ends.last_shocks)
    if ends.history is None:
        initial = complete(ends.first, ends.first_shocks)
    else:
        initial = last_period(model, ends.history, terminal)
    guess = np.tile(terminal.values, (len(session.path.values), 1))
    guess[:, :count] = session.path.values[:, :count]

    bounds = read_bounds(model, lambda position: float(parameters[position]))
    method = ForesightMethod(
        options.tolf, options.maxit, not options.no_homotopy, options.linear_approximation, bounds * options.uses_bounds
    )
    values = solve_path(model, Scenario(initial, terminal, session.path.shocks), guess, method)
    if not options.uses_bounds:
        _warn_of_crossed_bounds(model, bounds, values)
    session.path = SimulatedPath(values if model is session.model else values[:, :count], session.path.shocks)
    title = "" if options.noprint else "Perfect foresight path"
    session.report(path_result("path", title, model, session.path, np.arange(count), brief=True))


def _model_under_certainty(session: Session) -> Model:
    """With nothing uncertain a long lead needs no expectation around it, and the terminal condition is exact."""
    model = session.model
    has_only_plain_leads = all(meaning in model.graph.leaves for meaning in model.meanings)
    return model if has_only_plain_leads else build_model(session.source, certain=True)


def _warn_of_crossed_bounds(model: Model, bounds: list[Bound], values: Floats) -> None:
    for bound in bounds:
        crossed = np.flatnonzero(bound.sign * (values[:, bound.variable] - bound.level) < -1e-10)
        if len(crossed):
            message = (
                f"`{model.variables[bound.variable]}` crosses the bound of its `mcp` tag in period {crossed[0] + 1}"
            )
            remedy = "tags are imposed only under the solver's option `lmmcp`"
            messages.warn(Problem("bound-not-imposed", message, model.equations[bound.equation].place, help=remedy))
