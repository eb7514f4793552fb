"""Solve the model at the current values, with any failure explained. Every command does so through these."""

from collections.abc import Sequence
from dataclasses import replace

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.diagnosis.explain import explained
from dsgecli.diagnosis.linearity import require_declared_linearity
from dsgecli.errors import COMMAND_LINE, InputError, ModelError, Place, Problem
from dsgecli.solution.bounds import with_bounded_steady_state
from dsgecli.solution.continuation import continue_to_end
from dsgecli.solution.first_order import STABILITY_LIMIT, FirstOrder, solve_first_order
from dsgecli.solution.overwritten import refuse_overwritten
from dsgecli.solution.steady_state import SteadyState, find_steady_state, steady_state_near
from dsgecli.state.scenario import Move
from dsgecli.state.settings import Reused
from dsgecli.state.values import CurrentValues


def steady_state(values: CurrentValues, *, bounded: bool = False) -> SteadyState:
    """A `bounded` one heeds the complementarity conditions."""
    calibration = values.calibration(needs_shocks=False)
    model = with_bounded_steady_state(values.model, calibration.parameters) if bounded else values.model
    reused = values.reused or Reused()
    found = None if reused.steady_state is None else steady_state_near(model, calibration, reused.steady_state)
    with explained(model, calibration):
        found = found or find_steady_state(model, calibration)
    reused.steady_state = found.values
    if calibration.steady_state_function:
        chosen = {name: values.value(name) for name in values.pinned}
        try:
            refuse_overwritten(model, chosen, found, COMMAND_LINE)
        except InputError as error:
            # A lone --set may only start the file's own search. A sweep, a target or a change would mean nothing.
            if values.reused:
                raise
            messages.warn(error.problem)
    return found


def first_order(values: CurrentValues, stability_limit: float = STABILITY_LIMIT) -> FirstOrder:
    require_declared_linearity(values.model)
    steady = steady_state(values)
    with explained(values.model, values.at(steady).calibration(needs_shocks=False), stability_limit):
        return solve_first_order(values.model, steady, stability_limit)


def after_homotopy(
    values: CurrentValues, moves: Sequence[Move], steps: int, place: Place, *, may_stop: bool
) -> CurrentValues:
    """The final values, with their steady state as the guess."""
    values.require(move.name for move in moves if move.start is None)
    starts = [values.value(move.name) if move.start is None else move.start for move in moves]

    def moved(values: CurrentValues, share: float) -> CurrentValues:
        for move, start in zip(moves, starts, strict=True):
            values = values.with_value(move.name, (1 - share) * start + share * move.end)
        return values

    def solve(share: float, guess: Floats) -> Floats | None:
        try:
            calibration = replace(moved(values, share).calibration(needs_shocks=False), guess=guess)
            return find_steady_state(values.model, calibration, other_starts=False).values
        except ModelError:
            return None

    values = moved(values, 0)
    values = values.at(steady_state(values))
    reached, guess = continue_to_end(solve, values.numbers.guess, 1 / steps)
    values = moved(values, reached).with_numbers(guess=guess)
    if reached < 1:
        where = ", ".join(f"{move.name} = {values.value(move.name):.6g}" for move in moves)
        message = f"the homotopy found steady states only {reached:.1%} of the way, up to {where}"
        problem = Problem(
            "homotopy-stopped", message, place, help="the model may have no steady state beyond these values"
        )
        if not may_stop:
            raise ModelError.from_problems([problem])
        messages.warn(problem)
    return values
